"""Series with errors of their own, estimates of a share, and values that a model leaves out."""
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from conftest import ROOT, document, refusal, runrecon, table, write
from read_results import read_rivers

SHARE = 'preset = "state-space"\nuse_estimates = ["counter", "upriver"]'


def river():
    """A counter, fish wheels whose CV is 0.05 or 0.5 by turns, and tagging of 80% of the escapement."""
    random, years = np.random.default_rng(1), np.arange(1991, 2021)
    run = 1e5 * np.exp(0.4 * random.normal(size=30))
    data = pd.DataFrame({"harvest": 0.3 * run}, index=pd.Index(years, name="Year"))
    for name, fish, cv, first in (("counter", run, 0.03, 2011), ("wheels", 0.4 * run, 0.05 + 0.45 * (years % 2), 0),
                                  ("upriver", 0.56 * run, 0.08, 2005), ("weir", 0.05 * run, 0.3, 0),
                                  ("tower", 0.03 * run, 0.3, 0)):
        data[name] = np.where(years >= first, fish * np.exp(cv * random.normal(size=30)), np.nan)
        if name not in ("weir", "tower"):
            data[name + ".sd"] = cv * data[name]
    data.round().to_csv("r.csv")
    write("r.river.toml", """[columns]
        harvest.role = "harvest"
        counter.role = "run_estimate"
        wheels.role = "run_index"
        upriver = { role = "escapement_estimate", on_request = true }
        weir = { role = "escapement_index", kind = "weir" }
        tower = { role = "escapement_index", kind = "weir" }""")
    return data.round(), run


def notes(*words):
    return " ".join(document("fit", *words)["notes"])


@pytest.mark.parametrize("preset", ["lognormal-2018", "state-space"])
def test_own_errors_weigh_the_years_and_an_unused_column_is_noted(preset):
    _, run = river()
    own = write("own.toml", f'preset = "{preset}"\nown_errors = true')
    assert "wheels.sd; one with own_errors = true" in notes("r.csv", "--model", preset)
    assert "wheels.sd" not in notes("r.csv", "--model", own)
    plain, weighed = (np.log(table("fit", "r.csv", "--model", model).run / run)[1:20:2] for model in (preset, own))
    assert weighed.std() < 0.6 * plain.std()


def test_an_own_variance_adds_to_the_estimated_one():
    data, _ = river()
    fit = document("fit", "r.csv", "--model", write("m.toml", 'own_errors = true\nfixed."log_cv[run_index]" = -2'))
    seen = pd.DataFrame(fit["residuals"]).query("series == 'wheels'")
    variance = np.log1p(np.exp(-4)) + np.log1p((data["wheels.sd"] / data.wheels).to_numpy() ** 2)
    assert np.allclose(seen.standardised, np.log(seen.observed / seen.fitted) / np.sqrt(variance))


def test_a_cv_column_that_no_setting_can_use_is_noted():
    river()[0].assign(**{"weir.cv": 0.1}).to_csv("r.csv")
    assert "does not use weir.sd" in notes("r.csv", "--model", write("m.toml", 'counts.likelihood = "negbin"'))


def test_the_state_space_model_and_its_rivers_take_a_constant_share():
    river()
    parameters = table("fit", "r.csv", "--model", write("m.toml", SHARE), "--table", "parameters")
    assert np.exp(parameters.set_index("parameter").estimate["log_share[upriver]"]) == pytest.approx(0.8, abs=0.06)
    write("s.toml", """template = "r.csv"
        template_model = "m.toml"
        last_year = 2220
        replicates = 1
        scenarios.ours = { preset = "plausible", plausible.rivers = 20 }
        designs.all.add.upriver.years = "2021-\"""")
    runrecon("run", "s.toml", "--out", "a.h5")
    shares = np.exp(read_rivers("a.h5").log_scale_upriver)
    assert shares.min() < 0.8 < shares.max() and shares.std() < 0.06
    runrecon("simulate", "s.toml", "--out", "sim")
    made, truth = (pd.read_csv(Path("sim/ours") / name).iloc[30:] for name in ("all.csv", "truth.csv"))
    assert (made.upriver / truth.escapement).median() == pytest.approx(shares[0], rel=0.025)


def test_a_collapse_names_the_model_to_try():
    assert "try --model state-space" in notes(ROOT / "examples/small-river.csv", "--drop", "tower")


def test_leaving_values_out_is_dropping_them_and_is_noted():
    river()
    model = write("m.toml", 'leave_out = ["weir:1995-1996"]')
    dropped = table("fit", "r.csv", "--drop", "weir:1995-1996")
    assert np.allclose(table("fit", "r.csv", "--model", model).run, dropped.run)
    assert "leaves out weir in 1995-1996" in notes("r.csv", "--model", model)
    said = notes("nushagak-2020")
    assert all(part in said for part in ("bendix in 1979-1980", "kingsalmon in 1997", "klutispaw in 1998", "inferred"))


@pytest.mark.parametrize("keys, cause", [
    ('leave_out = ["wier:1995"]', "weir"), ('leave_out = ["weir:1895"]', "names no year"),
    ("assumed_cvs.weir = 0.2", "estimates the CV"), ("assumed_cvs.counter = 0", "0.001")])
def test_a_rule_that_would_do_nothing_is_refused(keys, cause):
    river()
    assert cause in refusal("fit", "r.csv", "--model", write("m.toml", keys))
