"""Read a runrecon result file as tidy pandas data frames. Needs h5py and pandas.

    from read_results import read_runs, read_fits, read_summary
    runs = read_runs("out/panel.h5")
"""

from __future__ import annotations

import itertools
from typing import Any, Iterator

import h5py
import numpy as np
import pandas as pd

AXES = ("scenario", "design", "estimator")
BY_YEAR = ("forecast", "target", "fallback", "first_run", "first_log_run_se", "first_status")


def _open(path: str) -> h5py.File:
    file = h5py.File(path, "r")
    if file.attrs.get("format_version") not in (1, 2, 3):
        file.close()
        raise ValueError(f"{path} is not a runrecon result file of format version 1 to 3")
    return file


def _link(name: str) -> str:
    """A name as the file spells it in a path."""
    return "".join(
        f"%{ord(c):02X}" if c in "%/\\\x7f" or (c == "." and i == 0) else c
        for i, c in enumerate(name)
    )


def _table(group: h5py.Group) -> pd.DataFrame:
    return pd.DataFrame({
        name: group[name].asstr()[:] if group[name].dtype == object else group[name][:]
        for name in group.attrs["columns"].split(",")
    })


def _cells(file: h5py.File) -> Iterator[tuple[dict[str, Any], h5py.Group, h5py.Group]]:
    """Each cell's names, fits and truth, in the study's order."""
    levels = [file[f"study/{axis}s/name"].asstr()[:] for axis in AXES]
    for names in itertools.product(*levels):
        links = [_link(name) for name in names]
        yield dict(zip(AXES, names)), file["fits/" + "/".join(links)], file["truth"][links[0]]


def read_runs(path: str) -> pd.DataFrame:
    """One row for each scenario, design, estimator, replicate and year. A managed cell has its own truth."""
    with _open(path) as file:
        years, replicates = file["year"][:], file["replicate"][:]
        frames = [
            pd.DataFrame({
                **names,
                "replicate": np.repeat(replicates, len(years)),
                "year": np.tile(years, len(replicates)),
                "status": np.repeat(fits["status"][:], len(years)),
                "run": fits["run"][:].ravel(),
                "log_run_se": fits["log_run_se"][:].ravel(),
                "true_run": fits.get("true_run", truth["run"])[:].ravel(),
                "true_escapement": fits.get("true_escapement", truth["escapement"])[:].ravel(),
                **{name: fits[name][:].ravel() for name in BY_YEAR if name in fits},
            })
            for names, fits, truth in _cells(file)
        ]
    runs = pd.concat(frames, ignore_index=True)
    if "first_run" in runs:
        runs["first_relative_error"] = runs.first_run / runs.true_run - 1
    return runs.assign(relative_error=runs.run / runs.true_run - 1)


def read_fits(path: str) -> pd.DataFrame:
    """One row for each fit. Status 0 is converged."""
    columns = ("status", "nrmse", "nll", "max_gradient", "on_bounds", "s_msy", "true_s_msy")
    with _open(path) as file:
        return pd.concat([
            pd.DataFrame({**names, "replicate": file["replicate"][:],
                          **{column: fits[column][:] for column in columns if column in fits}})
            for names, fits, _ in _cells(file)
        ], ignore_index=True)


def read_summary(path: str, table: str = "overall") -> pd.DataFrame:
    """A summary table: overall, by_year, contrasts, failures, ranking, forecasts or management."""
    with _open(path) as file:
        if table not in file["summary"]:
            raise KeyError(f"this study has no table {table}; it has {', '.join(file['summary'])}")
        return _table(file["summary"][table])


def read_rivers(path: str) -> pd.DataFrame:
    """One row for each plausible river of each scenario that has them."""
    with _open(path) as file:
        if "rivers" not in file:
            raise KeyError("this study has no plausible rivers")
        return pd.concat([
            _table(file["rivers"][_link(name)]).assign(scenario=name)
            for name in file["study/scenarios/name"].asstr()[:] if _link(name) in file["rivers"]
        ], ignore_index=True)
