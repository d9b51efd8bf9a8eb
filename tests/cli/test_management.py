"""The closed loop from the command line."""
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from conftest import ROOT, command, datasets, document, runrecon, table, wait_until, write
from read_results import read_fits, read_runs, read_summary

FIXTURE = ROOT / "tests" / "data" / "format-2"
STUDY = FIXTURE / "study.toml"


def test_each_cell_has_its_own_truth_and_the_measures_match_pandas():
    runrecon("run", STUDY, "--replicates", 20, "--out", "a.h5")
    runs = read_runs("a.h5").query("year >= 2018")
    runs = runs.assign(harvest=runs.true_run - runs.true_escapement)
    summary = read_summary("a.h5", "management").set_index("design")
    for design, cell in runs.groupby("design"):
        by_replicate = cell.groupby("replicate").harvest
        assert summary.mean_harvest[design] == pytest.approx(cell.harvest.mean())
        assert summary.harvest_cv[design] == pytest.approx((by_replicate.std() / by_replicate.mean()).mean())
        assert summary.below_goal[design] == pytest.approx((cell.true_escapement < 65000).mean())
        assert summary.short_of_need[design] == pytest.approx((cell.harvest < 67200).mean())
        assert summary.fallback[design] == pytest.approx(cell.fallback.mean())
    assert (summary.fallback["all"], summary.fallback["blind"]) == (0, pytest.approx(0.3))
    with h5py.File("a.h5") as file:
        assert file.attrs["format_version"] == 2
        yardstick = (file["truth/managed/run"][:] - file["truth/managed/escapement"][:])[:, -10:].mean()
    assert summary.harvest_gap["all"] == pytest.approx(summary.mean_harvest["all"] - yardstick)
    assert summary.mean_harvest["all"] != summary.mean_harvest["blind"]
    told = document("summary", "a.h5")
    assert told["answer"].startswith("Warning: 'blind' loses the estimate")
    assert "fallback set the harvest in up to 30% of years" in " ".join(told["notes"])


def test_a_simulated_cell_gives_the_stored_runs_and_goals():
    runrecon("run", STUDY, "--out", "a.h5")
    runrecon("simulate", STUDY, "--replicate", 2, "--out", "sim")
    stored = read_runs("a.h5").query("design == 'all' and replicate == 2")
    assert list(table("fit", "sim/managed/all/lognormal-2018.csv").run) == list(stored.run)
    truth = pd.read_csv("sim/managed/all/lognormal-2018.truth.csv")
    for runs, name in (truth.run, "true_s_msy"), (stored.run.to_numpy(), "s_msy"):
        returns = sum((truth[f"age{age}"] / truth.run * runs).shift(-age) for age in range(4, 8))[:-7]
        spawners = (runs - truth.run + truth.escapement)[:-7]
        (slope, intercept), (squares,), *_ = np.polyfit(spawners, np.log(returns / spawners), 1, full=True)
        grid = np.arange(1.0, 300000)
        surplus = grid * (np.exp(intercept + squares / (len(returns) - 2) / 2 + slope * grid) - 1)
        assert read_fits("a.h5")[name][1] == pytest.approx(grid[surplus.argmax()], abs=1)


def test_threads_kills_and_shards_give_the_same_bits():
    run = "run", STUDY, "--replicates", 200
    runrecon(*run, "--threads", 1, "--out", "one.h5")
    process = subprocess.Popen(command(*run, "--out", "a.h5", "--checkpoint-seconds", 0.01), stdout=subprocess.DEVNULL)
    wait_until(lambda: list(Path().glob("a.h5.parts/from-*.h5")) or process.poll() is not None)
    process.kill()
    process.wait()
    runrecon(*run, "--out", "a.h5", "--resume")
    for index in 1, 2:
        runrecon(*run, "--shard", f"{index}/2", "--out", f"{index}.h5")
    runrecon("merge", "2.h5", "1.h5", "--out", "merged.h5")
    assert datasets("one.h5") == datasets("a.h5") == datasets("merged.h5")


def test_an_external_estimator_can_manage_the_river():
    words = command("fit", "{data}", "--format", "csv")
    write("s.toml", f"""replicates = 1
        last_year = 2022
        scenarios.managed.management.from = 2018
        estimators.lognormal-2018 = {{}}
        estimators.mine.external.command = {words}""")
    runrecon("run", "s.toml", "--out", "a.h5")
    ours, theirs = (list(cell.true_escapement) for _, cell in read_runs("a.h5").groupby("estimator"))
    assert ours == theirs


def test_files_of_format_2_still_open_and_resume():
    shutil.copy(FIXTURE / "results.h5", "old.h5")
    old = read_runs("old.h5")
    runrecon("report", "old.h5")
    runrecon("run", STUDY, "--out", "old.h5", "--resume", "--replicates", 3)
    runrecon("run", STUDY, "--out", "new.h5", "--replicates", 3)
    for path in "old.h5", "new.h5":
        np.testing.assert_allclose(read_runs(path).query("replicate <= 2").true_run, old.true_run, rtol=1e-4)


def test_check_counts_the_managers_yearly_fits():
    write("s.toml", """replicates = 10
        estimators = ["lognormal-2018", "negbin-2014"]
        scenarios.open = {}
        scenarios.yearly.management.from = 2008
        scenarios.goals.management = { from = 2008, forecast = "perfect", goal_every = 4 }""")
    assert f"{10 * 2 * (3 + 10 + 3)} fits" in runrecon("run", "s.toml", "--check").stdout
    write("s.toml", 'replicates = 10\nscore_as = "first-published"\nscore_years = "2011-"')
    assert " 70 fits" in runrecon("run", "s.toml", "--check").stdout
