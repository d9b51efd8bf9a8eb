"""A user's own estimator, well behaved and not."""

import json
import os
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, command, document, refusal, runrecon, wait_until, write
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
    assert list(read_summary("a.h5", "contrasts").difference) == [0] * 10


def test_the_r_example_tracks_the_truth():
    runrecon("run", ROOT / "examples" / "external-study.toml", "--replicates", 3, "--out", "a.h5")
    runs = read_runs("a.h5").query("estimator == 'index'")
    assert (runs.status == 0).all() and runs.log_run_se.notna().all()
    assert runs.run.corr(runs.true_run) > 0.7


@pytest.mark.parametrize("words, status, reason", [
    (["sh", "-c", "echo no convergence >&2; exit 3"], "crashed", "exit status 3: 'no convergence'"),
    (["sh", "-c", "kill -9 $$"], "crashed", "signal 9"),
    (["sh", "-c", "echo no such script; exit 2"], "crashed", "exit status 2: 'no such script'"),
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


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_estimator_and_what_it_started(number):
    study = study_with(["sh", "-c", "sleep 600 & echo $! > pid.tmp; mv pid.tmp pid; wait"], 600)
    os.mkdir("tmp")
    process = subprocess.Popen(command("run", study, "--threads", 1), stderr=subprocess.PIPE,
                               env={**os.environ, "TMPDIR": "tmp"},
                               preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    wait_until(Path("pid").exists)
    process.send_signal(number)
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


def fit_with(answer):
    write("answer.csv", answer)
    write("m.toml", 'external.command = ["sh", "-c", "cat answer.csv"]')
    return document("fit", "kuskokwim-2017", "--model", "m.toml")["runs"]


@pytest.mark.parametrize("name, usual, odd", [
    ("log_run_se", 0.1, "Inf"), ("log_run_se", 0.1, "4e3"), ("se", 50000, "inf"), ("se", 50000, "1e30")])
def test_one_infinite_standard_error_loses_only_itself(name, usual, odd):
    runs = fit_with(f"year,run,{name}\n1976,5e5,{odd}" + "".join(f"\n{y},5e5,{usual}" for y in range(1977, 2018)))
    assert {year["run"] for year in runs} == {5e5}
    assert [year["log_run_se"] for year in runs] == [None] + [0.1] * 41


@pytest.mark.parametrize("words, script, mode, cause", [
    (["no-such-program"], "", 0o644, "not on the PATH"),
    (["./mine.sh"], "#!/bin/sh\n", 0o644, "chmod +x"),
    (["./mine.sh"], "#!/bin/sh\r\n", 0o755, "CRLF"),
    (["./mine.sh"], "#!/usr/bin/env no-such-program\n", 0o755, "names 'no-such-program'"),
    (["sh", "other.sh"], "", 0o644, "no file 'other.sh'"),
])
def test_a_command_that_cannot_start_stops_the_study_with_the_cause(words, script, mode, cause):
    os.chmod(write("mine.sh", script), mode)
    assert cause in refusal("run", study_with(words), "--check")
    assert cause in refusal("run", "s.toml", "--out", "a.h5")
    assert not os.path.exists("a.h5")


def test_time_spent_suspended_does_not_count():
    # The estimator suspends the program for longer than the time limit, and answers meanwhile.
    write("mine.sh", f'kill -STOP $PPID; {shlex.join(command("fit"))} "$1" --format csv; sleep 3; kill -CONT $PPID')
    runrecon("run", study_with(["sh", "mine.sh"], 2), "--replicates", 1, "--out", "a.h5")
    assert list(read_fits("a.h5").status) == [0, 0]


def test_a_stop_file_ends_a_run_that_reports_progress_as_lines():
    study = study_with(["sh", "-c", "test -e first && touch stop && sleep 600; touch first"], 600)
    done = runrecon("run", study, "--threads", 1, status=1,
                    env={**os.environ, "RUNRECON_STOP_FILE": "stop", "RUNRECON_PROGRESS": "lines"})
    assert done.stderr.startswith("Progress: 1 of 2 replicates\nStopped.")


# Every run is a million plus the last digits of the seed. `fault` is done when the seed is even.
WORKER = """echo $$ >> pids
while read -r word seed lines; do
  answer=year,run
  for ((i = 0; i < lines; i++)); do
    IFS=, read -r year rest
    ((i > 0)) && answer+=$'\\n'$year,$((1000000 + seed % 1000))
  done
  ((seed % 2 == 0)) && {{ {fault}; }}
  printf 'error in a line of chatter\\nend\\n%s\\nend %s\\r\\n' "$answer" $seed
done
echo $$ >> tidied"""


def persistent_runs(fault=":", threads=2, seconds=60):
    write("mine.sh", WORKER.format(fault=fault))
    write("s.toml", f"""replicates = 8
        estimators.mine.external = {{command = ["bash", "mine.sh"], persistent = true, timeout_seconds = {seconds}}}""")
    runrecon("run", "s.toml", "--threads", threads, "--out", "a.h5", "--force")
    return read_runs("a.h5").query("year == 2000").run


def test_workers_last_for_the_study_and_each_fit_has_its_own_seed():
    runs = list(persistent_runs(threads=3))
    workers = Path("pids").read_text().split()
    assert len(workers) <= 3 and sorted(workers) == sorted(Path("tidied").read_text().split())
    assert len(set(runs)) == 8 and list(persistent_runs(threads=1)) == runs
    write("once.sh", "echo year,run; for y in $(seq 1976 2017); do echo $y,$((1000000 + $1 % 1000)); done\n"
                     "test $1 = $RUNRECON_SEED")
    write("s.toml", 'replicates = 8\nestimators.mine.external.command = ["sh", "once.sh", "{seed}"]')
    runrecon("run", "s.toml", "--out", "b.h5")
    assert list(read_runs("b.h5").query("year == 2000").run) == runs


@pytest.mark.parametrize("fault, status, reason", [
    ("echo no memory >&2; exit 3", "crashed", "exit status 3: 'no memory'"),
    ("exit 0", "crashed", "before it had answered"),
    ("echo error $seed no convergence; continue", "crashed", "gave an error: 'no convergence'"),
    ("echo end $seed; continue", "bad_output", "the output"),
    ("sleep 600", "timed_out", "time limit"),
])
def test_a_workers_fault_fails_only_that_fit(fault, status, reason):
    sound = persistent_runs()
    faulty = persistent_runs(fault, seconds=2 if status == "timed_out" else 60)
    assert list(faulty.isna()) == list(sound % 2 == 0)
    assert list(faulty.dropna()) == list(sound[sound % 2 == 1])
    failure = read_summary("a.h5", "failures").iloc[0]
    assert failure.status == status and reason in failure.reason
    assert not any(is_running(int(pid)) for pid in Path("pids").read_text().split())


def test_the_persistent_r_example_tracks_the_truth():
    write("s.toml", f"replicates = 10\nestimators.ratio.model = '{ROOT / 'examples' / 'persistent-model.toml'}'")
    runrecon("run", "s.toml", "--out", "a.h5")
    runs = read_runs("a.h5")
    assert (runs.status == 0).all() and runs.run.corr(runs.true_run) > 0.6
