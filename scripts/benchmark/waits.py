"""What users wait for, each against a quicker case. measure.py runs these."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from timing import BUILD, HERE, REPEATS, compare, output

PROGRAM = BUILD / "runrecon"
RIVER = 'scenarios.river.preset = "calibrated"\n'


def command(folder: Path, verb: str, name: str, study: str, threads: int = 1) -> list[object]:
    (folder / f"{name}.toml").write_text(study)
    return [PROGRAM, verb, folder / f"{name}.toml", f"--threads={threads}", "--force", "--out",
            folder / ("study.h5" if verb == "run" else "plans.toml")]


def windows(folder: Path) -> None:
    output(HERE.parent / "windows" / "build.sh")
    libraries = Path(output(HERE.parent / "windows" / "libraries.sh").strip())
    os.environ.update(WINEPREFIX=str(libraries.parent / "wine"), WINEDEBUG="-all")
    # One program keeps Wine's services alive, which would otherwise start for every run.
    with subprocess.Popen(["wine", "cmd"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as shell:
        assert shell.stdout is not None
        shell.stdout.read(1)
        for study in "missing-projects", "state-space":
            words = ["run", study, "--threads=2", "--force", "--out", folder / "study.h5"]
            print(f"{study}, Wine / Linux:",
                  compare(["wine", BUILD / "windows" / "runrecon.exe", *words], [PROGRAM, *words], 3 * REPEATS))


def models(folder: Path) -> None:
    for count in 2000, 10000:
        slow, fast = (command(folder, "run", model, f"replicates = {count}\n{RIVER}[estimators.{model}]\n")
                      for model in ("state-space", "lognormal-2018"))
        print(f"{count} replicates, state-space / lognormal-2018:", compare(slow, fast, 3 * REPEATS))


def first_published(folder: Path) -> None:
    for model, count in ("lognormal-2018", 10000), ("state-space", 1000):
        slow, fast = (command(folder, "run", way, f'replicates = {count}\nscore_years = "2008-2017"\n'
                              f'score_as = "{way}"\n{RIVER}[estimators.{model}]\n')
                      for way in ("first-published", "final"))
        print(f"{model}, ten years as first published / the final fit:", compare(slow, fast))


def candidates(folder: Path) -> None:
    """Two budgets of the study `budget`, with and without 80 new weirs and surveys in the real proportion."""
    study = re.sub(r"budgets = .*", "budgets = [150000, 450000]", output(PROGRAM, "show", "budget"))
    more = "".join(f'add."{"w" if number % 10 < 3 else "a"}.new{number}" = {{}}\n' for number in range(80))
    print("plan budget, 100 candidates / 20:", compare(command(folder, "plan", "many", study + more, 2),
                                                       command(folder, "plan", "few", study, 2), 3))
