"""Reruns the manual's commands, and reports the figures that no longer match.

    /usr/bin/python3 scripts/checks/check_figures.py [--quick] [--keep FOLDER] [PAGE]...

The program is $RUNRECON, or build/runrecon. The exit status is 1 if a figure is wrong.

A mark is an HTML comment that stands before a paragraph, a list, a table or a code block of output. CI runs those
that say `quick`; say `slow` if the command takes more than about three seconds. In its plainest form a mark is one
command, and each figure of the block must be among the numbers that it prints:

    <!-- quick: runrecon goal kuskokwim-run-by-age-2011 -->

A long output holds almost any short number by chance. So further lines may give the block's figures exactly and in
order, as Python expressions over the command's `--format json` (for `run`, that of its `summary`):

    <!-- quick: runrecon run panel
    95, overall("coverage±", "stable with_new_mr negbin-2014"), overall("nrmse", "regimes").max() -->
    Its 95% intervals hold the truth 81.2% (0.9) of the time, and NRMSE is at most 0.42.

    NAME                    A single value of the JSON
    TABLE(COLUMNS, LABELS)  Those columns, in the rows that hold every label, as one number or an array. A column
                            that ends in ± brings its MCSE. A label is a glob, or COLUMN=GLOB
    of(COMMAND).NAME        The same from another command
    csv(PATH)               A file of the repository, as a table
    up(X, DIGITS)           X rounded up, for "within" and "at most"
    95                      A number that is no result stands for itself

A mark with no command (`<!-- same` and then its expressions) has the command and the speed of the one before it.

A figure matches at the rounding that it is printed with. A percentage is compared with 100 times the value, and so
is an MCSE in brackets after one; `<0.001` matches anything less. Years, inline code, the targets of links, and a
table's header and first column hold no figures. Commands run in an empty folder, in which `<!-- file: NAME -->` saves
the page's next code block.
"""
from __future__ import annotations

import argparse
import csv
import hashlib
import json
import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
FILE = re.compile(r"^<!-- file: (\S+) -->\n+```\w*\n(.*?)^```", re.S | re.M)
NUMBER = re.compile(r"(?<![\w.])(?<![A-Za-z]-)(<|−|(?<![\d%])-)?(\d+(?:,\d{3})*(?:\.(\d+))?)(?:e([-+]?\d+))?(%?)")


@dataclass(frozen=True)
class Figure:
    text: str
    value: float
    step: float  # of its last printed digit
    percent: bool

    def matches(self, value: float) -> bool:
        if self.text.startswith("<"):
            return abs(value) < self.value
        return abs(value - self.value) <= self.step / 2 * (1 + 1e-9)


@dataclass(frozen=True)
class Mark:
    line: int
    speed: str
    command: str
    expressions: str
    block: str


def numbers(text: str) -> list[Figure]:
    found: list[Figure] = []
    end = 0
    for match in NUMBER.finditer(text):
        sign, digits, decimals, exponent, percent = match.groups(default="")
        scale = 10.0 ** int(exponent or 0)
        value = float(digits.replace(",", "")) * scale * (-1 if sign in ("−", "-") else 1)
        is_mcse = text[end:match.start()].strip() == "(" and text[match.end():].startswith(")")
        in_percent = bool(percent) or (is_mcse and bool(found) and found[-1].percent)
        found.append(Figure(match[0], value, scale / 10 ** len(decimals), in_percent))
        end = match.end()
    return found


def figures(block: str) -> list[Figure]:
    text = re.sub(r"`[^`]*`|\]\([^)]*\)", " ", block)
    if text.startswith("|"):
        text = "\n".join(row.split("|", 2)[2] for row in text.splitlines()[2:])
    return [figure for figure in numbers(text) if not re.fullmatch(r"(19|20)\d\d", figure.text)]


def marks(text: str) -> Iterator[Mark]:
    speed = command = ""
    for match in re.finditer(r"^<!--(.*?)-->\n+", text, re.S | re.M):
        head, _, expressions = match[1].strip().partition("\n")
        line = text.count("\n", 0, match.start()) + 1
        word, _, rest = head.partition(":")
        if word == "file":
            continue
        if word in ("quick", "slow") and rest.strip():
            speed, command = word, rest.strip()
        elif head != "same" or not command:
            raise ValueError(f"{line}: a mark starts with 'quick: COMMAND', 'slow: COMMAND', 'same' or 'file: NAME'")
        after = text[match.end():]
        output = re.match(r"```\w*\n(.*?)^```", after, re.S | re.M)
        yield Mark(line, speed, command, expressions, output[1] if output else after.split("\n\n")[0])


@dataclass
class Table:
    rows: list[dict[str, Any]]

    def __call__(self, columns: str, labels: str = "") -> Any:
        names: list[str] = []
        for column in columns.split():
            name = column.rstrip("±")
            names.append(name)
            if name != column:
                names.append(f"{name}_mcse" if f"{name}_mcse" in self.rows[0] else "mcse")
        rows = [row for row in self.rows if all(holds(row, label) for label in labels.split())]
        if not rows:
            raise LookupError(f"no row has the labels {labels!r}")
        return np.array([[row[name] for name in names] for row in rows], dtype=float).squeeze()[()]


