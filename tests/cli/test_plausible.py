"""Rivers drawn from the record, counts that fail to arrive, and first-published scores."""
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from conftest import ROOT, datasets, document, refusal, runrecon, table, write
from read_results import read_rivers, read_runs, read_summary

KUSKOKWIM = 'template = "kuskokwim-2020"\nlast_year = 2030\nrank_by = "mean_error"\n'
SMALL = f'template = "{(ROOT / "examples/small-river.csv").as_posix()}"\nlast_year = 2032\nrank_by = "mean_error"\n'
RIVERS = 'scenarios.ours = { preset = "plausible", plausible.rivers = 10 }\n'
REAL = pd.read_csv(ROOT / "datasets/bundled/kuskokwim-2020.csv", index_col="Year")


def answer_to(study, *words):
    runrecon("run", write("s.toml", study), "--out", "a.h5", "--force", *words)
    told = document("summary", "a.h5")
    return " ".join([told["answer"], *told["notes"]])


def test_closures_cost_what_an_independent_trial_found_and_rivers_are_the_unit():
    answer = answer_to(KUSKOKWIM + """replicates = 2000
        scenarios.ours = { preset = "plausible", counts.delivery = 1 }
        designs = { all = {}, no_weirs.drop = "type=weir:2021-", no_aerial.drop = "type=aerial:2021-" }""")
    rows = read_summary("a.h5", "contrasts").query("measure == 'mean_error'").set_index("design")
    assert 0.125 < rows.baseline_mean.no_weirs < 0.15 and 0.036 < rows.difference.no_weirs < 0.052
    assert 0.019 < rows.difference.no_aerial < 0.034
    assert "The largest loss is with no_weirs" in answer and "2021-2030" in answer
    span = f"{100 * rows.river_q05.no_weirs:+.1f} to {100 * rows.river_q95.no_weirs:+.1f}"
    assert span in runrecon("summary", "a.h5").stdout
    assert "How sure the advice is" in Path("a.html").read_text()

    runs = read_runs("a.h5").query("year > 2020").assign(error=lambda runs: runs.relative_error.abs())
    errors = runs.groupby(["design", "replicate"]).error.mean()
    by_river = (errors.no_weirs - errors["all"]).to_numpy().reshape(20, 100)
    means = by_river.mean(axis=0)
    assert rows.mcse.no_weirs == pytest.approx(means.std(ddof=1) / 10)
    kept = np.sqrt(1 - by_river.var(axis=0, ddof=1).mean() / 20 / means.var(ddof=1))
    assert rows.river_q95.no_weirs == pytest.approx(np.quantile(means.mean() + kept * (means - means.mean()), 0.95))

    rivers = read_rivers("a.h5")
    for name, low, high in ("sd_weir", 0.12, 0.18), ("sd_aerial", 0.41, 0.49), ("correlation_drift", 0.61, 0.71):
        assert low < rivers[name].median() < high
    last = read_runs("a.h5").query("year == 2020 and design == 'all'").true_run.to_numpy()
    assert (last.reshape(20, 100) == rivers.run_2020.to_numpy()).all()


@pytest.mark.parametrize("past", ["real", "simulated"])
def test_the_past_keeps_its_harvests_and_only_a_real_one_its_counts(past):
    write("s.toml", KUSKOKWIM + RIVERS + 'designs.less.drop = "w.kog:2019-"')
    runrecon("simulate", "s.toml", "--set", f"scenarios.ours.plausible.past={past}", "--out", "sim")
    data = pd.read_csv("sim/ours/less.csv", index_col="Year")
    real = REAL.assign(**{"w.kog": REAL["w.kog"].loc[:2018]})
    assert data.loc[:2020, "w.geo"].notna().equals(real["w.geo"].notna())
    for name in real:
        is_drawn = past == "simulated" and name.startswith(("w.", "a.", "In.", "cew")) and real[name].sum() > 0
        same = np.allclose(data.loc[:2020, name], real[name], equal_nan=True)
        assert same != is_drawn or name.startswith("cew"), name
    truth = pd.read_csv("sim/ours/truth.csv", index_col="year")
    assert np.allclose(truth.escapement.loc[2021:] / truth.run.loc[2021:], truth.escapement[2020] / truth.run[2020],
                       rtol=1e-4)


