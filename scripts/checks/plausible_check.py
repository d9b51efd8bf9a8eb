#!/usr/bin/python3
"""Checks plausible rivers against real counts, against records of known origin, and across seeds.

    scripts/checks/plausible_check.py [bands] [coverage] [seeds]      about 1, 2 and 2 minutes
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from read_results import read_rivers, read_summary

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("RUNRECON", str(ROOT / "build" / "runrecon"))


def runrecon(study: str, *words: object) -> bool:
    Path("s.toml").write_text(study)
    command = [PROGRAM, str(words[0]), "s.toml", "--force", *map(str, words[1:])]
    return subprocess.run(command, capture_output=True).returncode == 0


def bands(replicates: int = 500) -> None:
    """Rivers from the record up to 2017, against the real counts of 2018-2020."""
    real = pd.read_csv(ROOT / "datasets/bundled/kuskokwim-2020.csv", index_col="Year").loc[2018:]
    real = real.filter(regex=r"^[wa]\.")
    for preset in "plausible", "calibrated", "realistic":
        # The estimator only keeps each replicate's data.
        study = f"""last_year = 2020
            scenarios.river = {{ preset = "{preset}", counts.delivery = 1 }}
            designs.all.add = {{ "type=weir".years = "2018-", "type=aerial".years = "2018-" }}
            estimators.copy.external.command = ["sh", "-c", 'cp "$0" "$(mktemp -p {preset})"', "{{data}}"]
            replicates = {replicates}"""
        Path(preset).mkdir()
        runrecon(study, "run")
        drawn = np.log([pd.read_csv(path, index_col="Year").loc[2018:, real.columns].fillna(0.5)
                        for path in Path(preset).iterdir()])
        low, high = np.quantile(drawn, [0.05, 0.95], axis=0)
        counts = np.log(real.to_numpy())
        seen = ~np.isnan(counts)
        inside = ((low <= counts) & (counts <= high))[seen]
        print(f"{preset}: {inside.mean():.0%} of {seen.sum()} real counts lie in their 90% bands, "
              f"which are {(high - low)[seen].mean():.2f} wide on the log scale")


def autoregression(random: np.random.Generator, years: int, sd: float, lag1: float, lag2: float = 0) -> Any:
    path = np.zeros(years)
    for y in range(years):
        p1, p2 = lag1 if y > 0 else 0, lag2 if y > 1 else 0
        step = sd * np.sqrt((1 - p1 ** 2) * (1 - p2 ** 2)) * random.normal()
        path[y] = p1 * (1 - p2) * path[y - 1] + p2 * path[y - 2] + step
    return path


def record_from_priors(random: np.random.Generator, years: int = 30) -> dict[str, float]:
    """Writes river.csv, with three weirs, three surveys and five run estimates, and returns its truth."""
    def sd(centre: float, spread: float = 0.7) -> float:
        while not -5 < (value := random.normal(np.log(centre), spread)) < 2:
            pass
        return float(np.exp(value))

    def correlation(centre: float, spread: float) -> float:
        while abs(value := random.normal(centre, spread)) > 3:
            pass
        return float(np.tanh(value))

    truth = {"sd_weir": sd(0.15), "sd_aerial": sd(0.45), "sd_project_drift": sd(0.3), "sd_survey_effect": sd(0.15),
             "sd_run": sd(0.4, 1), "correlation_drift": correlation(1, 1), "correlation_run_lag1": correlation(1, 1),
             "correlation_run_lag2": correlation(0, 0.5)}
    truth["sd_common_drift"] = sd(0.1 * (truth["sd_project_drift"] / 0.3) ** 1.5)
    rho = truth["correlation_drift"]
    run = 1e7 * np.exp(autoregression(random, years, truth["sd_run"], truth["correlation_run_lag1"],
                                      truth["correlation_run_lag2"]))
    table = pd.DataFrame({"Year": np.arange(1991, 1991 + years), "H.Sub": run * random.uniform(0.1, 0.5, years)})
    counts = np.log(run - table["H.Sub"]) + autoregression(random, years, truth["sd_common_drift"], rho)
    surveys = counts + truth["sd_survey_effect"] * random.normal(size=years)
    for name in "w.1", "w.2", "w.3", "a.1", "a.2", "a.3":
        truth[f"multiplier_{name}"] = multiplier = float(np.exp(0.3 * random.normal()))
        level, error = (counts, truth["sd_weir"]) if name[0] == "w" else (surveys, truth["sd_aerial"])
        drift = autoregression(random, years, multiplier * truth["sd_project_drift"], rho)
        count = np.exp(level - 4 + drift + multiplier * error * random.normal(size=years))
        table[name] = count.where(random.random(years) < 0.8)
    estimate = pd.Series(run * np.exp(np.sqrt(np.log(1.01)) * random.normal(size=years))).where(table.Year % 6 == 0)
    np.ceil(table.assign(**{"In.river": estimate, "In.river.sd": estimate / 10})).to_csv("river.csv", index=False)
    return {**truth, f"run_{1990 + years}": run[-1]}


def coverage(records: int = 200) -> None:
    """How often the rivers' 90% range holds the value that made the record."""
    held = []
    for seed in range(records):
        truth = pd.Series(record_from_priors(np.random.default_rng(seed)))
        study = 'template = "river.csv"\nreplicates = 1\nscenarios.river.preset = "plausible"'
        if runrecon(study, "run", "--seed", seed, "--out", "a.h5"):
            draws = read_rivers("a.h5")[truth.index]
            low, high = np.quantile(draws, [0.05, 0.95], axis=0, method="weibull")
            held.append((low <= truth) & (truth <= high))
    print(f"{len(held)} of {records} records supported the draws. The 90% intervals hold the truth in:")
    print(pd.DataFrame(held).mean().round(3).to_string())


def seeds(count: int = 60) -> None:
    """The stated standard error of two contrasts, beside their spread over seeds."""
    study = """template = "kuskokwim-2020"
        last_year = 2030
        replicates = 500
        scenarios.river = { preset = "plausible", counts.delivery = 1 }
        designs = { all = {}, no_weirs.drop = "type=weir:2021-", no_aerial.drop = "type=aerial:2021-" }"""
    rows = []
    for seed in range(1, count + 1):
        runrecon(study, "run", "--seed", seed, "--out", "a.h5")
        rows.append(read_summary("a.h5", "contrasts").query("measure == 'mean_error'"))
    print(pd.concat(rows).groupby("design").agg(
        error=("baseline_mean", "mean"), added=("difference", "mean"), spread=("difference", "std"),
        stated=("mcse", lambda mcse: np.sqrt(np.mean(mcse ** 2)))).round(4).to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, check in ("bands", bands), ("coverage", coverage), ("seeds", seeds):
            if name in sys.argv[1:] or len(sys.argv) == 1:
                check()
