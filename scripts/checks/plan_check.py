"""Sets `runrecon plan` beside the best of all 1,024 designs of ten candidates, for docs/how-to/plans.md.

    /usr/bin/python3 scripts/checks/plan_check.py build/runrecon

Each problem has random costs. The designs are scored by `runrecon run`, under other seeds than the search's:
all of them on a few replicates, and then each budget's best ten, and the plan's choice, on many.
"""
from __future__ import annotations

import itertools
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from read_results import read_summary

CANDIDATES = "w.kwe w.tul w.geo w.kog w.tak a.sla a.kip a.ank a.hlt a.slp".split()
RIVER = """template = "kuskokwim-2020"
last_year = 2030
score_years = "2021-"
scenarios.river.preset = "calibrated"
"""
CLOSED = 'drop = ["type=weir:2021-", "type=aerial:2021-"]\n'
Design = tuple[str, ...]


def errors(program: str, folder: Path, designs: list[Design], replicates: int, seed: int) -> dict[Design, float]:
    tables = (f"[designs.d{n}]\n{CLOSED}" + "".join(f'add."{name}".years = "2021-"\n' for name in design)
              for n, design in enumerate(designs))
    (folder / "all.toml").write_text(f"replicates = {replicates}\nseed = {seed}\n{RIVER}" + "".join(tables))
    subprocess.run([program, "run", folder / "all.toml", "--out", folder / "all.h5", "--force"],
                   check=True, capture_output=True)
    return dict(zip(designs, read_summary(str(folder / "all.h5")).mean_error))


def plans(program: str, folder: Path, costs: dict[str, int], seed: int) -> dict[int, Design]:
    budgets = [round(share * sum(costs.values())) for share in (0.2, 0.4, 0.65)]
    others = [f"{name}:2021-" for name in "a.kwe a.kis a.hlk a.osk a.che a.pit a.ber".split()]
    (folder / "plan.toml").write_text(
        f"seed = {seed}\n{RIVER}designs.base.drop = {others}\n[plan]\nfrom = 2021\nbudgets = {budgets}\n"
        + "".join(f'costs."{name}" = {cost}\n' for name, cost in costs.items()))
    found = subprocess.run([program, "plan", "plan.toml", "--format", "json", "--force"], cwd=folder,
                           check=True, capture_output=True)
    return {row["budget"]: tuple(name for name in CANDIDATES if name in row["projects"].split())
            for row in json.loads(found.stdout)["frontier"]}


def main(program: str, folder: Path) -> None:
    designs = [design for size in range(1, 11) for design in itertools.combinations(CANDIDATES, size)]
    rough = errors(program, folder, designs, 300, 1001)  # the 1,024th design is empty, and has no estimates
    cases: list[tuple[str, Design, list[Design]]] = []
    for seed in 10, 20, 30, 40:
        chance = random.Random(seed)
        costs = {name: chance.randint(20, 150) if name[0] == "w" else chance.randint(3, 40) for name in CANDIDATES}
        for budget, chosen in plans(program, folder, costs, seed).items():
            affordable = [design for design in designs if sum(costs[name] for name in design) <= budget]
            cases.append((f"seed {seed}, budget {budget}", chosen, sorted(affordable, key=rough.__getitem__)[:10]))
    fine = errors(program, folder, sorted({one for _, chosen, best in cases for one in (chosen, *best)}), 4000, 1002)
    for name, chosen, best in cases:
        print(f"{name}: {fine[chosen] / min(fine[one] for one in (chosen, *best)) - 1:.2%} above the best")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(str(Path(sys.argv[1]).resolve()), Path(scratch))
