"""A few of the records of scripts/checks/unlike_rivers.py, chosen for their extremes."""

from dataclasses import replace
from pathlib import Path

import pytest
from conftest import PROGRAM, document
from unlike_rivers import Kind, Record, check_fit, check_goal, check_plan, check_rivers

LIGHTLY_FISHED = Kind(1, rate=0.05)
SHORT = Kind(2, rate=0.8, projects=2, years=12, run_cv=0.03, run_estimates=3)


def record(kind):
    return Record(kind, Path.cwd())


@pytest.mark.parametrize("kind", [LIGHTLY_FISHED, Kind(3, 0.4, projects=60, years=60, run_estimates=6)])
def test_a_fit_holds_most_true_runs(kind):
    assert check_fit(PROGRAM, record(kind))["holds"] > 0.75


@pytest.mark.parametrize("rate", [0.05, 0.8])
def test_the_harvest_rates_do_not_pull_on_a_vague_scale(rate):
    river = record(replace(LIGHTLY_FISHED, rate=rate))
    assert check_goal(PROGRAM, river)["holds"]


def test_a_scale_that_rests_on_a_bound_is_not_taken_as_known():
    river = record(replace(LIGHTLY_FISHED, rate=0.8))
    goal = document("goal", river.ages, "--rescale", river.data)
    assert "rests on a bound" in " ".join(goal["headline"])
    assert goal["estimates"][0]["upper95"] > river.s_msy > 1.5 * goal["s_msy"]


@pytest.mark.parametrize("rate, is_vague", [(0.1, False), (0.7, True)])
def test_a_vague_scale_is_a_warning(rate, is_vague):
    river = record(Kind(110, rate))
    goal = document("goal", river.ages, "--rescale", river.data, "--draws", 100)
    assert ("known only within a factor" in " ".join(goal["headline"])) == is_vague


def test_a_rivers_future_follows_from_its_own_past():
    found = check_rivers(PROGRAM, record(LIGHTLY_FISHED))
    # Unrelated draws would give a correlation within 0.2 of zero, and the uniform prior a third of the run.
    assert found["tie"] > 0.35 and abs(found["jump"]) < 0.4 and found["holds"] > 0.75


def test_a_plan_agrees_with_the_study_that_it_writes():
    found = check_plan(PROGRAM, record(SHORT))
    assert abs(found["gap"]) < 4 and not found["overspent"]
