"""Salmon stocks whose truth is known, for the checks of goals, fits and plans. They share no code with the program."""
from __future__ import annotations

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
AGES, MATURITY, CONCENTRATION = (4, 5, 6), (0.25, 0.45, 0.3), 50
BURN_IN = 50


@dataclass
class Stocks:
    """Ricker stocks that share a fishery, a maturity, and a part of their autocorrelated luck."""
    log_alpha: Floats
    beta: Floats
    phi: float
    sigma: float
    rho: float = 0

    def live(self, rates: Floats, random: np.random.Generator) -> Floats:
        """The runs, [year, stock, age], under these harvest rates. A burn-in before them repeats the rates."""
        rates = np.concatenate([np.resize(rates, BURN_IN), rates])
        count = len(self.beta)
        fish = np.zeros((len(rates) + max(AGES), count, len(AGES)))
        fish[:max(AGES)] = np.outer(self.log_alpha / self.beta, MATURITY)
        residuals = np.zeros(count)
        for t, rate in enumerate(rates):
            spawners = (1 - rate) * fish[t].sum(axis=1)
            shocks = np.sqrt(self.rho) * random.normal() + np.sqrt(1 - self.rho) * random.normal(size=count)
            residuals = self.phi * residuals + self.sigma * shocks
            recruits = spawners * np.exp(self.log_alpha - self.beta * spawners + residuals)
            for a, share in enumerate(random.dirichlet(CONCENTRATION * np.array(MATURITY))):
                fish[t + AGES[a], :, a] = share * recruits
        return fish[BURN_IN:len(rates)]


def rates_around(mean: float, years: int, random: np.random.Generator) -> Floats:
    """Harvest rates whose logits have an SD of 0.4."""
    odds: Floats = mean / (1 - mean) * random.lognormal(0, 0.4, years)
    return odds / (1 + odds)


def observe(fish: Any, cv: float, random: np.random.Generator) -> Floats:
    """Lognormal, with the truth as its median."""
    seen: Floats = fish * random.lognormal(0, np.sqrt(np.log1p(cv**2)), np.shape(fish))
    return seen


def write_csv(path: Path, header: list[str], rows: list[list[Any]]) -> Path:
    def cell(value: Any) -> str:
        return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.10g}"
    path.write_text("\n".join(",".join(map(cell, row)) for row in [header, *rows]) + "\n", encoding="utf-8")
    return path


class Refused(Exception):
    """The program gave a reason and no answer."""


def ask(program: str, *words: Any) -> Any:
    """A command's answer, if it was asked for as JSON."""
    done = subprocess.run([program, *map(str, words)], capture_output=True, text=True)
    if done.returncode != 0:
        raise Refused(done.stderr.strip().splitlines()[-1] if done.stderr.strip() else f"status {done.returncode}")
    return json.loads(done.stdout) if "--format=json" in words else None
