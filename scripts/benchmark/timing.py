"""Times whole processes, in pairs."""

from __future__ import annotations

import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
BUILD = HERE.parents[1] / "build"
ONE_CORE = ("taskset", "--cpu-list", "0")
REPEATS = 5


def output(*words: object) -> str:
    return subprocess.run(list(map(str, words)), check=True, capture_output=True, text=True).stdout


def seconds_of(*words: object) -> float:
    start = time.perf_counter()
    output(*words)
    return time.perf_counter() - start


def seconds_and_megabytes(folder: Path, *words: object) -> tuple[float, float]:
    output("/usr/bin/time", "-o", folder / "time", "-f", "%e %M", *words)
    seconds, kibibytes = (folder / "time").read_text().split()
    return float(seconds), float(kibibytes) * 1024 / 1e6


def describe_ratios(slow: Sequence[float], fast: Sequence[float]) -> str:
    ratios = [first / second for first, second in zip(slow, fast)]
    return f"median ratio {median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def compare(first: Sequence[object], second: Sequence[object], pairs: int = REPEATS) -> str:
    """Runs two commands in turn, so that a change in the machine's load meets both."""
    slow, fast = zip(*((seconds_of(*first), seconds_of(*second)) for _ in range(pairs)))
    return f"{median(slow):.2f} s / {median(fast):.2f} s, {describe_ratios(slow, fast)}"


def side_by_side(*commands: Sequence[object]) -> list[float]:
    """The CPU seconds of commands that share one core. They meet the same load, so their ratio is steady to 1%."""
    runs = [subprocess.Popen([*ONE_CORE, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            for words in commands]
    ends = [os.wait4(run.pid, 0) for run in runs]
    if any(status != 0 for _, status, _ in ends):
        raise RuntimeError(f"One of these failed: {commands}")
    return [usage.ru_utime + usage.ru_stime for _, _, usage in ends]
