"""Studies from the command line: the file, its numbers and its summaries."""

import os
import pty
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from conftest import command, datasets, document, refusal, runrecon, table, write
from read_results import AXES, read_fits, read_runs, read_summary

STUDIES = sorted(path.stem for path in Path(__file__).parents[2].glob("scenarios/bundled/*.toml"))


def test_panel_prints_its_table_and_writes_the_documented_layout():
    printed = runrecon("run", "panel").stdout
    assert printed == runrecon("summary", "out/panel.h5").stdout
    assert sorted(os.listdir("out")) == ["panel.h5", "panel.html"]
    with h5py.File("out/panel.h5") as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (1, 1)
        assert list(file["year"]) == list(range(1976, 2018))
        assert list(file["replicate"]) == list(range(1, 101))
        fits = file["fits/regimes/with_new_mr/lognormal-2018"]
        for array in fits["run"], fits["log_run_se"], file["truth/stable/escapement"]:
            assert array.shape == (100, 42)
            assert [axis[0].name for axis in array.dims] == ["/replicate", "/year"]
            assert [axis.label for axis in array.dims] == ["replicate", "year"]
            assert h5py.h5ds.is_attached(array.id, file["year"].id, 1)
            assert h5py.h5ds.is_attached(array.id, file["replicate"].id, 0)
        for name in "nrmse", "status", "nll", "max_gradient":
            assert fits[name].shape == (100,)
        assert f"{fits['nrmse'][:].mean():.1%}" in printed
        assert not any(value.dtype == np.int64 for value in map(np.asarray, file.attrs.values()))


def test_nearly_every_panel_fit_converges_and_the_rest_are_shown():
    runrecon("run", "panel", "--replicates", 2000)
    printed = runrecon("summary", "out/panel.h5", "--full").stdout
    fits = read_fits("out/panel.h5")
    assert ((fits.status == 0).groupby(fits.estimator).mean() >= 0.995).all()
    assert (fits.max_gradient[fits.status == 0] < 1e-6).all()
    failures = read_summary("out/panel.h5", "failures")
    assert failures.fits.sum() == (fits.status != 0).sum()
    assert all(reason in printed for reason in failures.reason)


def test_threads_change_no_bit_and_the_seed_does():
    for name, threads, seed in ("one", 1, 5), ("two", 2, 5), ("other", 2, 6):
        runrecon("run", "panel", "--threads", threads, "--seed", seed, "--out", f"{name}.h5")
    assert datasets("one.h5") == datasets("two.h5") != datasets("other.h5")


@pytest.mark.parametrize("study, scenario, design, estimator, model", [
    ("panel", "regimes", "without_new_mr", "negbin-2014", "preset = 'negbin-2014'"),
    ("panel", "stable", "with_new_mr", "lognormal-2018", "preset = 'lognormal-2018'"),
    ("proposals", "headwaters_shift", "with_sonar", "sonar_index", "sonar.use = 'index'"),
    ("nushagak", "sonar_sd_0.3", "aerial_every_1", "nushagak-2020", "preset = 'nushagak-2020'"),
])
def test_simulate_then_fit_gives_the_stored_estimates(study, scenario, design, estimator, model):
    runrecon("run", study, "--replicates", 4, "--out", "a.h5")
    runrecon("simulate", study, "--replicate", 3, "--out", "sim")
    fitted = table("fit", f"sim/{scenario}/{design}.csv", "--model", write("m.toml", model))
    truth = np.genfromtxt(f"sim/{scenario}/truth.csv", delimiter=",", names=True)
    with h5py.File("a.h5") as file:
        for name in "run", "log_run_se":
            assert list(fitted[name]) == list(file["fits"][scenario][design][estimator][name][2])
        assert list(truth["escapement"]) == list(file["truth"][scenario]["escapement"][2])


