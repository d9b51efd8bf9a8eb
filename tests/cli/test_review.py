"""`review`: a model against itself, planted faults, and its numbers against the commands that it prints."""

import html
import json
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import command, document, refusal, runrecon, table, write
from test_proposal import river
from test_verdicts import fits_a_terminal

DATA = "kuskokwim-2017"
FEW = "--replicates", 10


def review(old, new, data=DATA):
    return document("review", old, new, "--data", data, *FEW)


def findings(result, kind):
    return [one["finding"] for one in result["findings"] if one["kind"] == kind]


def skipped(result):
    return {one["check"]: one["reason"] for one in result.get("skipped", [])}


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    report = tmp_path_factory.mktemp("review") / "review.html"
    words = command("review", "negbin-2014", "lognormal-2018", "--data", DATA, *FEW, "--report", report,
                    "--format", "json")
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout), report.read_text(encoding="utf-8")


def test_the_printed_commands_run_and_give_the_simulated_numbers(panel):
    result, page = panel
    write("review.toml", result["study"])
    assert page.count("<svg") >= 6 and result["study"] in html.unescape(page)
    for one in result["commands"]:
        assert one["command"] in html.unescape(page)
        runrecon(*shlex.split(one["command"])[1:])
    ours = pd.DataFrame(result["simulated"]).set_index(["scored_as", "measure", "river", "programme"]).sort_index()
    for scored, words in (("first-published", ()), ("final", ("--score-as", "final", "--years", "1976-"))):
        overall = table("summary", "review.h5", *words, "--table", "overall")
        for row in overall[overall.design == "full"].itertuples():
            mine = ours.loc[scored, "mean_error", row.scenario, "full"]
            assert mine[row.estimator] == pytest.approx(row.mean_error, rel=0.02 if row.failed else 1e-9)
        for row in overall.itertuples() if scored == "final" else ():
            assert ours.loc[scored, "failed", row.scenario, row.design][row.estimator] == pytest.approx(
                (row.failed + row.collapsed) / row.fits)


def test_the_record_gives_the_memos_finding_and_the_years_whose_status_changes(panel):
    result, _ = panel
    left_out = pd.DataFrame(result["leave_out_runs"]).set_index(["model", "case", "year"]).change
    # The memo: both models depend on the recent estimates, most of all in 2014, and the revised one less.
    assert left_out["old", "none", 2014] > left_out["new", "none", 2014] > 0
    old, new = (table("fit", DATA, "--model", model).set_index("year").escapement
                for model in ("negbin-2014", "lognormal-2018"))
    differs = np.digitize(old, [65000, 120000]) != np.digitize(new, [65000, 120000])
    assert [one["year"] for one in result["goal_changes"]] == list(old.index[differs]) != []
    assert skipped(result) == {"AIC": "the two models fit different data"}


def test_a_model_is_equivalent_to_itself():
    result = review("negbin-2014", "negbin-2014")
    assert "equivalent throughout" in result["headline"][0] and "settle" not in " ".join(findings(result, "doubt"))
    assert findings(result, "gain") == findings(result, "cost") == result["changes"] == []
    assert {one["difference"] for one in result["simulated"]} == {0}


@pytest.mark.parametrize("fault, words", [
    ('fixed."log_k[w.kog]" = 3.5', r"fixes log_k\[w.kog\] at 3.50, which the record contradicts"),
    ('preset = "negbin-2014"\nfishery.allow_impossible_rates = true', r"the new model has \d+ solutions"),
])
def test_a_planted_fault_is_the_main_cost_and_the_reverse_change_gains_it(fault, words):
    write("fault.toml", fault)
    done = runrecon("review", "lognormal-2018", "fault.toml", "--data", DATA, *FEW, brief=True)
    assert fits_a_terminal(done) and "adopt" not in done.stdout
    assert re.search("Risk: [^:]*" + words, " ".join(" ".join(done.stdout.splitlines()[:8]).split()))
    if "fixed" in fault:
        assert re.search(words, review("fault.toml", "lognormal-2018")["headline"][1])


def test_intervals_half_as_wide_are_the_main_cost():
    # Four times the objective has the same minimum, and half the standard errors.
    result = review("lognormal-2018", write("narrow.toml", 'weights = { "*" = 4, fishery = 4 }'))
    assert re.match("Risk: .*intervals that hold the truth worsens", result["headline"][2])
    assert "The new intervals are 50% as wide." in findings(result, "fact")


