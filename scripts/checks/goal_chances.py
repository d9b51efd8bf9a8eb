"""How often a goal was met in the last year of a study, where the fit gave it a chance of 80 to 95%.

    python3 scripts/checks/goal_chances.py RESULTS.h5

The study must have a goal and no management, and its estimators no unmonitored tributaries.
"""

from __future__ import annotations

import sys
from statistics import NormalDist

import h5py
import numpy as np
import pandas as pd
from read_results import AXES, _cells


def goal_chances(path: str) -> pd.DataFrame:
    """Each converged fit's `chance` that the last escapement reached the goal, and whether it was `met`."""
    frames = []
    with h5py.File(path) as file:
        goal = file.attrs["goal_lower"]
        levels = file["study/estimators"]
        intervals_on = dict(zip(levels["name"].asstr()[:], levels["intervals_on"].asstr()[:]))
        for names, fits, truth in _cells(file):
            run, se, harvest = fits["run"][:, -1], fits["log_run_se"][:, -1], truth["reported_harvest"][:, -1]
            # The interval is normal in ln(run - known).
            known = harvest if intervals_on[names["estimator"]] == "escapement" else 0
            z = np.log((run - known) / (goal + harvest - known)) / (se * run / (run - known))
            frame = pd.DataFrame({**names, "chance": list(map(NormalDist().cdf, z)),
                                  "met": truth["escapement"][:, -1] >= goal})
            frames.append(frame[fits["status"][:] == 0])
    return pd.concat(frames, ignore_index=True)


if __name__ == "__main__":
    likely = goal_chances(sys.argv[1]).query("0.8 <= chance < 0.95").groupby(list(AXES), sort=False)
    print(likely.agg(fits=("met", "size"), chance=("chance", "mean"), met=("met", "mean")).round(4).to_string())