def scores(runs):
    """Each measure for each replicate, computed without the program."""
    runs = runs.dropna(subset=["run"])
    harvest = runs.true_run - runs.true_escapement

    def side(fish):
        return np.sign(fish - np.clip(fish, 65000, 120000))

    means = runs.assign(
        square=(runs.run - runs.true_run) ** 2,
        last_year_error=runs.relative_error.abs().where(runs.year == 2017),
        coverage=(np.log(runs.run / runs.true_run).abs() <= 1.959963985 * runs.log_run_se)
        .astype(float).where(runs.log_run_se.notna()),
        wrong_side=side(runs.run - harvest) != side(runs.true_escapement),
        missed_as_met=(runs.run - harvest >= 65000) & (runs.true_escapement < 65000),
        mean_error=runs.relative_error.abs(),
    ).groupby("replicate").mean(numeric_only=True)
    return means.assign(nrmse=np.sqrt(means.square) / means.true_run, bias=means.relative_error)


def test_summaries_match_pandas_on_the_years_and_replicates_both_sides_have():
    write("s.toml", """replicates = 60
        designs.all = {}
        designs.thin = {drop = ["*:1990", "fishery"], random.lose_projects = 0.8}
        designs.unscaled.drop = "In.river" """)
    runrecon("run", "s.toml", "--out", "a.h5")
    runs = read_runs("a.h5").query("status in (0, 3)")
    full, thin = (runs[runs.design == name].set_index(["replicate", "year"]) for name in ("all", "thin"))
    assert thin.run.xs(1990, level="year").isna().all() and (thin.status == 3).any()

    overall = read_summary("a.h5").set_index("design")
    assert (overall.failed.unscaled, overall.used.unscaled) == (60, 0)
    contrasts = read_summary("a.h5", "contrasts").set_index(["design", "measure"]).sort_index()
    own = scores(thin.reset_index())
    shared = full.loc[thin.index]
    theirs = scores(shared.assign(run=shared.run.where(thin.run.notna()),
                                  log_run_se=shared.log_run_se.where(thin.log_run_se.notna())).reset_index())
    for measure in "nrmse", "bias", "last_year_error", "coverage", "wrong_side", "mean_error", "missed_as_met":
        assert overall[measure].thin == pytest.approx(own[measure].mean())
        assert overall[measure + "_mcse"].thin == pytest.approx(own[measure].sem())
        row, difference = contrasts.loc["thin", measure], (own[measure] - theirs[measure]).dropna()
        assert (row.difference, row.mcse) == pytest.approx((difference.mean(), difference.sem()))
        assert (row.replicates, row.median_difference) == (len(difference), pytest.approx(difference.median()))
        assert contrasts.verdict["unscaled", measure] == "loses years"
    assert contrasts.years["thin", "nrmse"] == pytest.approx(thin.run.count() / len(own))
    assert contrasts.years_lost["thin", "nrmse"] == pytest.approx(42 - thin.run.count() / 60)
    by_year = read_summary("a.h5", "by_year").query("design == 'thin'")
    np.testing.assert_allclose(by_year.median_abs_error, thin.relative_error.abs().groupby("year").median())


def test_forecasts_are_scored_against_the_next_true_run():
    runrecon("run", "calibrated", "--replicates", 30, "--out", "a.h5")
    with h5py.File("a.h5") as file:
        runs = file["fits/calibrated/with_new_mr/lognormal-2018/run"][:]
        truth = file["truth/calibrated/next_run"][:]
    sigma = np.diff(np.log(runs)).std(axis=1, ddof=1)
    expected = [abs(runs[:, -1] * factor / truth - 1).mean() for factor in (1, np.exp(-sigma**2 / 2))]
    assert list(read_summary("a.h5", "forecasts").mape[:2]) == pytest.approx(expected)


@pytest.mark.parametrize("study", STUDIES)
def test_a_bundled_study_runs_from_its_shown_text_and_from_its_stored_text(study):
    write("shown.toml", runrecon("show", study).stdout)
    runrecon("run", "shown.toml", "--replicates", 2, "--out", "a.h5")
    with h5py.File("a.h5") as file:
        write("stored.toml", file.attrs["study"])
    runrecon("run", "stored.toml", "--out", "b.h5")
    assert datasets("a.h5") == datasets("b.h5")
    assert list(table("summary", "a.h5").columns[:3]) == list(AXES)
    assert document("summary", "a.h5")["overall"][0]["used"] == 2


