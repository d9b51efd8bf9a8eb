"""The goal of several stocks that share a fishery."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import document, refusal, runrecon
from mixed_stock_coverage import simulate

GOAL = ("goal", "--method", "mixed-stock")


def stocks(**options):
    truth = simulate(Path("stocks.csv"), 1, **{"count": 2, "years": 30, **options})
    return pd.read_csv("stocks.csv"), truth


def save(frame, **options):
    frame.to_csv("stocks.csv", index=False, **options)
    return "stocks.csv"


def test_the_kuskokwims_stocks_give_the_published_goals():
    goal = document(*GOAL, "kuskokwim-stocks-2017", "--report", "goal.html")
    # Staton et al. (2020), the model SSM-vM.
    assert [goal[name] for name in ("s_msy", "s_star_10", "s_star_30", "s_star_50")] == pytest.approx(
        [41_500, 80_500, 63_300, 45_100], rel=0.04)
    assert goal["u_msy"] == pytest.approx(0.48, abs=0.021)
    assert max(row["r_hat"] for row in goal["chains"]) < 1.01
    assert [row["stock"] for row in goal["stocks"][:3]] == ["George", "Oskawalik", "Tuluksak"]

    draws = pd.DataFrame(goal["draws"])
    u, s = (draws.filter(like=name + "[").to_numpy() for name in ("u_msy", "s_msy"))
    spawners = np.maximum(0, (u - np.log1p(-u) + np.log(0.6)) * s / u)
    row = goal["trade_off"][40]
    assert row["yield"] == pytest.approx(np.median(spawners.sum(axis=1)) * 0.4 / 0.6)
    shares = np.mean([u < 0.4, spawners == 0], axis=2)
    assert [row["overfished"], row["extinct"]] == pytest.approx(np.median(shares, axis=1))
    assert "stocks heading for extinction" in Path("goal.html").read_text(encoding="utf-8")


def test_two_stocks_are_fitted_at_any_scale_and_with_either_covariance():
    _, truth = stocks()
    ones = document(*GOAL, "stocks.csv")
    full = document(*GOAL, "stocks.csv", "--covariance", "full")
    for goal in (ones, full):
        assert goal["choices"][0]["lower95"] < truth["s_msy"] < goal["choices"][0]["upper95"]
    assert "rho" in ones and "rho" not in full

    # In millions, in another order, and with shares that must not be taken for a sample of one fish.
    frame, _ = stocks(unit=1e6)
    frame.loc[:, "age4":] /= 150
    shuffled = frame.sample(frac=1, random_state=1).assign(remark="x")
    shown = runrecon(*GOAL, save(shuffled, sep=";", decimal=","), brief=True)
    assert 1e6 * float(re.search(r"S_MSY, is\s(\S+)", shown.stdout)[1]) == pytest.approx(ones["s_msy"], rel=0.04)
    assert "age samples of 100" in shown.stderr and "not used: remark" in shown.stderr
    lines = (shown.stdout + shown.stderr).splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100


def test_poor_tables_and_poor_chains_give_no_goal():
    frame, _ = stocks()
    assert "no goal" in refusal(*GOAL, "stocks.csv", "--draws", 100)
    assert "2 to 60 stocks, and there are 1" in refusal(*GOAL, save(frame[frame.stock != "Creek 2"]))
    assert "whose stock is `all`" in refusal(*GOAL, save(frame[frame.stock != "all"]))
    assert "joint harvest" in refusal(*GOAL, save(frame.assign(harvest=500)))
    assert "also has this year in row 2" in refusal(*GOAL, save(pd.concat([frame, frame.head(1)])))
    assert "no stock has an age sample" in refusal(*GOAL, save(frame.assign(age4=0, age5=0, age6=0)))
    assert "column age6" in refusal(*GOAL, save(frame.assign(age6=frame.age6.mask(frame.year == 2000))))
    assert "Write 15% as 0.15" in refusal(*GOAL, save(frame.assign(escapement_cv=15)))
    frame.loc[len(frame) - 1, "stock"] = "Creak 2"
    assert "'Creak 2' has 1 escapements" in refusal(*GOAL, save(frame))
    assert "column `stock`" in refusal(*GOAL, "kuskokwim-run-by-age-2011")
    assert "--method mixed-stock" in refusal("goal", "kuskokwim-brood-2020", "--covariance", "full")
