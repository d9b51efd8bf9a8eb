"""The Windows program under Wine, beside the Linux one. `scripts/windows/build.sh test` runs these."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, datasets, document, runrecon, save_again, wait_until, write
from read_results import read_runs, read_summary

EXE = ROOT / "build" / "windows" / "runrecon.exe"
PACKAGES = ROOT / "build" / "packages"
ENVIRONMENT = {**os.environ, "LC_ALL": "C.UTF-8"}
LONG_RUN = ("run", "panel", "--replicates", "200", "--checkpoint-seconds", "0.1", "--out")


@pytest.fixture(scope="module", autouse=True)
def wine_is_running():
    """One program keeps Wine's services alive, which would otherwise start for every call."""
    with subprocess.Popen(["wine", "cmd"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL, env=ENVIRONMENT) as shell:
        shell.stdout.read(1)
        yield


@pytest.fixture(autouse=True)
def awkward_folder(empty_folder, monkeypatch):
    os.mkdir("OneDrive - Pêche 鮭")
    monkeypatch.chdir("OneDrive - Pêche 鮭")


def start(*words, **variables):
    return subprocess.Popen(["wine", EXE, *map(str, words)], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, encoding="utf-8", env={**ENVIRONMENT, **variables})


def windows(*words, status=0, given=""):
    process = start(*words)
    output, errors = process.communicate(given, timeout=600)
    assert process.returncode == status, errors
    return output if status == 0 else errors


def runs_of(fit):
    return [year["run"] for year in fit["runs"]]


def test_it_imports_only_windows_own_libraries():
    headers = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", EXE], text=True)
    names = {name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)}
    assert "kernel32.dll" in names and names <= {"kernel32.dll", "msvcrt.dll", "shell32.dll", "advapi32.dll"}


def test_no_wide_vector_needs_an_aligned_stack():
    """Windows aligns a stack to 16 bytes, so such a move would crash in some runs and not in others."""
    code = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-d", "--no-show-raw-insn", EXE], text=True)
    moves = re.findall(r"\t(vmov(?:[au]p[sd]|dq[au]\d*)) +(?=\S*\(%r[sb]p)\S*%([yz])mm", code)
    assert {width for _, width in moves} == {"y", "z"}
    assert [name for name, _ in moves if "u" not in name] == []


def test_the_zip_is_whole():
    (path,) = PACKAGES.glob("runrecon-*-windows.zip")
    archive = zipfile.ZipFile(path)
    for part in r"/runrecon_[\d.]+_windows\.tar\.gz", r"docs/\S*install.md", "/LICENSE", "licences/hdf5":
        assert re.search(part, " ".join(archive.namelist()))
    assert archive.read(f"{path.stem}/runrecon.exe") == EXE.read_bytes()


def test_the_r_package_holds_the_program_that_these_tests_run():
    (path,) = PACKAGES.glob("runrecon_*_windows.tar.gz")
    with tarfile.open(path) as package:
        assert package.extractfile("runrecon/inst/program/runrecon.exe").read() == EXE.read_bytes()
        names = package.getnames()
    assert "runrecon/inst/licences/hdf5.txt" in names
    assert "runrecon/src" not in names  # which would need Rtools


@pytest.mark.parametrize("words, tolerance", [
    (["kuskokwim-2011"], 1e-9), (["kuskokwim-2017"], 1e-9), (["kuskokwim-2020"], 1e-9), (["nushagak-2020"], 1e-9),
    (["kuskokwim-2017", "--model", "negbin-2014"], 1e-6), (["kuskokwim-2020", "--model", "state-space"], 1e-6)])
def test_fits_agree_with_linux(words, tolerance):
    fit = json.loads(windows("fit", *words, "--format", "json"))
    assert runs_of(fit) == pytest.approx(runs_of(document("fit", *words)), rel=tolerance)


def test_names_with_accents_and_standard_input_are_read():
    data = runrecon("show", "kuskokwim-2017").stdout
    Path("données é.csv").write_text(data, encoding="utf-16", newline="\r\n")
    by_name = json.loads(windows("fit", "données é.csv", "--format", "json", "--report", "é 鮭.html"))
    assert runs_of(by_name) == runs_of(json.loads(windows("fit", "-", "--format", "json", given=data)))
    assert "données é" in Path("é 鮭.html").read_text(encoding="utf-8")


def test_each_system_opens_and_extends_the_others_study():
    assert "Revised model" in windows("run", "panel", "--out", "wïn.h5")
    runrecon("run", "panel", "--out", "linux.h5")
    ours, theirs = read_runs("linux.h5"), read_runs("wïn.h5")
    assert list(ours.true_run) == list(theirs.true_run)
    assert np.allclose(ours.run, theirs.run, rtol=1e-6, equal_nan=True)
    lognormal = ours.estimator == "lognormal-2018"
    assert lognormal.any() and np.allclose(ours.run[lognormal], theirs.run[lognormal], rtol=1e-9, equal_nan=True)
    for name in "wïn.h5", "linux.h5":
        assert windows("summary", name) == runrecon("summary", name).stdout
    more = ours.replicate.max() + 2
    windows("run", "panel", "--out", "linux.h5", "--resume", "--replicates", more)
    runrecon("run", "panel", "--out", "wïn.h5", "--resume", "--replicates", more)
    assert len(read_runs("linux.h5")) == len(read_runs("wïn.h5")) > len(ours)


