"""Agencies' layouts, forecasts by age and escapement goals from the command line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import document, refusal, runrecon, table, write

AGES = "kuskokwim-run-by-age-2011"
WIDE = """Year,H.Com,In.river,In.river.sd,w.1,w.2
2001,2000,10000,900,900,520
2002,2400,12000,1200,1300,560
2003,1800,8000,800,700,450
2004,2600,15000,1500,1600,690
"""


def runs(*words):
    return list(table("fit", *words).run)


def test_every_layout_of_a_data_set_gives_the_same_fit():
    expected = runs(write("wide.csv", WIDE))
    wide = pd.read_csv("wide.csv")
    wide.melt("Year", var_name="project", value_name="count").to_csv("long.csv", index=False)
    assert runs("long.csv") == expected
    piped = runrecon("fit", "-", "--format", "csv", input=WIDE).stdout
    assert piped == runrecon("fit", "wide.csv", "--format", "csv").stdout
    wide.assign(**{"In.river.cv": wide.pop("In.river.sd") / wide["In.river"]}).to_csv("cv.csv", index=False)
    assert runs("cv.csv") == pytest.approx(expected, rel=1e-9)
    assert runs(write("new.dat", "#fyear\n2001\n#lyear\n2004\n#tcatch\n2000 2400 1800 2600\n#inriv\n"
                      "10000 12000 8000 15000\n#inriv_sd\n900 1200 800 1500\n#w_esc\n900 1300 700 1600\n"
                      "520 560 450 690\n")) == expected


def test_annual_cpue_gives_the_fit_of_the_weeks_that_it_sums():
    data = pd.read_csv(write("weeks.csv", runrecon("show", "kuskokwim-2020").stdout))

    def pooled(name):
        weeks = data.filter(regex=rf"^{name}\.").copy()
        tail = weeks.iloc[:, 5:]
        weeks.iloc[:, 5] = tail.max(axis=1) if name == "cfw" else tail.sum(axis=1, min_count=1)
        return weeks.iloc[:, :6].fillna(weeks.mean() if name == "rpw" else 0).to_numpy()

    share, caught, effort, gear = map(pooled, ["rpw", "chw", "cew", "cfw"])
    fished = [(np.where(gear == 5, 3, gear) == code) & (effort > 0) for code in (1, 2, 3)]
    blocks = {"fyear": [[1976]], "lyear": [[2020]], "tcatch": [data.filter(regex="^H").sum(axis=1)],
              "inriv": [data["In.river"]], "inriv_sd": [data["In.river.sd"]],
              "w_esc": data.filter(regex=r"^w\.").T.to_numpy(), "a_esc": data.filter(regex=r"^a\.").T.to_numpy(),
              "cpue": [(weeks * caught / np.maximum(effort, 1)).sum(axis=1) for weeks in fished],
              "testp": [(weeks * share).sum(axis=1) for weeks in fished]}
    write("annual.dat", "".join(f"#{label}\n" + "".join(" ".join(map(str, np.nan_to_num(row))) + "\n" for row in rows)
                                for label, rows in blocks.items()))
    assert runs("annual.dat") == pytest.approx(runs("weeks.csv"), rel=1e-6)


def test_a_run_is_the_sonars_count_and_every_harvest_below_it():
    data = write("sonar.csv", "Year,H.Com,H.Sub,H.Sub.l,sonar,sonar.sd\n2001,5000,1000,800,10000,500\n"
                 "2002,3000,2000,,12000,600\n")
    assert "sonar.use" in runrecon("fit", data, status=1).stderr
    model = write("sonar.toml", 'preset = "lognormal-2018"\nsonar.use = "absolute"\n')
    assert runs(data, "--model", model) == pytest.approx([15800, 16600])


def test_errors_point_to_the_flag_that_helps():
    flat = write("flat.csv", "year,Esc,age4,age5\n2001,500,400,610\n2002,520,300,480\n")
    assert "--years-are" in refusal("brood", flat)
    assert list(table("brood", flat, "--years-are", "brood")["return"]) == [1010, 780]
    assert "brood table" in refusal("fit", flat)
    assert "--rescale" in refusal("goal", "kuskokwim-2020")
    assert "'Fives', 'Sixes'" in refusal("forecast", write("odd.csv", "year,Fives,Sixes\n2001,5,6\n"))
    assert "--river" in refusal("fit", "odd.csv")
    write("odd.river.toml", '[age_columns]\nyear = "brood_year"\nFives = "age5"\nSixes = "age6"\n')
    assert list(table("brood", "odd.csv")["return"]) == [11]


def test_shares_of_harvest_and_escapement_give_a_brood_table_and_a_forecast():
    rows = [f"{year},20,80,50,50" if year < 2018 else f"{year},.2,.8,.5,.5" for year in range(1976, 2021)]
    ages = write("ages.csv", "\n".join(["Year,H.1.2,H.1.3,E.1.2,E.1.3", *rows]))
    assert "--rescale" in refusal("brood", ages)
    fit = table("fit", "kuskokwim-2020")
    brood = table("brood", ages, "--rescale", "kuskokwim-2020")
    assert list(brood["age_1.2"][:-4]) == pytest.approx(list(0.2 * fit.run + 0.3 * fit.escapement)[4:])
    brood.to_csv("brood.csv", index=False)
    direct = table("forecast", ages, "--rescale", "kuskokwim-2020")
    assert list(direct.method) == ["prior-year", "p-star", "by-age"]
    assert list(direct.forecast) == pytest.approx(list(table("forecast", "brood.csv").forecast))


def test_the_state_space_model_gives_its_own_forecast_and_hindcasts():
    words = ("forecast", "kuskokwim-2020", "--model", "state-space", "--hindcast-years", 1)
    past = table(*words, "--table", "hindcast_years").query("method == 'state-space'")
    then = table(*words, "--year", 2020).query("method == 'state-space'").iloc[0]
    assert past.forecast.item() == then.forecast == pytest.approx(np.sqrt(then.lower * then.upper))


def comparison(source):
    return table("forecast", source, "--table", "comparison").set_index(["method", "adjustment"]).forecast


def test_the_methods_of_2014_agree_with_numpy():
    brood = table("brood", "kuskokwim-brood-2012").set_index("brood_year")
    got = comparison("kuskokwim-brood-2012")
    fish = brood.filter(regex="^age")
    fish = fish.fillna(fish.mean()).loc[:2006]
    ages = [int(name[4]) + int(name[6]) + 1 for name in fish]
    returns, spawners = fish.sum(axis=1), brood.escapement
    slope, log_alpha = np.polyfit(spawners.loc[:2006], np.log(returns / spawners.loc[:2006]), 1)
    curve = spawners * np.exp(log_alpha + slope * spawners)
    shares = fish.div(returns, axis=0).mean()
    assert got["spawner-recruit", "none"] == pytest.approx(sum(p * curve[2013 - a] for p, a in zip(shares, ages)))
    run = brood.run
    assert got["prior-year", "last error"] == pytest.approx(run[2012] ** 2 / run[2011])
    assert got["prior-year", "7-year error"] == pytest.approx(run[2012] / (run.shift() / run).loc[2006:].mean())


def test_a_control_for_last_years_run_finds_an_exact_relation():
    rng = np.random.default_rng(1)
    spawners, run = rng.uniform(100, 400, 20), rng.uniform(500, 900, 20)
    returns = 3 * spawners[:17] ** 0.5 * run[3:] ** 0.7
    pd.DataFrame({"brood_year": range(1, 21), "escapement": spawners, "run": run,
                  "age4": [*returns[:16], *[None] * 4]}).to_csv("b.csv", index=False)
    got = comparison("b.csv")
    assert got["by-age ln-spawner-return + last run", "none"] == pytest.approx(returns[16])


def estimates(goal):
    return pd.DataFrame(goal["estimates"]).set_index("quantity")


def test_a_goal_has_rs_estimates_and_the_intervals_of_theory():
    goal = document("goal", AGES, "--report", "goal.html")
    assert [goal[name] for name in ("log_alpha", "beta", "sigma", "s_msy", "s_max", "s_eq")] == pytest.approx(
        [1.97459, 9.65654e-6, 0.27480, 74997, 103557, 208392], rel=2e-5)
    spawners = pd.DataFrame(goal["broods"]).escapement
    beta = estimates(goal).loc["beta"]
    standard_error = goal["sigma"] / np.sqrt(((spawners - spawners.mean()) ** 2).sum())
    assert beta.upper95 - beta.lower95 == pytest.approx(2 * 1.96 * standard_error, rel=0.07)
    profile = pd.DataFrame(goal["profile"]).set_index("escapement")
    assert (profile.chance_70 >= profile.chance_80).all() and (profile.chance_80 >= profile.chance_90).all()
    assert profile.chance_90[75000] > 0.99 and profile.chance_70[0] == profile.chance_70[200000] == 0
    crossing = profile[profile["yield"] >= 0.9 * profile["yield"].max()].index[-1]
    assert profile.chance_90[crossing] == pytest.approx(0.5, abs=0.15)
    page = Path("goal.html").read_text(encoding="utf-8")
    assert "74,997" in page and page.count("<svg") == 3
    assert "--force" in refusal("goal", AGES, "--report", "goal.html")
    assert document("goal", AGES) == goal
    assert document("goal", AGES, "--seed", 2)["estimates"] != goal["estimates"]
    assert document("goal", AGES, "--broods", "1984-")["brood_count"] == 22


def test_a_goal_from_a_fit_includes_the_uncertainty_of_its_runs():
    rescale = (AGES, "--rescale", "kuskokwim-2020")
    table("brood", *rescale).to_csv("brood.csv", index=False)
    exact = estimates(document("goal", "brood.csv")).loc["s_msy"]
    fitted = estimates(document("goal", *rescale)).loc["s_msy"]
    assert fitted.estimate == pytest.approx(exact.estimate)
    assert fitted.lower95 < exact.lower95 and exact.upper95 < fitted.upper95


@pytest.mark.parametrize("recruits, reason", [
    ([300, 500, 600, 650], "too few broods"), ([200, 500, 900, 1400, 2000], "beta is zero or less"),
    ([80, 140, 180, 200, 210], "alpha is below 1")])
def test_broods_without_a_goal_get_the_reason(recruits, reason):
    rows = [f"{2001 + y},{100 * (y + 1)},{fish}" for y, fish in enumerate(recruits)]
    assert reason in refusal("goal", write("b.csv", "\n".join(["year,Spawners,Recruits", *rows])))


def test_a_vague_curve_has_no_upper_limit_and_says_why():
    rows = [f"{2001 + y},{500 + 10 * y},{fish}" for y, fish in enumerate([900, 1500, 700, 1400, 800, 1000])]
    text = runrecon("goal", write("b.csv", "\n".join(["year,Spawners,Recruits", *rows]))).stdout
    assert all(part in " ".join(text.split()) for part in ("no upper limit", "only 6 broods", "draws give no S_MSY"))
