"""Counts the verdicts of many small studies of a heavy-tailed cell, for docs/reference/results.md.

    python3 scripts/checks/verdict_rates.py build/runrecon [STUDIES]
"""
from __future__ import annotations

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from read_results import read_summary

# The two new weirs see stocks that are drawn alike, so `one` against `other` is a true tie.
STUDY = """replicates = 100
scenarios.river.preset = "calibrated"
designs.all = {}
designs.no_aerial.drop = "type=aerial"
designs.one = {drop = "type=aerial", add."w.one".years = "2000-", compare_with = "one"}
designs.other = {drop = "type=aerial", add."w.other".years = "2000-", compare_with = "one"}
"""


def main(program: str, studies: int) -> None:
    counts: dict[str, Counter[str]] = {"no_aerial": Counter(), "other": Counter()}
    with tempfile.TemporaryDirectory() as folder:
        study, results = Path(folder, "study.toml"), str(Path(folder, "results.h5"))
        study.write_text(STUDY)
        for seed in range(1, studies + 1):
            subprocess.run([program, "run", study, "--seed", str(seed), "--out", results, "--force"],
                           check=True, capture_output=True)
            for row in read_summary(results, "contrasts").query("measure == 'nrmse'").itertuples():
                counts[row.design][row.verdict] += 1
                counts[row.design]["(the t test alone finds a difference)"] += not row.lower95 < 0 < row.upper95
                counts[row.design]["(has a dominant replicate)"] += bool(row.dominant_replicates)
    print("All aerial surveys lost:", dict(counts["no_aerial"]))
    print("A true tie:", dict(counts["other"]))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 1000)
