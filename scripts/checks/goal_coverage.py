"""How often the 95% intervals of `goal` hold the true S_MSY, on tables like the Kuskokwim's, for docs/how-to/goals.md.

    /usr/bin/python3 scripts/checks/goal_coverage.py build/runrecon [TABLES]
"""
from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LOG_ALPHA, BETA, PHI, SIGMA = 1.68, 9.2e-6, 0.72, 0.31
AGES, MATURITY, CONCENTRATION = (4, 5, 6, 7), (0.24, 0.38, 0.35, 0.03), 44
YEARS, BURN_IN = 45, 40


def true_s_msy() -> float:
    spawners = np.arange(1, 200_000)
    mean_log_alpha = LOG_ALPHA + SIGMA**2 / (2 * (1 - PHI**2))
    return float(spawners[np.argmax(spawners * np.expm1(mean_log_alpha - BETA * spawners))])


def simulate(seed: int, drift_sd: float = 0, concentration: float = CONCENTRATION) -> str:
    """Run by age as CSV, seen with CVs of 0.15 and 0.05 and samples of 100. Harvest rates have the real mean and SD."""
    random = np.random.default_rng(seed)
    fish = np.zeros((BURN_IN + YEARS + max(AGES), len(AGES)))
    expected = np.array(MATURITY)
    residual = 0.0
    lines = ["return_year,run,escapement," + ",".join(f"age{age}" for age in AGES)]
    for t in range(BURN_IN + YEARS):
        run = fish[t].sum() if t >= max(AGES) else 215_000
        harvest = run * random.beta(4.2, 6.3)
        spawners = run - harvest
        residual = PHI * residual + random.normal(0, SIGMA)
        if t >= BURN_IN - max(AGES):
            expected = expected * np.exp(random.normal(0, drift_sd, len(AGES)))
            expected /= expected.sum()
        recruits = spawners * np.exp(LOG_ALPHA - BETA * spawners + residual)
        fish[t + np.array(AGES), range(len(AGES))] = recruits * random.dirichlet(concentration * expected)
        if t < BURN_IN:
            continue
        counted, reported = (round(value * random.lognormal(0, np.sqrt(np.log1p(cv**2))))
                             for value, cv in ((spawners, 0.15), (harvest, 0.05)))
        sample = random.multinomial(100, fish[t] / run)
        lines.append(",".join(map(str, [1976 + t - BURN_IN, counted + reported, counted, *sample])))
    return "\n".join(lines) + "\n"


def main(program: str, tables: int) -> None:
    truth = true_s_msy()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ages.csv")
        for method in ("least-squares", "life-cycle"):
            rows = []
            for seed in range(1, tables + 1):
                path.write_text(simulate(seed))
                done = subprocess.run([program, "goal", path, "--method", method, "--threads=1", "--table=estimates",
                                       "--format=json"], capture_output=True, text=True)
                if done.returncode == 0:
                    rows.append(json.loads(done.stdout)["estimates"][0])
                else:
                    print(f"Table {seed}: {done.stderr.strip()}", flush=True)
            low = sum((row["upper95"] or np.inf) < truth for row in rows)
            high = sum(row["lower95"] > truth for row in rows)
            errors = [row["estimate"] / truth - 1 for row in rows]
            print(f"{method}: of {tables} intervals, {len(rows) - low - high} hold {truth:,.0f}, {low} are too low, "
                  f"{high} too high, and {tables - len(rows)} were refused. The median error is "
                  f"{np.median(errors):+.1%}, and its median size {np.median(np.abs(errors)):.1%}.", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 200)