def holds(row: dict[str, Any], label: str) -> bool:
    column, _, glob = label.partition("=")
    if column in row and glob:
        return fnmatchcase(str(row[column]), glob)
    # A contrast also names its baseline, which would make every label of a baseline pick the others' rows.
    return any(fnmatchcase(str(cell), label) for name, cell in row.items() if name != "baseline")


def read_csv(path: str) -> Table:
    with open(ROOT / path, encoding="utf-8") as file:
        return Table(list(csv.DictReader(file)))


def up(value: float, digits: int) -> float:
    return math.ceil(value * 10.0 ** digits) / 10.0 ** digits


def flatten(values: Any) -> list[float]:
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [number for value in values for number in flatten(value)]
    return [float(values)]


@dataclass
class Runner:
    """Runs a page's commands, and keeps what they print so that none runs twice."""

    files: dict[str, str]
    kept: Path

    def output(self, command: str) -> str:
        files = self.files if any(name in command for name in self.files) else {}
        saved = self.kept / hashlib.sha256(repr((command, files)).encode()).hexdigest()
        if not saved.exists():
            program = Path(os.environ.get("RUNRECON", ROOT / "build" / "runrecon")).resolve()
            script = f'runrecon() {{ {shlex.quote(str(program))} "$@"; }}\n{command}'
            with tempfile.TemporaryDirectory() as folder:
                for name in "scripts", "examples":
                    Path(folder, name).symlink_to(ROOT / name)
                for name, text in files.items():
                    Path(folder, name).write_text(text, encoding="utf-8")
                done = subprocess.run(["bash", "-ec", script], cwd=folder, capture_output=True, encoding="utf-8")
            if done.returncode != 0:
                raise RuntimeError(f"the command failed: {done.stderr.strip()}")
            saved.write_text(done.stdout, encoding="utf-8")
        return saved.read_text(encoding="utf-8")

    def document(self, command: str) -> SimpleNamespace:
        if command.startswith("runrecon run "):
            command += " --out study.h5 >&2; runrecon summary study.h5"
        fields = json.loads(self.output(f"{command} --format json"))
        return SimpleNamespace(**{name: Table(field) if isinstance(field, list) else field
                                  for name, field in fields.items()})


def mismatches(mark: Mark, runner: Runner) -> list[str]:
    printed = figures(mark.block)
    if not printed:
        return ["the block after this mark has no figures"]
    if not mark.expressions:
        output = numbers(runner.output(mark.command))
        return [f"{figure.text} is not in the output" for figure in printed
                if not any(figure.matches(number.value) or (figure.percent and not number.percent
                                                            and figure.matches(100 * number.value))
                           for number in output)]
    names = {**vars(runner.document(mark.command)), "of": runner.document, "csv": read_csv, "up": up, "np": np}
    values = flatten(eval(f"[{mark.expressions}]", names))
    if len(values) != len(printed):
        return [f"the block has {len(printed)} figures ({' '.join(figure.text for figure in printed)}), "
                f"but the mark gives {len(values)} ({' '.join(f'{value:.4g}' for value in values)})"]
    given = {number.value for number in numbers(mark.expressions)}
    wrong = []
    for place, (figure, value) in enumerate(zip(printed, values)):
        stands_for_itself = value == figure.value and value in given
        scaled = 100 * value if figure.percent and not stands_for_itself else value
        if not figure.matches(scaled):
            wrong.append(f"{figure.text} is now {scaled:.7g}" + (f", after {printed[place - 1].text}" if place else ""))
    return wrong


def check(page: Path, quick: bool, kept: Path) -> tuple[int, list[str]]:
    """The number of a page's figures that were checked, and what is wrong with them."""
    text = page.read_text(encoding="utf-8")
    runner = Runner(dict(FILE.findall(text)), kept)
    try:
        chosen = [mark for mark in marks(text) if mark.speed == "quick" or not quick]
    except ValueError as error:
        return 0, [f"{page}:{error}"]
    problems = []
    for mark in chosen:
        try:
            wrong = mismatches(mark, runner)
        except Exception as error:  # an expression can raise anything, and the other marks still count
            wrong = [f"{type(error).__name__}: {error}"]
        problems += [f"{page}:{mark.line}: {problem} [{mark.command}]" for problem in wrong]
    return sum(len(figures(mark.block)) for mark in chosen), problems


def manual() -> list[Path]:
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pages", nargs="*", type=Path, metavar="PAGE", help="the default is the whole manual")
    parser.add_argument("--quick", action="store_true", help="leave out the slow marks")
    parser.add_argument("--keep", type=Path, metavar="FOLDER",
                        help="keep the outputs here and use them again, while you edit pages and not the program")
    options = parser.parse_args()
    checked = wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        kept = options.keep or Path(folder)
        kept.mkdir(parents=True, exist_ok=True)
        for page in options.pages or manual():
            count, problems = check(page, options.quick, kept)
            checked += count
            wrong += len(problems)
            for problem in problems:
                print(problem, flush=True)
    print(f"Figures checked: {checked}. Problems: {wrong}.")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
