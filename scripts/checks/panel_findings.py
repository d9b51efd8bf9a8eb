"""Tests the expert panel's six findings on a result file of `panel` or `panel-readings`.

    python3 scripts/checks/panel_findings.py out/panel-readings.h5

It prints a row for each reading, with the figure behind each finding and whether it holds.
docs/reference/panel.md gives the tests in words.
"""
from __future__ import annotations

import sys
from typing import Iterator

import h5py
import pandas as pd

from read_results import AXES, read_summary

WITHOUT, WITH = DESIGNS = "without_new_mr", "with_new_mr"


def pairs(path: str, axis: str) -> Iterator[tuple[str, str]]:
    """Each baseline with each of its alternatives: stable and regimes, or old and revised."""
    with h5py.File(path) as file:
        levels = file[f"study/{axis}s"]
        for name, baseline in zip(levels["name"].asstr()[:], levels["compare_with"].asstr()[:]):
            if name != baseline and ("regimes" in name or "revised" in name or name == "lognormal-2018"):
                yield baseline, name


def findings(cells: pd.DataFrame, stable: str, regimes: str, old: str, revised: str) -> dict[str, object]:
    """Each figure is a ratio. Where a finding covers several cells, it is the least favourable."""
    median, rivers, models = cells.nrmse_median, (stable, regimes), (old, revised)

    def gain(river: str, design: str) -> float:
        return float(median[river, design, revised] / median[river, design, old])

    figures = [
        max(gain(river, WITHOUT) for river in rivers),
        gain(stable, WITH),
        max(cells.nrmse_q75[regimes, design, revised] / cells.nrmse_q75[stable, design, revised] for design in DESIGNS),
        min(cells.early[river, design, model] / cells.late[river, design, model]
            for river in rivers for design in DESIGNS for model in models),
        max(cells.late[river, WITH, model] / cells.late[river, WITHOUT, model] for river in rivers for model in models),
        median[regimes, WITHOUT, revised] / median[regimes, WITH, revised],
    ]
    holds = [
        figures[0] < 0.95 and gain(stable, WITHOUT) < gain(stable, WITH),
        abs(figures[1] - 1) <= 0.05,
        figures[2] <= 1.25,
        figures[3] > 1,
        figures[4] < 1,
        abs(figures[5] - 1) <= 0.1,
    ]
    return {"regimes": regimes, "revised": revised,
            **{f"figure_{n}": figure for n, figure in enumerate(figures, 1)},
            **{f"holds_{n}": bool(held) for n, held in enumerate(holds, 1)}}


def main(path: str) -> None:
    cells = read_summary(path).set_index(list(AXES))
    by_year = read_summary(path, "by_year")
    for name, first in ("early", 1976), ("late", 2008):
        cells[name] = by_year[by_year.year.between(first, first + 9)].groupby(list(AXES)).median_abs_error.mean()
    table = pd.DataFrame([findings(cells, *rivers, *models)
                          for rivers in pairs(path, "scenario") for models in pairs(path, "estimator")])
    print(table.round(3).to_string(index=False))
    holds = table.filter(like="holds")
    print(f"\nOf {len(table)} readings, findings 1 to 6 hold in {list(holds.sum())}, "
          f"and all six in {holds.all(axis=1).sum()}.")


if __name__ == "__main__":
    main(sys.argv[1])
