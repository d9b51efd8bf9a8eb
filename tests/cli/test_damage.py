"""Files that are damaged, in use, linked, or in the way."""

import os
import resource
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest
from conftest import ROOT, command, datasets, document, refusal, runrecon, save_again, write

RUN = ("run", "panel", "--replicates", 3, "--out", "a.h5")


def test_changed_text_is_noticed_and_a_deliberate_edit_is_not_damage():
    runrecon(*RUN)
    good = Path("a.h5").read_bytes()
    printed = runrecon("summary", "a.h5").stdout
    for word in b"lognormal-2018", b"nrmse_median":
        Path("b.h5").write_bytes(good.replace(word, word.upper()))
        assert "b.h5: the file is damaged" in refusal("summary", "b.h5")
    with h5py.File("a.h5", "r+") as file:
        assert isinstance(file.attrs["study"], str) and file["failures/reason"].dtype == object
        file.attrs["note"] = "my own"
        file.attrs["command"] = "rewritten"
    assert runrecon("summary", "a.h5").stdout == printed


def test_a_healthy_file_out_of_reach_is_not_called_damaged():
    runrecon(*RUN)
    with h5py.File("a.h5", "r+"):
        assert "has it open for writing" in refusal("summary", "a.h5")
    os.mkdir("folder.h5")
    assert "cannot read it" in refusal("summary", "folder.h5")


def test_two_dots_after_a_linked_folder_lead_to_its_real_parent():
    write("real/data.csv", runrecon("show", "kuskokwim-2011").stdout)
    write("data.csv", runrecon("show", "kuskokwim-2017").stdout)
    write("real/studies/s.toml", "template = '../data.csv'\nreplicates = 2")
    os.symlink("real/studies", "link")
    runrecon("run", "link/s.toml", "--out", "a.h5")
    with h5py.File("a.h5") as file:
        assert file["year"][-1] == document("fit", "real/data.csv")["runs"][-1]["year"] == 2011


def test_a_linked_output_stays_a_link():
    runrecon("run", "panel", "--replicates", 2, "--out", "store/a.h5")
    for name in "a.h5", "a.html":
        os.symlink(f"store/{name}", name)
    runrecon(*RUN, "--resume")
    assert os.path.islink("a.h5") and os.path.islink("a.html")
    assert datasets("store/a.h5")["replicate"][0] == (3,)


def test_a_closed_pipe_leaves_no_old_report():
    runrecon(*RUN)
    reading, writing = os.pipe()
    os.close(reading)
    subprocess.run(command(*RUN, "--force", "--seed", 424242), stdout=writing)
    os.close(writing)
    assert "424242" in Path("a.html").read_text()


def test_resuming_spares_an_unrelated_report():
    write("a.html", "mine")
    assert "a.html" in refusal(*RUN, "--resume")
    assert Path("a.html").read_text() == "mine" and not os.path.exists("a.h5")


def test_merge_notes_shards_of_different_versions():
    for index in 1, 2:
        runrecon("run", "panel", "--replicates", 4, "--shard", f"{index}/2", "--out", f"{index}.h5")
    assert "versions" not in runrecon("merge", "?.h5", "--out", "same.h5").stderr
    with h5py.File("2.h5", "r+") as file:
        file.attrs["program_version"] = "0.9"
    assert "different versions of runrecon (0.9, " in runrecon("merge", "1.h5", "2.h5", "--out", "a.h5").stderr


@pytest.mark.skipif("RUNRECON_SANITIZED" in os.environ, reason="the sanitizers need all of the address space")
def test_more_threads_than_the_system_gives_is_a_note():
    done = runrecon(*RUN, "--threads", 4096, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)))
    assert "will not give 4096 threads" in done.stderr


@pytest.mark.parametrize("name, line", [
    ("s.toml", f"last_year = 3000\noperating_model.harvest.rates = {[0.25] * 1025}"),
    (os.fsdecode(b"p\xeache\xc2\xa0/s.toml"), "template = 'data.csv'")])
def test_a_stored_study_can_be_read_back(name, line):
    write(Path(name).with_name("data.csv"), runrecon("show", "kuskokwim-2017").stdout)
    for replicates in 1, 2:
        runrecon("run", write(name, line), "--out", "a.h5", "--resume", "--replicates", replicates, errors="replace")
    assert datasets("a.h5")["replicate"][0] == (2,)


def submit(*words):
    os.chmod(write("bin/sbatch", '#!/bin/sh\necho "$@" >> calls; echo 77'), 0o755)
    return subprocess.run(
        [ROOT / "scripts" / "slurm_submit.sh", "panel", "2", "a.h5", "--replicates", "4", *words],
        env={**os.environ, "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}", "RUNRECON": command()[0]},
        capture_output=True, text=True)


def test_the_slurm_script_refuses_now_what_would_fail_after_the_queue():
    assert "--force" in submit("--force").stderr
    assert "1-2" in submit("--", "--array=1-9").stderr
    write("a.html", "old")
    assert "a.html exists" in submit().stderr
    os.remove("a.html")
    runrecon("run", "panel", "--replicates", 4, "--seed", 9, "--shard", "2/2", "--out", "a.shards/2-of-2.h5")
    assert "seed: 9 there" in submit().stderr
    assert not os.path.exists("calls")
    shutil.rmtree("a.shards")
    assert submit("--", "--array", "1-2%1", "--time=5").returncode == 0
    array, merge = Path("calls").read_text().splitlines()
    assert "--array=1-2%1" in array and "--time=5" in merge and "1-2" not in merge


@pytest.mark.parametrize("options", [{}, {"fixed_strings": True}, {"compression": "gzip"}, {"compression": "lzf"}])
def test_a_file_that_another_program_saved_again_is_not_called_damaged(options):
    original = ROOT / "tests" / "data" / "format-2" / "results.h5"
    save_again(original, "a.h5", **options)
    if options.get("compression") == "lzf":
        assert "filter 'lzf'" in refusal("summary", "a.h5") and "damaged" not in refusal("summary", "a.h5")
    else:
        assert runrecon("summary", "a.h5").stdout == runrecon("summary", original).stdout
