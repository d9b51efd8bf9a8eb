"""The bias and coverage of `goal --method mixed-stock` on simulated stocks, for docs/how-to/mixed-stock.md.

    /usr/bin/python3 scripts/checks/mixed_stock_coverage.py build/runrecon [TABLES]

The stocks vary as the operating model's do by default, and are counted about as sparsely as the Kuskokwim's.
"""
from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
from simulated_stocks import AGES, Refused, Stocks, ask, observe, rates_around, write_csv


def reference_points(stocks: Stocks) -> dict[str, float]:
    """At the greatest total yield, without a bias correction."""
    rates = np.arange(100)[:, None] / 100
    spawners = np.maximum(0, (stocks.log_alpha + np.log1p(-rates)) / stocks.beta)
    best = int(np.argmax((spawners * rates / (1 - rates)).sum(axis=1)))
    overfished = rates[best] - np.log1p(-rates[best]) > stocks.log_alpha
    return {"s_msy": float(spawners[best].sum()), "overfished": float(overfished.mean())}


def simulate(path: Path, seed: int, count: int = 8, years: int = 36, unit: float = 1) -> dict[str, float]:
    """Writes a table, and returns its truth. Every second stock has a weir and ages in the later half of the years."""
    random = np.random.default_rng(seed)
    log_alpha = random.normal(np.log(4), 0.32, count)
    stocks = Stocks(log_alpha, log_alpha / random.lognormal(np.log(8000), 0.9, count) * unit, 0.3, 0.67, 0.2)
    rates = rates_around(0.42, years, random)
    fish = stocks.live(rates, random)
    blank = [np.nan] * len(AGES)
    rows = [["all", 1981 + t, np.nan, np.nan, observe(rates[t] * fish[t].sum(), 0.08, random), 0.08, *blank]
            for t in range(years)]
    for j in range(count):
        for t in range(years):
            has_weir = j % 2 == 0 and t >= years // 2
            if has_weir or (j % 2 == 1 and random.uniform() < 0.6):
                cv, run = 0.05 if has_weir else 0.15, fish[t, j].sum()
                sample = random.multinomial(150, fish[t, j] / run).tolist() if has_weir else blank
                counted = observe((1 - rates[t]) * run, cv, random)
                rows.append([f"Creek {j + 1}", 1981 + t, counted, cv, np.nan, np.nan, *sample])
    header = ["stock", "year", "escapement", "escapement_cv", "harvest", "harvest_cv"]
    write_csv(path, header + [f"age{age}" for age in AGES], rows)
    return reference_points(stocks)


def main(program: str, tables: int) -> None:
    found: dict[str, list[tuple[float, bool]]] = {"s_msy": [], "overfished": []}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "stocks.csv")
        for seed in range(1, tables + 1):
            truth = simulate(path, seed)
            try:
                answer = ask(program, "goal", path, "--method=mixed-stock", "--threads=1",
                             "--table=estimates", "--format=json")
            except Refused as reason:
                print(f"Table {seed}: {reason}", flush=True)
                continue
            for row in answer["estimates"]:
                if (true := truth.get(row["quantity"])) is not None:
                    error = row["estimate"] / true - 1 if row["quantity"] == "s_msy" else row["estimate"] - true
                    holds = row["lower95"] <= true <= row["upper95"]
                    found[row["quantity"]].append((error, holds))
                    print(f"Table {seed}, {row['quantity']}: error {error:+.3f}, held: {holds}", flush=True)
    for name, rows in found.items():
        errors = [error for error, _ in rows]
        print(f"{name}: {sum(holds for _, holds in rows)} of {len(rows)} intervals hold the truth. "
              f"The error has a mean of {np.mean(errors):+.1%} "
              f"(standard error {np.std(errors, ddof=1) / np.sqrt(len(rows)):.1%}), "
              f"and runs from {min(errors):+.1%} to {max(errors):+.1%}.")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 30)