def test_the_calibrated_river_holds_each_real_statistic_in_its_range():
    rows = table("realism", "calibrated", "--replicates", 200).set_index("statistic")
    real = rows.real.round(2)
    assert (real["ln counts: mean correlation, weir"], real["run: SD of ln run"]) == (0.73, 0.43)
    assert ((rows.q025 < rows.real) & (rows.real < rows.q975)).all()


def test_realism_counts_the_statistics_that_each_river_holds():
    study = write("s.toml", """replicates = 40
        scenarios.like = { preset = "calibrated", label = "Like ours" }
        scenarios.small = { preset = "calibrated", stocks.mean_run = 20000 }""")
    whole = document("realism", study, "--report", "a.html")
    rows = pd.DataFrame(whole["realism"])
    assert list(rows.real_is == "within") == list(rows.real.between(rows.q025, rows.q975))
    assert list(rows.real_is[rows.statistic == "run: mean"]) == ["within", "above"]
    held = (rows.real_is == "within").groupby(rows.scenario).sum()
    assert f"for {held.like} of 10 statistics in 'Like ours', and for {held.small} in 'small'" in whole["headline"][0]
    assert Path("a.html").read_text().count("<svg") == 2
    assert "too narrow" in document("realism", study, "--replicates", 5)["headline"][0]


def test_the_realistic_river_comes_within_a_tenth_of_nine_real_statistics():
    rows = table("realism", write("s.toml", "replicates = 400\nscenarios.river.preset = 'realistic'"))
    rows = rows[rows.statistic != "residuals: lag-1 autocorrelation, aerial"]
    assert len(rows) == 9 and ((rows.simulated / rows.real - 1).abs() < 0.1).all()


def test_bad_input_exits_2_and_leaves_nothing():
    assert "bad.toml, line 2" in refusal("run", write("bad.toml", "seed = 1\nreplicats = 3"))
    assert "Valid choices" in refusal("run", "pannel")
    assert "from 0 to 3" in refusal("run", "panel", "--set", "operating_model.process.sd=-1")
    assert "--replicates" in refusal("run", "panel", "--replicats", 5)
    assert "1 to 10000000" in refusal("run", "panel", "--replicates", 10**9)
    assert "I/N" in refusal("run", "panel", "--shard", "8/7")
    assert "Did you mean 'summary'" in refusal("sumary")
    assert os.listdir() == ["bad.toml"]


def test_existing_output_is_kept_without_force():
    write("a.h5", "mine")
    assert "--force" in refusal("run", "panel", "--out", "a.h5")
    assert Path("a.h5").read_text() == "mine"
    runrecon("run", "panel", "--replicates", 1, "--out", "a.h5", "--force")
    runrecon("report", "a.h5")
    assert "--force" in refusal("report", "a.h5", "--out", write("b.html", "mine"))
    runrecon("simulate", "panel", "--out", "sim")
    assert "--force" in refusal("simulate", "panel", "--out", "sim")


@pytest.mark.parametrize("name", [
    "", "run", "summary", "report", "merge", "simulate", "realism", "fit", "diagnose",
    "diagnose starts", "diagnose profile", "diagnose retro", "diagnose leave-out", "brood",
    "forecast", "goal", "plan", "list", "show"])
def test_help_has_an_example(name):
    assert f"Example:\n  runrecon {name}" in runrecon(*name.split(), "--help").stdout


def test_progress_is_drawn_only_on_a_terminal():
    assert "\r" not in runrecon("run", "panel", "--replicates", 5).stderr
    ours, theirs = pty.openpty()
    subprocess.run(command("run", "panel", "--replicates", 5, "--force"), stderr=theirs,
                   stdout=subprocess.DEVNULL, check=True)
    assert b"5 of 5 replicates" in os.read(ours, 4096)


def test_a_change_without_effect_is_pointed_out():
    write("slip.toml", """replicates = 5
        estimators.lognormal-2018 = {}
        estimators.robust = {model = "lognormal-2018", bounds.log_k = [-30, 30]}""")
    assert "Nothing that sets 'robust' apart" in runrecon("run", "slip.toml").stderr
    assert "Nothing that sets" not in " ".join(runrecon("run", "panel", "--replicates", 5).stdout.split())
