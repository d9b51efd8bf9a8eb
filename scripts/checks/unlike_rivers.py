"""Runs `fit`, `goal`, plausible rivers and `plan` on records unlike the Kuskokwim's, against their known truth.

    /usr/bin/python3 scripts/checks/unlike_rivers.py build/runrecon [RECORDS]
    /usr/bin/python3 scripts/checks/unlike_rivers.py build/runrecon [RECORDS] --goals

The records have harvest rates from 5% to 80%, 2 to 60 projects, 12 to 60 years, precise or vague run estimates, and
fish in ones or in millions. `--goals` measures only the coverage of `goal --method life-cycle --rescale`, on records of
35 years with vague run estimates, at low harvest rates and at high ones. The exit status is 1 if a check fails.
"""
from __future__ import annotations

import argparse
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from simulated_stocks import AGES, Refused, Stocks, ask, observe, rates_around, write_csv

LAST_YEAR = 2024
PHI, SIGMA = 0.4, 0.35
Measures = dict[str, float]


@dataclass(frozen=True)
class Kind:
    seed: int
    rate: float
    projects: int = 4
    years: int = 35
    run_cv: float = 0.25
    run_estimates: int = 1
    unit: float = 1


def random_kind(seed: int) -> Kind:
    random = np.random.default_rng([seed, 0])
    return Kind(seed, round(random.uniform(0.05, 0.8), 2), round(2 * 30**random.uniform()),
                int(random.integers(12, 61)), float(random.choice([0.03, 0.25])), int(random.integers(1, 7)),
                float(random.choice([1, 1, 1e6])))


class Record:
    """One stock's files in a folder, and its truth. It is productive enough to bear its harvest rate."""

    def __init__(self, kind: Kind, folder: Path):
        random = np.random.default_rng([kind.seed, 1])
        log_alpha = max(1.5, 1 - np.log(1 - kind.rate)) + random.uniform(0, 0.4)
        beta = log_alpha / 10**random.uniform(4.7, 6.7)
        rates = rates_around(kind.rate, kind.years, random)
        by_age = Stocks(np.array([log_alpha]), np.array([beta]), PHI, SIGMA).live(rates, random)[:, 0] / kind.unit
        self.folder, self.runs = folder, by_age.sum(axis=1)
        spawners = np.linspace(0, 1 / beta, 10_001)
        yields = spawners * np.expm1(log_alpha + SIGMA**2 / (2 * (1 - PHI**2)) - beta * spawners)
        self.s_msy = spawners[np.argmax(yields)] / kind.unit

        years = np.arange(LAST_YEAR - kind.years + 1, LAST_YEAR + 1)
        shares = random.uniform(0.2, 0.8, kind.projects) / kind.projects
        counts = observe(np.outer((1 - rates) * self.runs, shares), 0.2, random)
        counts[:-1, 1:][random.uniform(size=(kind.years - 1, kind.projects - 1)) < 0.15] = np.nan
        tagging = observe(self.runs, kind.run_cv, random)
        tagging[random.permutation(kind.years)[kind.run_estimates:]] = np.nan
        fish = np.column_stack([rates * self.runs, tagging, kind.run_cv * tagging, counts])
        self.weirs = [f"w{p + 1}" for p in range(kind.projects)]
        self.data = write_csv(folder / "record.csv", ["year", "harvest", "tagging", "tagging.sd", *self.weirs],
                              np.column_stack([years, fish.round() if kind.unit == 1 else fish]).tolist())
        (folder / "record.river.toml").write_text(
            '[columns]\nharvest = {role = "harvest"}\ntagging = {role = "run_estimate"}\n'
            '"w*" = {role = "escapement_index", kind = "weir"}\n')
        samples = [random.multinomial(200, row / row.sum()) / 200 for row in by_age]
        self.ages = write_csv(folder / "ages.csv", ["return_year", *(f"age{age}" for age in AGES), "age_sample"],
                              [[year, *sample, 200] for year, sample in zip(years, samples)])

    def study(self, more: str) -> Path:
        path = self.folder / "study.toml"
        path.write_text(f'template = "record.csv"\nlast_year = {LAST_YEAR + 4}\n'
                        f'[scenarios.ours]\npreset = "plausible"\n{more}')
        return path


def check_fit(program: str, record: Record) -> Measures:
    runs = ask(program, "fit", record.data, "--format=json")["runs"]
    return {"holds": float(np.mean([row["lower95"] <= true <= row["upper95"] for row, true in zip(runs, record.runs)]))}


