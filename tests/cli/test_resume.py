"""Crashes, signals, full disks, shards and damaged files."""

import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from conftest import ROOT, command, datasets, refusal, runrecon, table, wait_until, write
from read_results import read_runs

# With random loss some fits collapse, so the failures are part of every comparison.
STUDY = """replicates = 3000
designs.all = {}
designs.thin.random.lose_projects = 0.7"""
RUN = ("run", "s.toml", "--out", "a.h5", "--checkpoint-seconds", 0.02)
FIXTURE = ROOT / "tests" / "data" / "format-1"


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    runrecon("run", write(folder / "s.toml", STUDY), "--out", folder / "a.h5")
    return datasets(folder / "a.h5")


@pytest.fixture(autouse=True)
def study_file(empty_folder):
    write("s.toml", STUDY)


def start(*words):
    return subprocess.Popen(command(*words), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def checkpoints():
    return sorted(Path("a.h5.parts").glob("from-*.h5"))


def interrupt(number=signal.SIGTERM):
    process = start(*RUN)
    wait_until(checkpoints)
    process.send_signal(number)
    message = process.communicate()[1]
    assert process.returncode == 1 and not os.path.exists("a.h5")
    return message


def test_twenty_kills_change_no_bit(whole):
    chance = random.Random(1)
    for _ in range(20):
        before = len(checkpoints())
        process = start(*RUN, "--resume")
        if chance.random() < 0.5:
            wait_until(lambda: len(checkpoints()) != before or process.poll() is not None)
        time.sleep(chance.uniform(0, 0.04))
        process.kill()
        process.communicate()
    runrecon(*RUN, "--resume")
    assert datasets("a.h5") == whole
    assert not os.path.exists("a.h5.parts")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_work_and_prints_the_command_that_resumes(whole, number):
    resume = shlex.split(interrupt(number).splitlines()[-1])
    assert "unfinished run" in refusal(*RUN)
    runrecon(*resume[1:])
    assert datasets("a.h5") == whole


def test_a_finished_study_can_be_extended_but_not_cut(whole):
    runrecon(*RUN, "--replicates", 7)
    runrecon(*RUN, "--resume")
    assert "replicates: 3000 there, 7 here" in refusal(*RUN, "--resume", "--replicates", 7)
    assert datasets("a.h5") == whole


def test_resume_names_what_differs():
    data = runrecon("show", "kuskokwim-2017").stdout
    write("s.toml", f"template = '{write('data.csv', data)}'\n" + STUDY)
    interrupt()
    saved = checkpoints()
    assert "seed: 1 there, 2 here" in refusal(*RUN, "--resume", "--seed", 2)
    assert "scenarios.stable.process.sd: 0.7 there, 0.5 here" in refusal(
        *RUN, "--resume", "--set", "operating_model.process.sd=0.5")
    write("data.csv", data.replace("5638", "5639"))
    assert "data: " in refusal(*RUN, "--resume")
    assert checkpoints() == saved


def test_a_damaged_checkpoint_is_named_and_can_be_redone(whole):
    interrupt()
    first = checkpoints()[0]
    os.truncate(first, 5000)
    assert f"{first}: the file is damaged" in refusal(*RUN, "--resume")
    first.unlink()
    runrecon(*RUN, "--resume")
    assert datasets("a.h5") == whole


@pytest.mark.parametrize("limit", [1000, 60_000, 3_000_000])
def test_a_failed_write_harms_nothing(whole, limit):
    runrecon(*RUN, "--replicates", 100)
    before = Path("a.h5").read_bytes()
    failed = runrecon(*RUN, "--resume", status=1,
                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert "cannot write" in failed.stderr and "File too large" in failed.stderr
    assert Path("a.h5").read_bytes() == before
    runrecon(*RUN, "--resume")
    assert datasets("a.h5") == whole


def test_an_unwritable_folder_is_named():
    assert "s.toml/a.h5" in runrecon("run", "panel", "--out", "s.toml/a.h5", status=1).stderr


def test_a_study_too_large_for_any_disk_is_refused_before_it_starts():
    write("big.toml", f"replicates = 10000000\nlast_year = 3975\nscenarios.s.sweep.stocks.burn_in = {list(range(999))}")
    assert "MB of disk" in refusal("run", "big.toml", "--out", "a.h5")
    assert sorted(os.listdir()) == ["big.toml", "s.toml"]


def test_a_second_run_cannot_share_the_output(whole):
    process = start(*RUN)
    wait_until(checkpoints)
    process.send_signal(signal.SIGSTOP)
    try:
        assert "another run" in runrecon(*RUN, "--force", status=1).stderr
    finally:
        process.send_signal(signal.SIGCONT)
    process.communicate()
    assert datasets("a.h5") == whole


def test_seven_shards_merge_in_any_order_and_only_when_complete(whole):
    shards = [f"out/s.shard-{index}-of-7.h5" for index in range(1, 8)]
    for index in range(1, 8):
        runrecon("run", "s.toml", "--shard", f"{index}/7")
    assert "missing shard 2/7, shard 7/7" in refusal("merge", shards[0], *shards[2:6], "--out", "a.h5")
    assert "overlap" in refusal("merge", *shards, shards[3], "--out", "a.h5")
    runrecon("run", "s.toml", "--shard", "1/7", "--seed", 9, "--out", "other.h5")
    assert "seed: 1 there, 9 here" in refusal("merge", *shards[1:], "other.h5", "--out", "a.h5")
    assert not os.path.exists("a.h5")
    for seed in 1, 2:
        runrecon("merge", *random.Random(seed).sample(shards, 7), "--out", "a.h5", "--force")
        assert datasets("a.h5") == whole


def test_the_slurm_script_submits_shards_and_a_dependent_merge(whole):
    # Stands in for sbatch: logs its options, and runs the job's script at once.
    os.chmod(write("bin/sbatch", """#!/bin/bash
        echo "$@" >> calls; script=$(cat); tasks=1
        [[ $* =~ --array=1-([0-9]+) ]] && tasks=${BASH_REMATCH[1]}
        for task in $(seq $tasks); do SLURM_ARRAY_TASK_ID=$task bash -c "$script" >&2 || exit; done
        echo 77"""), 0o755)
    subprocess.run(
        [ROOT / "scripts" / "slurm_submit.sh", "s.toml", "3", "my out/a.h5", "--seed", "1", "--", "--time=5"],
        env={**os.environ, "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}", "RUNRECON": command()[0]},
        check=True, capture_output=True)
    array, merge = Path("calls").read_text().splitlines()
    assert "--array=1-3" in array and "--time=5" in array and "--dependency=afterok:77" in merge
    assert datasets("my out/a.h5") == whole


def test_files_of_format_1_still_open_and_resume():
    shutil.copy(FIXTURE / "results.h5", "old.h5")
    runs = read_runs("old.h5")
    assert len(runs) == 2 * 3 * 42
    assert table("summary", "old.h5").bias[0] == pytest.approx(runs.relative_error[:3 * 42].mean())
    runrecon("report", "old.h5")
    runrecon("run", FIXTURE / "study.toml", "--out", "old.h5", "--resume", "--replicates", 4)
    assert list(read_runs("old.h5").run[:3 * 42]) == list(runs.run[:3 * 42])


def test_checkpoints_of_format_1_still_resume():
    os.mkdir("a.h5.parts")
    shutil.copy(FIXTURE / "checkpoint.h5", "a.h5.parts/from-00000001.h5")
    runrecon("run", FIXTURE / "study.toml", "--out", "a.h5", "--resume", "--replicates", 4)
    old, new = read_runs(FIXTURE / "results.h5"), read_runs("a.h5").query("replicate <= 3")
    for column in "run", "true_run", "log_run_se", "status":
        assert new[column].to_numpy().tobytes() == old[column].to_numpy().tobytes()


def test_a_checkpoint_is_little_larger_than_its_numbers():
    process = start("run", "panel", "--replicates", 3000, "--out", "a.h5", "--checkpoint-seconds", 0.001)
    wait_until(checkpoints)
    process.terminate()
    process.communicate()
    with h5py.File(checkpoints()[0]) as file:
        assert checkpoints()[0].stat().st_size < file["packed"].nbytes + 200_000


def test_newer_truncated_and_corrupt_files_get_clear_errors():
    good = (FIXTURE / "results.h5").read_bytes()
    for size in 0, 100, len(good) // 2, len(good) - 1:
        Path("a.h5").write_bytes(good[:size])
        assert "a.h5: the file is damaged" in refusal("summary", "a.h5")
    with h5py.File(FIXTURE / "results.h5") as file:
        offset = file["truth/stable/run"].id.get_chunk_info(0).byte_offset
    Path("a.h5").write_bytes(good[:offset] + b"\x55" + good[offset + 1:])
    assert "damaged" in refusal("merge", "a.h5", "--out", "b.h5")
    Path("a.h5").write_bytes(good)
    with h5py.File("a.h5", "r+") as file:
        file.attrs["format_version"] = 4
    assert "newer format version 4" in refusal("summary", "a.h5")
    h5py.File("a.h5", "w").close()
    assert "not a runrecon result file" in refusal("summary", "a.h5")