def test_the_error_is_never_left_out_of_the_answer():
    result = review("negbin-2014", "lognormal-2018")
    assert re.search(r"error (in a year's run )?(falls|rises)", " ".join(result["headline"]))


def test_the_proposal_is_compared_by_its_totals_and_what_is_untested_is_said():
    river()
    result = review("lognormal-2018", "adfg-2024-proposal", "river.csv")
    runs = pd.DataFrame(result["runs"])
    totals = table("fit", "river.csv", "--model", "adfg-2024-proposal").total_run
    assert list(runs.run[runs.model == "new"]) == list(totals)
    doubts = " ".join(findings(result, "doubt"))
    assert "Nothing here tests the addition of Eek River" in doubts and "share no run estimate" in doubts
    assert "is simulated as biased" in doubts and result["tests"][0]["name"] == "stable"
    assert re.search(r"noisy_sonar\]  # if the sonar errs by \d+%, as on record", result["study"])
    # Without the estimates of 2015-2017, the proposal has no scale until the sonar starts.
    assert 'score_years = "2018-"' in result["study"] and "sonar.detection = 0.8" in result["study"]


def test_series_that_the_record_lacks_are_simulated():
    result = review("lognormal-2018", "adfg-2024-proposal")
    assert "the record has no sonar or tmr or mr" in findings(result, "doubt")[0]
    assert "Cross-validation for the new model" in skipped(result)
    simulated = pd.DataFrame(result["simulated"])
    failed = simulated.query("measure == 'failed' and programme == 'full' and scored_as == 'final'")
    assert failed.new.max() < 0.5


def test_a_record_that_cannot_be_simulated_is_still_reviewed():
    data = pd.read_csv(write("all.csv", runrecon("show", DATA).stdout), comment="#")
    data[data.Year != 1980].to_csv("gap.csv", index=False)
    result = review("lognormal-2018", "negbin-2014", "gap.csv")
    assert "without gaps" in skipped(result)["All simulated rivers"] and "simulated" not in result
    assert "No river could be simulated" in " ".join(findings(result, "doubt"))


def test_another_rivers_goal_and_the_readers_notes_reach_the_terminal():
    rows = [f"{2000 + y},900,{500 + 37 * (y * 7 % 11)},{800 + 61 * (y * 5 % 7)},3,{'5000,400' if y < 2 else ','}"
            for y in range(12)]
    write("creek.csv", "\n".join(["Year,H.Sub,w.one,w.two,weather,In.river,In.river.sd", *rows]))
    write("pooled.toml", 'counts.dispersion = "single"')
    done = runrecon("review", "pooled.toml", "pooled.toml", "--data", "creek.csv", *FEW)
    assert "Caution: No year's escapement is within the goal" in done.stdout
    assert "Note: Columns not used: weather" in done.stderr


def test_any_project_name_can_be_simulated():
    write("colon.csv", runrecon("show", DATA).stdout.replace("w.kog", "w.Kogrukluk: upper"))
    result = review("lognormal-2018", "negbin-2014", "colon.csv")
    assert "thinned" in {one["programme"] for one in result["simulated"]}


def test_each_change_of_a_bundle_has_the_effect_that_it_has_alone():
    write("one.toml", 'counts.dispersion = "single"')
    write("both.toml", 'counts.dispersion = "single"\nweights."In.river" = 0.1')
    alone, bundled = (review("lognormal-2018", name)["steps"] for name in ("one.toml", "both.toml"))
    (step,) = (one for one in bundled if one["step"] == "counts.dispersion")
    old, new = (table("fit", DATA, "--model", model).run for model in ("lognormal-2018", "one.toml"))
    assert step["mean_change"] == pytest.approx((new / old - 1).mean())
    assert len(bundled) == 3 and step["difference"] == pytest.approx(alone[-1]["difference"])


def test_bad_input_is_refused_before_any_work():
    assert "lognormal-2018" in refusal("review", "lognormal-2081", "negbin-2014", "--data", DATA)
    slip = write("slip.toml", 'fixed."log_k[w.none]" = 3')
    assert "slip.toml, line 1" in refusal("review", "negbin-2014", slip, "--data", DATA)
    write("kept.html", "mine")
    assert "--force" in refusal("review", "negbin-2014", "negbin-2014", "--data", DATA, "--report", "kept.html")
    assert Path("kept.html").read_text() == "mine"
