"""Escapement goals from the life-cycle model."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import document, refusal, runrecon, write
from goal_coverage import simulate, true_s_msy

GOAL = ("goal", "--method", "life-cycle")


def river(seed=1, **options):
    return pd.read_csv(io.StringIO(simulate(seed, **options)))


def save(frame):
    return write("ages.csv", frame.to_csv(index=False))


def estimates(goal):
    return pd.DataFrame(goal["estimates"]).set_index("quantity")


def test_the_goal_is_that_of_its_draws_and_stands_beside_least_squares():
    goal = document(*GOAL, "kuskokwim-brood-2020", "--report", "goal.html")
    plain = document("goal", "kuskokwim-brood-2020")
    assert "--method life-cycle" in " ".join(plain["notes"])
    assert estimates(goal).least_squares["s_msy"] == plain["s_msy"]
    draws = pd.DataFrame(goal["draws"])
    assert [goal[name] for name in ("log_alpha", "beta", "phi", "sigma", "s_msy")] == pytest.approx(
        draws[["lnalpha", "beta", "phi", "sigma", "s_msy"]].median().tolist())

    def yields(spawners):
        return spawners * np.expm1(draws.lnalpha + draws.sigma**2 / (2 * (1 - draws.phi**2)) - draws.beta * spawners)

    most = yields(draws.s_msy)
    assert (most > np.maximum(yields(draws.s_msy - 10), yields(draws.s_msy + 10))).all()
    profile = pd.DataFrame(goal["profile"]).set_index("escapement")
    assert profile.chance_90[100_000] == pytest.approx((yields(100_000) >= 0.9 * most).mean())
    notes = " ".join(goal["notes"])
    assert "an escapement CV of 0.15" in notes and "fewer fish" in notes and "--maturity-drift" in notes
    assert list(draws.iteration) == 4 * list(range(1, 1001)) and list(draws.chain[::1000]) == [1, 2, 3, 4]
    assert "effective" in Path("goal.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["least-squares", "life-cycle"])
def test_a_goal_says_whether_it_is_bias_corrected(method):
    words = ("goal", "kuskokwim-brood-2020", "--method", method)
    usual, plain = document(*words), document(*words, "--no-bias-correction")
    assert (usual["bias_correction"], plain["bias_correction"]) == ("yes", "no")
    assert all(plain[name] == usual[name] for name in ("log_alpha", "beta", "sigma"))
    # At S_MSY the median curve's slope is 1.
    for curve in plain.get("draws") if method == "life-cycle" else [{**plain, "lnalpha": plain["log_alpha"]}]:
        crowding = curve["beta"] * curve["s_msy"]
        assert (1 - crowding) * np.exp(curve["lnalpha"] - crowding) == pytest.approx(1)
    assert plain["ranges"][0]["lower"] < usual["ranges"][0]["lower"]
    assert f"without the lognormal bias correction ({usual['s_msy']:,.0f} with it)" in plain["headline"][-1]
    lead = [line for line in usual["headline"] if not line.startswith("Warning")]
    assert len(lead) == 3 and len(" ".join(lead).split()) <= 70


def test_a_record_with_gaps_and_its_own_errors_is_fitted():
    frame = river().assign(harvest=lambda x: x.run - x.escapement, escapement_cv=0.15, harvest_cv=0.05, n_age=100)
    frame.loc[[0, 1, 20], "harvest"] = frame.loc[30, "escapement"] = frame.loc[5:9, "age4":"age7"] = np.nan
    goal = document(*GOAL, save(frame.drop(columns="run", index=14)))
    assert estimates(goal).lower95["s_msy"] < true_s_msy() < estimates(goal).upper95["s_msy"]
    assert "assumes" not in " ".join(goal["notes"])
    assert "There is no escapement for 1990,2006." in goal["notes"]
    assert [brood["brood_year"] for brood in goal["broods"]] == list(range(1976, 2017))


def test_a_goal_is_the_same_in_millions():
    frame = river()
    ones = document(*GOAL, save(frame))
    millions = document(*GOAL, save(frame.assign(run=frame.run / 1e6, escapement=frame.escapement / 1e6)))
    assert 1e6 * millions["s_msy"] == pytest.approx(ones["s_msy"], rel=0.02)
    assert f"is {millions['s_msy']:.3g} (" in " ".join(millions["headline"])


def test_a_drift_in_maturity_is_recovered():
    found = estimates(document(*GOAL, save(river(drift_sd=0.15, concentration=40)), "--maturity-drift"))
    assert 0.05 < found.lower95["drift_sd"] < 0.15 < found.upper95["drift_sd"] < 0.3
    assert found.lower95["concentration"] < 40 < found.upper95["concentration"]


def test_rescaling_takes_the_years_and_the_errors_of_the_fit():
    goal = document(*GOAL, "kuskokwim-run-by-age-2011", "--rescale", "kuskokwim-2020")
    headline = " ".join(goal["headline"])
    assert "1976-2020" in headline and "escapement CV" not in " ".join(goal["notes"])
    fitted = pd.DataFrame(document("fit", "kuskokwim-2020")["runs"]).set_index("year").escapement
    broods = pd.DataFrame(goal["broods"]).set_index("brood_year").escapement
    assert np.log(broods / fitted).loc[2003:2016].abs().max() < 0.15


def test_a_stock_that_shows_no_crowding_is_said_to_rest_on_the_prior():
    random = np.random.default_rng(1)
    spawners = random.uniform(10_000, 30_000, 30).round()
    fish = (6 * spawners * random.lognormal(0, 0.3, 30))[:, None] * random.dirichlet([20, 20], 30)
    frame = pd.DataFrame({"brood_year": range(1990, 2020), "escapement": spawners, "age4": fish[:, 0].round(),
                          "age5": fish[:, 1].round()})
    assert "beta reaches the lower edge of its prior" in " ".join(document(*GOAL, save(frame))["notes"])


def test_poor_data_and_poor_chains_give_no_goal():
    assert "too few broods" in refusal(*GOAL, save(river().head(14)))
    assert "no contrast" in refusal(*GOAL, save(river().assign(escapement=9000)))
    slipped = river()
    slipped.loc[3, "age5"] += 40
    assert "row 5" in refusal(*GOAL, save(slipped)) and "sum to 140" in refusal(*GOAL, "ages.csv")
    assert "needs ages" in refusal(*GOAL, save(river().loc[:, :"escapement"]))
    pinks = river().iloc[::2].loc[:, :"escapement"].assign(age2=lambda x: x.run)
    assert "every other year" in refusal(*GOAL, save(pinks))
    assert "--rescale" in refusal(*GOAL, "kuskokwim-2020")
    message = refusal(*GOAL, "kuskokwim-brood-2020", "--draws", 100)
    assert "no goal" in message and "effective draws" in message and "--draws" in message
    assert "Write 15% as 0.15" in refusal(*GOAL, "kuskokwim-brood-2020", "--escapement-cv", 15)
    assert "--method life-cycle" in refusal("goal", "kuskokwim-brood-2020", "--maturity-drift")
    assert "nan" not in runrecon("goal", "--help").stdout