def test_a_stopped_run_says_how_to_resume():
    process = start("run", "panel", "--replicates", 100000, "--checkpoint-seconds", 0.1, "--out", "a.h5",
                    RUNRECON_STOP_FILE="stop")
    wait_until(lambda: list(Path("a.h5.parts").glob("from-*.h5")))
    write("stop", "")
    assert "--resume" in process.communicate()[1]


def test_kills_stops_and_shards_change_no_bit():
    windows(*LONG_RUN, "whole.h5")
    process = start(*LONG_RUN, "a.h5")
    wait_until(lambda: list(Path("a.h5.parts").glob("from-*.h5")))
    process.kill()
    process.communicate()
    assert not os.path.exists("a.h5")
    # The stop may come while the study is still being read, before there is anything to resume.
    errors = start(*LONG_RUN, "a.h5", "--resume", RUNRECON_STOP_FILE=write("stop", "")).communicate()[1]
    assert "stopped" in errors.lower() and not os.path.exists("a.h5")
    windows(*LONG_RUN, "a.h5", "--resume")
    assert datasets("a.h5") == datasets("whole.h5") and not os.path.exists("a.h5.parts")
    for index in 1, 2:
        windows(*LONG_RUN, f"shard-{index}.h5", "--shard", f"{index}/2")
    windows("merge", "shard-*.h5", "--out", "merged.h5")
    assert datasets("merged.h5") == datasets("whole.h5")


def test_names_from_a_study_make_legal_files():
    write("s.toml", 'name = "what? a:b"\nreplicates = 2\nscenarios."aux" = {}\ndesigns."<all>" = {}')
    windows("run", "s.toml")
    windows("simulate", "s.toml", "--out", "sim")
    assert Path("out/what%3F a%3Ab.h5").exists() and Path("sim/%61ux/%3Call%3E.csv").exists()


def test_an_external_estimator_gives_the_same_numbers():
    shutil.copy(EXE, "my prögram.exe")
    write("s.toml", """replicates = 3
        estimators.lognormal-2018 = {}
        estimators.mine.external.command = ["my prögram.exe", "fit", "{data}", "--format", "csv"]""")
    windows("run", "s.toml", "--out", "a.h5")
    assert set(read_summary("a.h5", "contrasts").difference) == {0}
    write("s.toml", f"estimators.mine.external.command = ['{write('mine.R', '')}']")
    assert "put its program first" in windows("run", "s.toml", "--check", status=2)


@pytest.mark.parametrize("fault, status", [("crash", 6), ("hang", 7)])
def test_a_persistent_worker_is_replaced(fault, status):
    subprocess.run(["x86_64-w64-mingw32-gcc-posix", Path(__file__).with_name("worker.c"), "-o", "w.exe"], check=True)
    write("s.toml", f"""replicates = 6
        estimators.sound.external = {{command = ["w.exe"], persistent = true}}
        estimators.faulty.external = {{command = ["w.exe", "{fault}"], persistent = true, timeout_seconds = 5}}""")
    windows("run", "s.toml", "--out", "a.h5")
    runs = read_runs("a.h5")
    assert set(runs.query("estimator == 'sound'").status) == {0}
    assert set(runs.query("estimator == 'faulty'").status) == {0, status}
    assert set(runs.query("estimator == 'faulty' and status == 0").run % 2) == {1}


def test_a_gzipped_result_file_is_named_for_what_it_is():
    original = ROOT / "tests" / "data" / "format-2" / "results.h5"
    message = windows("summary", save_again(original, "gz.h5", compression="gzip"), status=2)
    assert "filter 'gzip'" in message and "damaged" not in message
    assert windows("summary", save_again(original, "s.h5", fixed_strings=True)) == runrecon("summary", original).stdout


def test_a_batch_file_gets_its_arguments_as_they_are():
    shutil.copy(EXE, "r.exe")
    name = write("a=c.csv", runrecon("show", "kuskokwim-2017", "--kind", "data").stdout)
    Path("my fit.bat").write_bytes(b"@r.exe fit %1 --format csv\r\n")
    write("m.toml", f"external.command = ['my fit.bat', '{name}', 'x&y']")
    fit = json.loads(windows("fit", "kuskokwim-2017", "--model", "m.toml", "--format", "json"))
    assert runs_of(fit) == pytest.approx(runs_of(document("fit", "kuskokwim-2017")), rel=1e-6)
    write("m.toml", "external.command = ['my fit.bat', '%OS%']")
    assert "would change the argument" in windows("fit", "kuskokwim-2017", "--model", "m.toml", status=1)
