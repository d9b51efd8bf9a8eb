"""Designs that age fish."""

import json
import sys
from pathlib import Path

import pandas as pd
from conftest import ROOT, document, refusal, runrecon, table, write

AGES = ["age4", "age5", "age6", "age7"]
DESIGNS = """score_goals = true
designs.plain = {}
designs.few.ages = {sample = 50, years = "1990-"}
designs.many.ages.sample = 5000
"""


def test_samples_follow_the_true_ages_and_change_nothing_else():
    runrecon("simulate", write("study.toml", DESIGNS + "scenarios.river = {}"), "--out", "out")
    plain, few, many, truth = (pd.read_csv(f"out/river/{name}.csv", index_col=0)
                               for name in ("plain", "few", "many", "truth"))
    pd.testing.assert_frame_equal(few.drop(columns=AGES), plain)
    assert few.loc[:1989, AGES].isna().all(axis=None) and (few.loc[1990:, AGES].sum(axis=1) == 50).all()
    expected = 5000 * truth[AGES].div(truth.run, axis=0)
    # Chi-squared on 42 x 3 degrees of freedom, whose SD is 16.
    assert 80 < ((many[AGES] - expected)**2 / expected).sum().sum() < 180
    for command in ("fit", "forecast"):
        pd.testing.assert_frame_equal(table(command, "out/river/few.csv"), table(command, "out/river/plain.csv"))
    assert "No estimator uses the age samples" in runrecon("run", "study.toml", "--check").stderr


def test_a_manager_gets_the_samples_so_far():
    write("spy.py", """import csv, sys
rows = list(csv.DictReader(sys.stdin))
with open("seen.txt", "a") as seen:
    print(rows[-1]["Year"], *(rows[-1][f"age{age}"] for age in range(4, 8)), file=seen)
print("year,run", *(row["Year"] + ",400000" for row in rows), sep="\\n")
""")
    runrecon("simulate", write("study.toml", f"""last_year = 2020
scenarios.river.management = {{from = 2018, target_escapement = 90000}}
designs.aged.ages.sample = 200
estimators.spy.external.command = [{json.dumps(sys.executable)}, "spy.py"]
"""), "--out", "out")
    seen = pd.read_csv("seen.txt", sep=" ", names=["Year", *AGES], index_col=0)
    final = pd.read_csv("out/river/aged/spy.csv", index_col=0)[AGES]
    pd.testing.assert_frame_equal(seen, final.loc[2017:2019])
    assert (final.sum(axis=1) == 200).all()


def test_samples_that_cannot_be_taken_are_refused():
    def check(text):
        return refusal("run", write("study.toml", text), "--check")

    message = check('designs.aged.ages.sample = 9\nscenarios.fitted.truth_from = "lognormal-2018"')
    assert "line 1" in message and "'fitted' has no ages" in message
    assert "number of fish" in check('designs.aged.ages.years = "1990-"')
    assert "none of the years" in check('designs.aged.ages = {sample = 9, years = "2050-"}')


def test_the_example_in_r_uses_them():
    runrecon("run", Path(ROOT, "examples", "age-study.toml"), "--replicates", 2, "--out", "out.h5")
    overall = pd.DataFrame(document("summary", "out.h5")["overall"]).set_index("design")
    assert (overall.used == 2).all() and overall.nrmse["ages"] != overall.nrmse["no_ages"]