def test_threads_shards_resuming_and_other_designs_change_no_river():
    study = write("s.toml", SMALL + RIVERS + "replicates = 30\nscore_as = 'first-published'\ndesigns.all = {}")
    runrecon("run", study, "--out", "one.h5", "--threads", 1)
    runrecon("run", study, "--out", "resumed.h5", "--replicates", 7, "--threads", 3)
    runrecon("run", study, "--out", "resumed.h5", "--resume")
    for shard in 1, 2:
        runrecon("run", study, "--shard", f"{shard}/2", "--out", f"{shard}.h5")
    runrecon("merge", "1.h5", "2.h5", "--out", "merged.h5")
    assert datasets("one.h5") == datasets("resumed.h5") == datasets("merged.h5")
    runrecon("run", study, "--out", "more.h5", "--set",
             "designs.all.add = {sonar.years = '2025-', extra = {role = 'escapement_index', years = '2025-'}}")
    assert read_rivers("more.h5")[read_rivers("one.h5").columns].equals(read_rivers("one.h5"))
    assert read_runs("more.h5").true_run.equals(read_runs("one.h5").true_run)


def test_the_nushagak_and_its_sonar_need_no_tuning():
    answer_to('template = "nushagak-2020"\nlast_year = 2025\nreplicates = 20\n' + RIVERS)
    assert read_summary("a.h5").converged[0] == 20
    # The published ln k of the DIDSON sonar is 0.39.
    assert read_rivers("a.h5").log_scale_didson.mean() == pytest.approx(-0.39, abs=0.15)


@pytest.mark.parametrize("keys, parts", [
    ("designs.more.add.sonar.years = '2016-'", ["plausible.past", "adds sonar in 2016", "simulated"]),
    ("designs.more.error_sd.'w.kog' = 0.05", ["changes the error of w.kog", "2021"]),
    ("scenarios.ours.management.from = 2021", ["management", "no life cycle"]),
    ("scenarios.ours.management.from = 2020\nscenarios.ours.plausible.ages = 'kuskokwim-brood-2020'", ["after 2020"]),
    ("scenarios.ours.counts.weir_sd = 0.2", ["no setting counts.weir_sd"]),
    ("scenarios.ours.counts.delivery = 80", ["counts.delivery", "from 0 to 1"]),
    ("scenarios.other.plausible.rivers = 5", ["does nothing unless plausible.enabled"]),
])
def test_what_cannot_be_done_is_refused(keys, parts):
    message = refusal("run", write("s.toml", KUSKOKWIM + "scenarios.ours.preset = 'plausible'\n" + keys))
    assert all(part in message for part in parts), message


def test_a_note_says_whom_the_rivers_favour_or_that_there_is_one():
    models = 'replicates = 10\nestimators = ["lognormal-2018", "state-space"]\n'
    assert "so they favour it" in answer_to(SMALL + RIVERS + models)
    answer = answer_to(KUSKOKWIM + models)
    assert "another that looks as real may differ" in answer and 'preset = "plausible"' in answer


def test_nothing_is_ranked_or_planned_from_collapsed_fits():
    study = SMALL + """replicates = 30
        estimators.lognormal-2018.counts.dispersion = "project"
        template_model = "own.toml"
        designs = { all = {}, closed.sweep.drop = ["weir:2025-", "tower:2025-", "north:2025-"] }
        plan = { from = 2025, budgets = [3], costs = { weir = 1, tower = 1 } }"""
    write("own.toml", 'preset = "lognormal-2018"\ncounts.dispersion = "project"\nweights.weir = 3')
    answer = answer_to(study.replace("counts.dispersion = \"project\"", "model = 'own.toml'"))
    assert answer.startswith("Warning: The template's own fit is unsound")
    assert "withheld" in answer and "state-space" in answer
    assert "ranking" not in document("summary", "a.h5")
    assert "better" not in set(read_summary("a.h5", "contrasts").verdict)
    printed = " ".join(runrecon("plan", "s.toml").stdout.split())
    assert "collapsed" in printed and "own fit is unsound" in printed


def test_counts_arrive_with_their_chance_and_the_records_own_always():
    study = write("s.toml", """template = "kuskokwim-2020"
        last_year = 3000
        scenarios = { all = {}, some.counts.delivery = { "*" = "record", "w.geo" = 0.3 } }
        designs.more.add = { "w.kwe".years = "2021-", "a.new".years = "2021-" }""")
    notes = runrecon("simulate", study, "--out", "sim").stderr
    assert "w.kwe 69%" in notes and "a.new 74%" in notes
    whole, some = (pd.read_csv(f"sim/{name}/more.csv", index_col="Year") for name in ("all", "some"))
    assert whole.loc[:2020].equals(some.loc[:2020]) and some.fillna(whole).equals(whole.astype(some.dtypes))
    for name, chance in ("w.kwe", 0.689), ("w.geo", 0.3), ("a.new", 0.743):
        arrived = some.loc[2021:, name].count() / whole.loc[2021:, name].count()
        assert arrived == pytest.approx(chance, abs=0.045)


