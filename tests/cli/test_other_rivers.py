"""Tables, names and settings as other agencies have them."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, document, refusal, runrecon, table, write
from read_results import read_runs

SPELLINGS = ROOT / "tests" / "data" / "spellings"
COUNTS = """Year,H.Sub,In.river,In.river.sd,w.a,w.b
2001,100,1000,50,90,40
2002,100,,,110,65
2003,100,900,45,70,45
2004,100,,,55,20
"""


def csv(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def notes(*words):
    return " ".join(document(*words)["notes"])


def forecasts(*words):
    return table("forecast", *words).set_index("method")


def river(years=range(2001, 2016), **shares):
    """Runs that are known every third year, and counts of these shares of the escapement."""
    random = np.random.default_rng(1)
    runs = np.exp(random.normal(11.3, 0.3, len(years))).round()
    known = np.where(np.arange(len(years)) % 3 == 0, runs, np.nan)
    counts = {name: (share * (runs - 20000) * np.exp(random.normal(0, 0.1, len(years)))).round()
              for name, share in shares.items()}
    return runs, pd.DataFrame({"Year": years, "H.Sub": 20000, "In.river": known,
                               "In.river.sd": (known * 0.05).round(), **counts})


def test_a_method_that_explodes_is_passed_over_and_the_total_is_judged():
    young = np.array([1400, 2400, 1100, 2700, 1700, 1500, 2600, 1200, 900, 600, 1600, 2000, 2200, 800, 15000])
    older = (7000 * np.exp(young[:-1] / 1550)).round()
    result = document("forecast", csv("b.csv", brood_year=range(2000, 2015), age4=young, age5=[*older, np.nan]))
    methods = pd.DataFrame(result["by_age"]).query("age == '5'").set_index("method")
    assert np.isnan(methods.forecast["half-ln-sibling"]) and "half-ln-sibling is passed over" in str(result["notes"])
    assert methods.forecast["sibling"] == pytest.approx(np.polyval(np.polyfit(young[:-1], older, 1), 15000))
    assert result["forecasts"][0]["forecast"] < 250_000 and "5.6 times the largest" in str(result["notes"])
    assert "outside the record" in str(result["headline"])
    assert max(row["forecast"] or 0 for row in result["comparison"]) < 1e6


@pytest.mark.parametrize("crowding", [-1e-4, 1e-4])
def test_an_escapement_far_past_the_record_is_not_extrapolated(crowding):
    spawners = np.array([*np.tile([4000, 9000, 6000, 11000], 4), 90000, 5000, 5000, 5000])
    returns = 3 * spawners * np.exp(-crowding * spawners + 0.05 * np.sin(np.arange(20)))
    csv("b.csv", brood_year=range(2000, 2020), escapement=spawners, age4=[*returns[:16].round(), *[np.nan] * 4])
    result = document("forecast", "b.csv")
    assert "ricker is passed over" in str(result["notes"])
    assert [row["forecast"] for row in result["comparison"] if row["method"] == "spawner-recruit"] == [None] * 3


def test_the_bundled_forecasts_get_no_caution():
    assert "Warning" not in str(document("forecast", "kuskokwim-2020")["headline"])


@pytest.mark.parametrize("between", [None, 0])
def test_pink_salmon_of_odd_years_are_forecast_for_an_odd_year(between):
    runs = pd.Series([76, 33, 75, 67, 42, 80, 62, 43, 73, 107], range(2003, 2022, 2)) * 1000
    rows = runs if between is None else runs.reindex(range(2003, 2023), fill_value=between)
    csv("p.csv", return_year=rows.index, run=rows.values, age2=rows.values)
    made = forecasts("p.csv")
    assert set(made.year) == {2023} and made.forecast["prior-year"] == 107000
    assert document("forecast", "p.csv")["p_star_sigma"] == pytest.approx(np.log(runs).diff().std())
    assert "only in odd years" in refusal("forecast", "p.csv", "--year", 2022)
    assert set(table("brood", "p.csv").query("age_2 > 0").brood_year % 2) == {1}


def test_pink_salmon_of_both_lines_follow_their_own_line():
    runs = [900, 80, 700, 60, 800, 90, 1000, 70] * 2 + [850]
    assert forecasts(csv("p.csv", return_year=range(2001, 2018), run=runs, age2=runs)).forecast["prior-year"] == 70


def test_pink_salmon_can_be_a_template():
    _, data = river(range(1991, 2020, 2), **{"w.a": 0.2, "w.b": 0.1})
    data.to_csv("p.csv", index=False)
    assert set(forecasts("p.csv").year) == {2021}
    write("s.toml", 'template = "p.csv"\nlast_year = 2025\nreplicates = 3\ndesigns.more.add."w.c" = {}')
    assert "every other year" in runrecon("run", "s.toml", "--out", "a.h5").stderr
    assert set(read_runs("a.h5").dropna(subset="run").year) == set(range(1991, 2026, 2))
    scores = read_runs("a.h5").dropna(subset="run").eval("abs(run / true_run - 1)")
    assert document("summary", "a.h5")["overall"][0]["mean_error"] == pytest.approx(scores.mean())
    delivered = runrecon("run", "s.toml", "--check", "--set", "scenarios.stable.counts.delivery=record")
    assert "chances" not in delivered.stderr  # every count of the record arrived
    assert "every other year" in refusal("run", "s.toml", "--set", "scenarios.stable.management.from=2021")


def test_counts_within_another_are_not_added_to_the_floor():
    runs, data = river(**{"w.main": 0.9, "w.north": 0.35, "w.south": 0.25})
    data.loc[4, "w.main"] = np.nan
    data.to_csv("r.csv", index=False)
    assert "`within`" in notes("fit", "r.csv") and "Warning" in str(document("fit", "r.csv")["headline"])
    assert "`within`" in notes("forecast", "r.csv")
    assert "`within`" in runrecon("run", write("s.toml", 'template = "r.csv"'), "--check").stderr
    columns = """[columns]
        "H.Sub".role = "harvest"
        "In.river".role = "run_estimate"
        "w.*" = { role = "escapement_index", kind = "weir", within = "%s" }\n"""
    write("r.river.toml", columns % "w_main")
    assert list(table("fit", "r.csv").run) == pytest.approx(runs, rel=0.15)
    smooth = table("fit", "r.csv", "--model", "state-space")
    (low,) = smooth.year[smooth.escapement < np.fmax(data["w.main"], data["w.north"] + data["w.south"])]
    assert f"sum of the counts in {low}." in notes("fit", "r.csv", "--model", "state-space")
    assert "stock of its own" in runrecon("simulate", "s.toml", "--out", "sim").stderr
    assert 'within = "w.main"' in next(Path("sim").rglob("*.river.toml")).read_text()
    # Without the main stem's count, its tributaries are the floor.
    write("m.toml", 'preset = "lognormal-2018"\nfixed."log_run[2005]" = 1')
    floor = np.log(20000 + data.loc[4, "w.north"] + data.loc[4, "w.south"])
    assert f"less than {floor:.4f}" in refusal("fit", "r.csv", "--model", "m.toml")
    write("r.river.toml", columns % "w.mian")
    assert "Did you mean 'w.main'" in refusal("fit", "r.csv")
    write("r.river.toml", columns.replace('"w.*"', '"w.main" = {role = "escapement_index", within = "w.south"}\n"w.*"')
          % "w.main")
    assert "loop" in refusal("fit", "r.csv")


@pytest.mark.parametrize("first, years, noted", [
    ('"#b"', 4, False), ("#2 crew", 4, False), ("#ok", 3, True), (" #2", 3, True)])
def test_a_row_that_starts_with_a_hash_is_read_or_named(first, years, noted):
    rows = [f"{cell},{row}" for cell, row in zip(["note", "ok", "ok", "ok", first], COUNTS.splitlines())]
    write("r.csv", "\n".join([*rows, "#2 weirs counted in 2004", '"# by A, B and C",,,,,,']))
    assert len(table("fit", "r.csv")) == years
    assert ("like data: row 5." in notes("fit", "r.csv")) == noted and "row 6" not in notes("fit", "r.csv")


def test_other_rows_that_are_left_out_are_named():
    for cell in "#2002", '"#2002"':
        assert "like data: row 3." in notes("fit", write("r.csv", COUNTS.replace("2002", cell)))
    assert "row 2. Nothing above" in notes("fit", write("r.csv", "Year,H.Sub\n1999,70\n" + COUNTS))
    assert "row 3." in notes("forecast", write("r.csv", "year,run\n1,50\n#2,60\n3,70\n4,60\n5,80\n6,40\n"))


def test_a_row_of_units_is_skipped_unless_it_changes_the_scale():
    plain = table("fit", write("r.csv", COUNTS))
    with_units = COUNTS.replace("\n", "\n(yr),fish,fish,,%s,fish\n", 1)
    assert table("fit", write("r.csv", with_units % "fish")).equals(plain)
    assert "Row 2 is taken for units" in notes("fit", "r.csv")
    for unit in "thousands", "x1000", "1000s", "Millions of fish":
        assert "not single fish" in refusal("fit", write("r.csv", with_units % unit))


def test_forecastrs_long_table_is_the_wide_one():
    tall = pd.DataFrame([(year, year - age, age) for year in range(2005, 2021) for age in (4, 5, 6)],
                        columns=["Run_Year", "Brood_Year", "Age_Class"])
    tall["Average_Terminal_Run"] = np.random.default_rng(2).integers(1000, 5000, len(tall))
    wide = tall.pivot(index="Run_Year", columns="Age_Class", values="Average_Terminal_Run").add_prefix("age")
    wide.to_csv("wide.csv")
    tall.loc[len(tall)] = 2021, 2017, 4, np.nan
    tall.insert(0, "Stock_Name", ["Bear", *[""] * (len(tall) - 1)])
    tall.to_csv("tall.csv", index=False)
    for name in "forecasts", "by_age", "hindcast":
        assert document("forecast", "tall.csv")[name] == document("forecast", "wide.csv")[name]
    tall.assign(Brood_Year=tall.Brood_Year + 1).to_csv("tall.csv", index=False)
    assert "of the brood year 2001" in refusal("forecast", "tall.csv")
    csv("total.csv", Run_Year=wide.index, Brood_Year="", Age_Class="Total", Average_Escapement=wide.age4.values)
    assert forecasts("total.csv").forecast["prior-year"] == wide.age4[2020]


def test_spawners_beside_one_return_are_by_brood_year():
    spawners = np.array([7700, 3900, 10000, 7100, 6300, 2400, 4400, 12000])
    returns = (5 * spawners * np.exp(-1e-4 * spawners + 0.1 * np.cos(np.arange(8)))).round()
    goal = document("goal", csv("a.csv", Year=range(2000, 2008), Spawner=spawners, Return=returns))
    assert goal["beta"] == pytest.approx(-np.polyfit(spawners, np.log(returns / spawners), 1)[0])
    assert "read as brood years" in str(goal["notes"])
    csv("b.csv", return_year=range(2000, 2008), Spawner=spawners, Return=returns)
    assert "headed return_year" in notes("goal", "b.csv", "--years-are", "brood")


def test_an_estimate_that_ran_every_year_is_said_to_stop_and_can_go_on():
    runs, data = river(**{"w.a": 0.2, "w.b": 0.1})
    data.assign(**{"In.river": runs, "In.river.sd": (runs * 0.05).round()}).to_csv("r.csv", index=False)
    write("s.toml", 'template = "r.csv"\nlast_year = 2020')
    assert 'go_on = ["In.river"]' in runrecon("simulate", "s.toml", "--out", "stops").stderr
    assert "go_on" not in runrecon("simulate", "s.toml", "--out", "on", "--set", "go_on=In.river").stderr
    stops, on = (pd.read_csv(f"{folder}/stable/as_monitored.csv") for folder in ("stops", "on"))
    assert stops["In.river"].count() == 15 and on[:15].equals(stops[:15].astype(on.dtypes))
    assert list(on["In.river.sd"] / on["In.river"]) == pytest.approx([0.05] * 20, rel=0.01)
    assert "matches no" in refusal("run", "s.toml", "--set", "go_on=counter")


@pytest.mark.parametrize("settings, said", [
    ("management.from = 2010\nharvest.fish = 500", "management.from overrides harvest.fish from 2010"),
    ("harvest = { rates = 0.3, fish = 500 }", "harvest.fish overrides harvest.rates from 1976"),
    ('preset = "calibrated"\ncounts.weir_sd = 0.5', "counts.real_errors overrides counts.weir_sd"),
    ('shift = { from = 2000, all_stocks = true, projects = "w.kog" }', "all_stocks overrides shift.projects"),
    ("management = { from = 2010, goal_every = 3, target_escapement = 9e4 }", "goal_every overrides"),
    ('truth_from = "negbin-2014"\n[operating_model]\nprocess.sd = 1', "truth_from overrides operating_model"),
    ('[designs.d]\nadd."In.river".cv = 0.2\nerror_sd."In.*" = 0.1', "overrides add.In.river.cv"),
    ('preset = "calibrated"\nmanagement.from = 2010\nharvest.rates = 0.3', None)])
def test_a_setting_that_another_overrides_is_named(settings, said):
    told = runrecon("run", write("s.toml", "[scenarios.m]\n" + settings), "--check").stderr
    assert said in told if said else "overrides" not in told


def test_names_stay_as_written_and_answer_to_both_spellings():
    fit = document("fit", SPELLINGS / "river.csv")
    assert {row["series"] for row in fit["residuals"]} == {"In.river", "w_Bear_Creek", "w.bear0", "a_c"}
    dropped = [document("fit", SPELLINGS / "river.csv", "--drop", name)["runs"] for name in ("a_c", "a.c", "a.*")]
    assert dropped[0] == dropped[1] == dropped[2] != fit["runs"]
    assert table("fit", "kuskokwim-2020", "--drop", "w_kog").equals(table("fit", "kuskokwim-2020", "--drop", "w.kog"))
    write("s.toml", """template = "kuskokwim-2020"\nlast_year = 2023\nreplicates = 5
        plan = { from = 2021, budgets = 5000, costs."w.bear_creek" = 1000, add."w.bear_creek" = {} }""")
    assert "w.bear_creek" in str(document("plan", "s.toml")["projects"])


def test_an_external_estimator_keeps_its_dotted_names():
    write("e.py", "import sys, pandas\nd = pandas.read_csv(sys.argv[1])\n"
                  "print(d.assign(run=50 * d['a.c'])[['Year', 'run']].to_csv(index=False))")
    write("m.toml", f'external.command = ["{sys.executable}", "e.py"]')
    runs = table("fit", SPELLINGS / "river.csv", "--model", "m.toml").run
    assert list(runs) == list(50 * pd.read_csv(SPELLINGS / "river.csv").a_c)


def test_a_stored_study_with_the_older_spellings_opens_resumes_and_has_the_same_data():
    shutil.copytree(SPELLINGS, ".", dirs_exist_ok=True)
    stored = read_runs("results.h5")
    assert "noise_0.30000000000000004" in runrecon("summary", "results.h5").stdout
    runrecon("run", "study.toml", "--out", "results.h5", "--resume", "--replicates", 3)
    runrecon("run", "study.toml", "--out", "new.h5", "--replicates", 3)
    resumed, new = read_runs("results.h5"), read_runs("new.h5")
    assert set(new.scenario) == set(resumed.scenario) == {"noise_0.2", "noise_0.3", "own"}
    assert np.allclose(new.run, resumed.run, rtol=1e-7, equal_nan=True)
    assert np.allclose(new.query("replicate < 3").run, stored.run, rtol=1e-7, equal_nan=True)


def test_swept_names_lose_only_rounding_errors():
    write("s.toml", """scenarios.a.sweep.process.autocorrelation = [-0.19999999999999998, -5.551115123125783e-17,
        0.3333333333333333, 0.3, 0.30000000000000004]""")
    runrecon("simulate", "s.toml", "--out", "sim")
    assert {path.name for path in Path("sim").iterdir() if path.is_dir()} == {
        "a_-0.2", "a_0", "a_0.3333333333333333", "a_0.3", "a_0.30000000000000004"}