def check_goal(program: str, record: Record) -> Measures:
    row = ask(program, "goal", record.ages, "--method=life-cycle", "--rescale", record.data, "--threads=1",
              "--table=estimates", "--format=json")["estimates"][0]
    return {"holds": row["lower95"] <= record.s_msy <= row["upper95"],
            "log_error": np.log(row["estimate"] / record.s_msy)}


def check_rivers(program: str, record: Record) -> Measures:
    """With a life cycle if the record is long enough for one. `jump` is the log of the next run over the last five."""
    out = record.folder / "rivers.h5"
    ages = 'plausible.ages = "ages.csv"\n' if len(record.runs) >= 20 else ""
    ask(program, "run", record.study(ages), "--replicates=100", "--threads=1", "--out", out, "--force")
    with h5py.File(out) as file:
        runs = file["truth/ours/run"][()]
    years = len(record.runs)
    lower, upper = np.quantile(runs[:, :years], [0.025, 0.975], axis=0)
    past, future = np.log(runs[:, years - 5:years]).mean(axis=1), np.log(runs[:, years])
    return {"holds": float(np.mean((lower <= record.runs) & (record.runs <= upper))),
            "jump": float(np.median(future - past)), "tie": np.corrcoef(past, future)[0, 1]}


def check_plan(program: str, record: Record) -> Measures:
    """`gap` is the current programme's error in the plan less that in the study that it writes, in standard errors."""
    costs = ", ".join(f"{weir} = 1" for weir in record.weirs[:3])
    written, out = record.folder / "plans.toml", record.folder / "plans.h5"
    study = record.study(f"[plan]\nfrom = {LAST_YEAR + 1}\nbudgets = [2]\ncosts = {{{costs}}}\n")
    plan = ask(program, "plan", study, "--replicates=60", "--threads=1", "--out", written, "--report",
               record.folder / "plans.html", "--force", "--format=json")
    ask(program, "run", written, "--threads=1", "--out", out, "--force")
    row = next(row for row in ask(program, "summary", out, "--format=json")["overall"] if row["design"] == "current")
    current = plan["current"][0]
    return {"gap": (current["error"] - row["mean_error"]) / np.hypot(current["mcse"], row["mean_error_mcse"]),
            "overspent": (plan["frontier"][0]["cost"] or 0) > 2}


CHECKS = {"fit": check_fit, "goal": check_goal, "rivers": check_rivers, "plan": check_plan}
# Records that are truly too poor for a life cycle, or that must first be converted.
FAIR_REFUSALS = ("too few broods", "no contrast", "in fish")


def run_checks(program: str, kinds: list[Kind], names: list[str]) -> bool:
    """Prints a line for each record and a summary for each check, and says whether all passed."""
    found: dict[str, dict[str, list[Any]]] = {name: defaultdict(list) for name in names}
    for kind in kinds:
        print(kind)
        with tempfile.TemporaryDirectory() as folder:
            record = Record(kind, Path(folder))
            for name in names:
                try:
                    measures: Measures = {**CHECKS[name](program, record), "refused": 0.0}
                    print(f"  {name}:", ", ".join(f"{key} {value:.2f}" for key, value in measures.items()), flush=True)
                except Refused as reason:
                    measures = {} if any(fair in str(reason) for fair in FAIR_REFUSALS) else {"refused": 1}
                    print(f"  {name}: {reason}", flush=True)
                for key, value in measures.items():
                    found[name][key].append(value)
    passed = True
    for name, values in found.items():
        good = (np.mean(values["refused"] or 0) <= 0.05 and np.mean(values["holds"] or 1) >= 0.88
                and abs(np.median(values["jump"] or 0)) < 0.15 and np.max(np.abs(values["gap"] or 0)) < 4
                and not any(values["overspent"]))
        means = ", ".join(f"{key} {np.mean(each):.3f}" for key, each in values.items() if each)
        print(f"{'PASS' if good else 'FAIL'} {name}, means of {len(values['refused'])} records: {means}", flush=True)
        passed = passed and bool(good)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program")
    parser.add_argument("records", type=int, nargs="?")
    parser.add_argument("--goals", action="store_true")
    arguments = parser.parse_args()
    if not arguments.goals:
        kinds = [random_kind(seed + 1) for seed in range(arguments.records or 30)]
        return 0 if run_checks(arguments.program, kinds, list(CHECKS)) else 1
    low = [Kind(seed + 1, 0.1) for seed in range(arguments.records or 100)]
    high = [replace(kind, seed=kind.seed + len(low), rate=0.7) for kind in low]
    return 0 if all([run_checks(arguments.program, kinds, ["goal"]) for kinds in (low, high)]) else 1


if __name__ == "__main__":
    sys.exit(main())