@pytest.mark.parametrize("scenario", [RIVERS, "scenarios.ours.management.from = 2028\n"])
def test_a_first_published_estimate_is_the_fit_to_the_data_cut_at_that_year(scenario):
    answer = answer_to(KUSKOKWIM + "replicates = 2\nscore_as = 'first-published'\nscore_years = '2027-'\n" + scenario)
    assert "as first published" in answer
    runrecon("simulate", "s.toml", "--replicate", 2, "--out", "sim")
    (path,) = (path for path in Path("sim").rglob("*.csv") if "truth" not in path.name)
    runs = read_runs("a.h5").query("replicate == 2").set_index("year")
    for year in 2027, 2030:
        pd.read_csv(path).query(f"Year <= {year}").to_csv("cut.csv", index=False)
        fitted = table("fit", "cut.csv").iloc[-1]
        assert (runs.first_run[year], runs.first_log_run_se[year]) == pytest.approx((fitted.run, fitted.log_run_se))
    assert runs.first_run.loc[:2026].isna().all()
    scored = read_runs("a.h5").query("year >= 2027")
    assert read_summary("a.h5").mean_error[0] == pytest.approx(scored.first_relative_error.abs().mean())
    final = table("summary", "a.h5", "--score-as", "final").mean_error[0]
    assert final == pytest.approx(scored.relative_error.abs().mean())
    assert "only for 2027-" in refusal("summary", "a.h5", "--years", "2020-")


def test_later_tagging_helps_only_in_hindsight():
    study = KUSKOKWIM + """score_years = "2021-2027"
        designs = { none = {}, tagging.add."In.river".years = "2028-2030" }\n"""
    assert "falls from" in (answer := answer_to(study)) and "hindsight" in answer
    answer_to(study + "score_as = 'first-published'")
    assert list(read_summary("a.h5", "contrasts").difference.dropna()) == [0] * 9


def test_a_plan_gives_its_regret_and_a_study_that_repeats_its_figures():
    write("s.toml", SMALL + RIVERS + """replicates = 400
        estimators = ["state-space"]
        score_as = "first-published"
        plan = { from = 2030, budgets = [3], costs = { weir = 2, tower = 2, north = 1 } }""")
    plans = document("plan", "s.toml", "--out", "chosen.toml")
    runrecon("run", "chosen.toml", "--out", "a.h5")
    errors = read_summary("a.h5").set_index("design").loc["budget_3"]
    (best,), (regret,) = plans["frontier"], plans["regret"]
    assert (best["error"], best["mcse"]) == pytest.approx((errors.mean_error, errors.mean_error_mcse))
    assert 0 <= regret["behind"] <= regret["behind_q95"]


def test_a_file_of_format_3_opens_and_resumes():
    fixture = ROOT / "tests" / "data" / "format-3"
    shutil.copy(fixture / "results.h5", "a.h5")
    stored = read_runs("a.h5")
    assert table("summary", "a.h5").mean_error[0] == pytest.approx(stored.first_relative_error.abs().mean())
    runrecon("run", fixture / "study.toml", "--out", "a.h5", "--resume", "--replicates", 6)
    with h5py.File("a.h5") as file:
        assert file.attrs["format_version"] == 3 and len(file["replicate"]) == 6


@pytest.mark.parametrize("name", sorted({path.stem for path in ROOT.glob("scenarios/editions/*.toml")} - {"nushagak"}))
def test_the_results_of_an_earlier_edition_resume(name):
    write(f"{name}.toml", runrecon("show", name, "--kind", "edition").stdout)
    runrecon("run", f"{name}.toml", "--replicates", 1, "--out", "a.h5")
    done = runrecon("run", name, "--replicates", 2, "--out", "a.h5", "--resume")
    assert "2 replicates" in done.stdout and "earlier edition" in done.stderr


def test_a_loop_from_today_starts_low_and_overfishing_costs_future_fish():
    answer_to("""template = "kuskokwim-2020"
        last_year = 2040
        replicates = 200
        score_goals = true
        [scenarios.target]
        preset = "plausible"
        plausible.ages = "kuskokwim-brood-2020"
        management.from = 2021
        sweep.management.target_escapement = [92500, 30000]""")
    runs = read_runs("a.h5").pivot(index=["year", "replicate"], columns="scenario", values="true_run")
    low, high = runs.target_92500.loc[2021].quantile([0.025, 0.975])
    assert low < 125000 < high and runs.target_92500.loc[2021].median() < 200000
    # The youngest fish of the brood of 2021 return in 2024.
    assert runs.target_30000.loc[:2023].equals(runs.target_92500.loc[:2023])
    assert runs.target_30000.loc[2027:].mean() < 0.9 * runs.target_92500.loc[2027:].mean()
    assert read_rivers("a.h5").phi.median() == pytest.approx(0.72, abs=0.12)
    assert read_summary("a.h5").s_msy_error.between(0, 0.5).all()
