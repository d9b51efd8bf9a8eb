"""Prints the figures behind docs/panel.md:  python3 scripts/panel_findings.py out/panel.h5"""

from __future__ import annotations

import sys

from read_results import AXES, read_runs, read_summary


def main(path: str) -> None:
    contrasts = read_summary(path, "contrasts").query("measure == 'nrmse'")
    print(contrasts[[*AXES, "baseline", "mean", "baseline_mean", "difference", "mcse"]].round(4).to_string())
    print(read_summary(path)[[*AXES, "converged", "nrmse_median", "nrmse_median_mcse"]].round(4).to_string())

    # Each replicate's mean absolute relative error in a decade; replicates are the independent units.
    runs = read_runs(path).query("status in (0, 3)")
    runs = runs.assign(error=runs.relative_error.abs())
    for first in 1976, 1986, 1998, 2008:
        errors = runs[runs.year.between(first, first + 9)].pivot_table(
            "error", ["scenario", "estimator", "replicate"], "design")
        errors["change"] = errors.with_new_mr - errors.without_new_mr
        print(f"\n{first}-{first + 9}")
        print(errors.groupby(["scenario", "estimator"]).agg(["mean", "sem"]).round(4).to_string())


if __name__ == "__main__":
    main(sys.argv[1])
