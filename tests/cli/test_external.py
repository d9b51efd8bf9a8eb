"""A user's own estimator, well behaved and not."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, command, runrecon, wait_until, write
from read_results import read_fits, read_runs, read_summary


def study_with(words, seconds=60):
    return write("s.toml", f"""replicates = 2
        estimators.lognormal-2018 = {{}}
        estimators.mine.external = {{command = {json.dumps(words)}, timeout_seconds = {seconds}}}""")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_the_program_as_its_own_external_estimator_gives_the_same_numbers():
    runrecon("run", study_with(command("fit", "{data}", "--format", "csv")), "--out", "a.h5")
    assert list(read_summary("a.h5", "contrasts").difference) == [0] * 8


def test_the_r_example_tracks_the_truth():
    runrecon("run", ROOT / "examples" / "external-study.toml", "--replicates", 3, "--out", "a.h5")
    runs = read_runs("a.h5").query("estimator == 'index'")
    assert (runs.status == 0).all() and runs.log_run_se.notna().all()
    assert runs.run.corr(runs.true_run) > 0.7


@pytest.mark.parametrize("words, status, reason", [
    (["sh", "-c", "echo no convergence >&2; exit 3"], "crashed", "exit status 3: 'no convergence'"),
    (["sh", "-c", "kill -9 $$"], "crashed", "signal 9"),
    (["sh", "-c", "echo no such script; exit 2"], "crashed", "exit status 2: 'no such script'"),
    (["no-such-program"], "crashed", "could not start"),
    (["sh", "-c", "sleep 600"], "timed_out", "time limit"),
    (["echo", "$(touch made); touch made"], "bad_output", "no header row"),
    (["yes"], "bad_output", "more than 10 MB"),
])
def test_a_bad_estimator_is_a_failed_fit_and_the_study_goes_on(words, status, reason):
    seconds = 0.2 if status == "timed_out" else 60
    printed = runrecon("run", study_with(words, seconds), "--out", "a.h5").stdout
    failure = read_summary("a.h5", "failures").iloc[0]
    assert (failure.status, failure.fits, failure.scored) == (status, 2, "no")
    assert reason in failure.reason and reason in " ".join(printed.split())
    assert list(read_fits("a.h5").status == 0) == [True, True, False, False]
    assert not os.path.exists("made")


def test_a_signal_ends_the_estimator_and_what_it_started():
    study = study_with(["sh", "-c", "sleep 600 & echo $! > pid.tmp; mv pid.tmp pid; wait"], 600)
    os.mkdir("tmp")
    process = subprocess.Popen(command("run", study, "--threads", 1), stderr=subprocess.PIPE,
                               env={**os.environ, "TMPDIR": "tmp"})
    wait_until(Path("pid").exists)
    process.send_signal(signal.SIGTERM)
    assert b"--resume" in process.communicate(timeout=120)[1]
    wait_until(lambda: not is_running(int(Path("pid").read_text())))
    assert os.listdir("tmp") == []


@pytest.mark.parametrize("header, row, reason", [
    ("year,run", "12.1", "below the harvest"),
    ("year,run,log_run_se", "200000,20000", "goes under `se`"),
    ("year,run,se", "200000,0.1", "goes under `log_run_se`"),
])
def test_an_answer_on_the_wrong_scale_is_a_failed_fit(header, row, reason):
    write("answer.csv", header + "".join(f"\n{year},{row}" for year in range(1976, 2018)))
    write("m.toml", 'external.command = ["sh", "-c", "cat answer.csv"]')
    warning = runrecon("fit", "kuskokwim-2017", "--model", "m.toml", status=1).stderr
    assert "bad_output" in warning and reason in warning
