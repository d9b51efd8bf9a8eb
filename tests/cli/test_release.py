"""The same seed gives the first release's truths and data, and its fits.

tests/data/release-1.json holds what `observe` returns for that release (commit e47b600).
"""
import hashlib
import json
from pathlib import Path

import pytest

from conftest import ROOT, runrecon, table
from read_results import read_fits

RELEASE = json.loads((ROOT / "tests" / "data" / "release-1.json").read_text())


def observe(name):
    if " " in name:
        return {"numbers": list(table(*name.split()).select_dtypes("number").stack())}
    runrecon("simulate", name, "--replicate", 2, "--out", "sim", "--force")
    # The Nushagak model was corrected, and its first edition has another name.
    model = ["--set", "estimators=['nushagak-2020-all-values']"] if name == "nushagak" else []
    runrecon("run", name, "--replicates", 2, "--out", "a.h5", "--force", *model)
    files = sorted(Path("sim").rglob("*.csv"))
    fits = read_fits("a.h5").query("replicate == 2").dropna(subset="nll")
    return {"data": hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest(),
            "nrmse": list(fits.nrmse), "nll": list(fits.nll)}


@pytest.mark.parametrize("name", RELEASE)
def test_the_numbers_are_the_first_releases(name):
    for part, values in observe(name).items():
        assert values == pytest.approx(RELEASE[name][part], rel=1e-9, abs=1e-9), part
