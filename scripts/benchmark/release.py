"""This checkout against release 976cccb. measure.py runs these."""

from __future__ import annotations

import functools
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from timing import BUILD, HERE, REPEATS, describe_ratios, output, seconds_and_megabytes, seconds_of, side_by_side

RELEASE = "976cccb"
PROGRAM = BUILD / "runrecon"
FIRST_BUILD = ("sh", "-c", 'cd "$0" && cmake --preset release && cmake --build --preset release')


def check_out(commit: str, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    output("git", "clone", "--no-checkout", HERE.parents[1], folder)
    output("git", "-C", folder, "checkout", output("git", "-C", HERE, "rev-parse", commit).strip())
    return folder


@functools.cache
def earlier_program() -> Path:
    """The program that EARLIER_RUNRECON names, or else the release's, which is built once."""
    if "EARLIER_RUNRECON" in os.environ:
        return Path(os.environ["EARLIER_RUNRECON"])
    program = BUILD / RELEASE / "build" / "runrecon"
    if not program.exists():
        output(*FIRST_BUILD, check_out(RELEASE, BUILD / RELEASE))
    return program


def report(name: str, pairs: Sequence[Sequence[float]]) -> None:
    now, before = zip(*pairs)
    print(f"{name}, now / earlier: {median(now):.1f} s / {median(before):.1f} s, {describe_ratios(now, before)}",
          flush=True)


def compare_programs(name: str, folder: Path, *words: object, suffix: str) -> None:
    """The last word is the option that names the command's file, which has this suffix."""
    commands = [[program, *words, folder / f"{when}{suffix}", "--threads=1", "--force"]
                for when, program in (("now", PROGRAM), ("earlier", earlier_program()))]
    report(name, [side_by_side(*commands) for _ in range(REPEATS)])


def build(folder: Path) -> None:
    """The CPU time of the first build, from the last commit."""
    report("The first build", [
        side_by_side(*([*FIRST_BUILD, check_out(commit, folder / commit)] for commit in ("HEAD", RELEASE)))
        for _ in range(3)])


def ci(folder: Path) -> None:
    """The time that .ci/run takes on the last commit, with no Windows libraries in the cache."""
    def seconds(commit: str) -> float:
        with tempfile.TemporaryDirectory() as cache:
            return seconds_of("env", f"XDG_CACHE_HOME={cache}", check_out(commit, folder / commit) / ".ci" / "run")

    report(".ci/run", [(seconds("HEAD"), seconds(RELEASE)) for _ in range(3)])


def review(folder: Path) -> None:
    compare_programs("review", folder, "review", "negbin-2014", "lognormal-2018", "--data", "kuskokwim-2017",
                     "--report", suffix=".html")


def earlier(folder: Path) -> None:
    """The earlier program's own studies and plans."""
    old = earlier_program()
    for name in [line.split()[1] for line in output(old, "list").splitlines() if line.startswith("study ")]:
        study = folder / f"{name}.toml"
        study.write_text(output(old, "show", name))
        verb, suffix = ("plan", ".toml") if "\n[plan]" in study.read_text() else ("run", ".h5")
        compare_programs(f"{verb} {name}", folder, verb, study, "--out", suffix=suffix)
    for when, program in ("now", PROGRAM), ("earlier", old):
        sizes = [seconds_and_megabytes(folder, program, "run", "panel", "--replicates", count, "--force", "--out",
                                       folder / "study.h5")[1] for count in (10000, 50000)]
        print(f"panel at 10,000 and 50,000 replicates, {when}: {sizes[0]:.0f} and {sizes[1]:.0f} MB of memory")
