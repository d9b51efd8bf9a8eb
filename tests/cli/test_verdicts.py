"""Conclusions that a manager could act on."""
import re
import shutil
from pathlib import Path

import h5py
import pytest

from conftest import ROOT, refusal, runrecon, table, write
from read_results import read_runs, read_summary

STUDIES = sorted(path.stem for path in ROOT.glob("scenarios/bundled/*.toml"))


def answer_to(text):
    runrecon("run", write("s.toml", text), "--out", "a.h5", "--force")
    screen = runrecon("summary", "a.h5")
    return " ".join((screen.stdout + screen.stderr).split()), read_summary("a.h5", "contrasts").set_index("measure")


def test_closing_everything_loses_years():
    answer, contrasts = answer_to("""template = "kuskokwim-2020"
        last_year = 2030
        replicates = 30
        designs.all = {}
        designs.nothing.drop = ["type=weir:2021-", "type=aerial:2021-"]""")
    assert set(contrasts.verdict.drop("goals_unassessed")) == {"loses years"} and contrasts.years_lost.nrmse == 10
    assert answer.startswith("Study s Warning: 'nothing' loses the estimate in 10 of 55 years.")
    assert "harvest rate stays" in Path("a.html").read_text()
    with h5py.File("a.h5") as file:
        assert "harvest rate stays" in file.attrs["notes"]


def test_a_model_is_equivalent_to_itself_unless_the_margin_is_nothing():
    study = """replicates = 300
        estimators.lognormal-2018 = {}
        estimators.same = {model = "lognormal-2018", weights."type=weir" = 0.9999}\n"""
    assert set(answer_to(study)[1].verdict) == {"equivalent"}
    assert answer_to(study + "margin.errors = 0")[1].verdict.nrmse != "equivalent"


def test_a_wild_replicate_is_named_and_hides_nothing():
    answer, contrasts = answer_to("""scenarios.river.preset = "calibrated"
        designs.all = {}
        designs.no_aerial.drop = "type=aerial" """)
    with h5py.File("a.h5") as file:
        errors = file["fits/river/no_aerial/lognormal-2018/nrmse"][:]
    row = contrasts.loc["nrmse"]
    assert errors.max() > 20 and row.lower95 < 0 and row.replicates == 100
    assert (row.verdict, row.dominant_replicates) == ("worse", str(errors.argmax() + 1))
    assert row.win_rate < 0.2 and f"Replicate {errors.argmax() + 1} dominates" in answer


def test_collapses_are_counted_by_estimator():
    answer, _ = answer_to("""replicates = 40
        scenarios.river.preset = "calibrated"
        estimators.lognormal-2018 = {}
        estimators.own_cv = {model = "lognormal-2018", counts.dispersion = "project"}""")
    collapsed = (read_runs("a.h5").query("estimator == 'own_cv' and year == 2017").status == 3).sum()
    assert collapsed > 0 and list(read_summary("a.h5").collapsed) == [0, collapsed]
    assert f"{collapsed} of 40 fits of own_cv collapsed" in answer


def test_a_river_is_higher_or_lower():
    _, contrasts = answer_to("scenarios.stable = {}\nscenarios.regimes.regimes.enabled = true")
    assert (contrasts.verdict.nrmse, contrasts.verdict.coverage) == ("higher", "lower")
    assert not {"better", "worse"} & set(contrasts.verdict)


def test_years_and_the_ranking_can_be_chosen_before_or_afterwards():
    study = "replicates = 60\ndesigns.all = {}\ndesigns.less.sweep.drop = ['a.tul', 'w.kog', 'w.geo']\n"
    runrecon("run", write("s.toml", study), "--out", "all.h5")
    answer, _ = answer_to("score_years = '2014-'\nrank_by = 'mean_error'\n" + study)
    chosen = "--years", "2014-2017", "--rank-by", "mean_error"
    for name in "overall", "contrasts", "ranking":
        assert table("summary", "all.h5", "--table", name, *chosen).equals(table("summary", "a.h5", "--table", name))
    errors = read_runs("all.h5").query("year >= 2014").assign(error=lambda runs: runs.relative_error.abs())
    means = errors.groupby("design").error.mean()
    ranking = read_summary("a.h5", "ranking")
    assert list(ranking.added) == pytest.approx(sorted(means.drop("all") - means["all"], reverse=True))
    assert ranking.label[2] == "Tuluksak aerial" and "scored on 2014-2017" in answer and "year's run" in answer
    assert "1976-2017" in refusal("summary", "all.h5", "--years", "2021-")
    assert "Did you mean 'mean_error'" in refusal("report", "all.h5", "--rank-by", "mean_eror")


def test_a_file_of_the_first_release_gets_the_new_measures_and_verdicts():
    shutil.copy(ROOT / "tests" / "data" / "format-1" / "results.h5", "old.h5")
    errors = read_runs("old.h5").query("design == 'all'").relative_error.abs()
    assert table("summary", "old.h5").mean_error[0] == pytest.approx(errors.mean())
    assert set(table("summary", "old.h5", "--table", "contrasts").verdict) == {"loses years"}


def fits_a_terminal(done, most=40):
    lines = (done.stdout + done.stderr).splitlines()
    before_table = re.split(r"\n\n(?=[^\n]*  )", done.stdout)[0]
    return len(lines) <= most and max(map(len, lines)) <= 100 and len(before_table.split()) <= 70


@pytest.mark.parametrize("study", STUDIES)
def test_the_answer_fits_a_terminal(study):
    done = runrecon("run", study, "--replicates", 2, "--out", "a.h5", brief=True)
    assert fits_a_terminal(done, 24 if study == "panel" else 40), done.stdout + done.stderr
    assert len(runrecon("summary", "a.h5", "--full").stdout) > len(done.stdout)


def test_long_names_and_many_rows_fit_too():
    write("s.toml", f"""replicates = 3
        scenarios.{"s" * 70}.sweep.process.sd = [0.1, 0.2, 0.3]
        designs.{"d" * 70}.sweep.random.lose_counts = {[n / 40 for n in range(25)]}""")
    done = runrecon("run", "s.toml", brief=True)
    assert fits_a_terminal(done) and "more rows" in " ".join(done.stdout.split())
