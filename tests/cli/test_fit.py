"""Fits, diagnostics and forecasts of real data from the command line."""

import html
import re
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from conftest import ROOT, document, refusal, runrecon, table, write
from read_results import read_fits


def test_fit_gives_every_table_in_every_format():
    runs = table("fit", "kuskokwim-2017")
    assert list(runs.columns) == ["year", "run", "lower95", "upper95", "escapement", "log_run_se"]
    whole = document("fit", "kuskokwim-2017")
    assert whole["status"] == "converged" and whole["runs"][0]["run"] == runs.run[0]
    for name in "parameters", "objective", "residuals":
        assert len(table("fit", "kuskokwim-2017", "--table", name)) == len(whole[name]) > 0
    assert re.search(r"2017 +133,26\d", runrecon("fit", "kuskokwim-2017").stdout)


def test_aic_ranks_whole_densities_and_only_of_the_same_data():
    write("t.toml", "counts.likelihood = 'student-t'")
    whole = document("fit", "kuskokwim-2020", "--compare", "t.toml", "--compare", "negbin-2014")
    assert document("fit", "kuskokwim-2020", "--model", "t.toml")["nll"] < whole["nll"] - 20
    _, student, old = whole["comparison"]
    assert student["aic_difference"] == pytest.approx(10.1, abs=0.05) and student["verdict"] == "worse"
    assert old["aic_difference"] is None and old["verdict"] == "cannot be compared"
    assert whole["aic"] == 2 * 70 - 2 * whole["log_likelihood"]

    residuals = table("fit", "kuskokwim-2020", "--table", "residuals")
    sd = residuals.log_residual / residuals.standardised
    densities = np.exp(-residuals.standardised ** 2 / 2) / (sd * residuals.observed * np.sqrt(2 * np.pi))
    assert whole["log_likelihood"] == pytest.approx(np.log(densities).sum())
    assert document("fit", "kuskokwim-2020", "--model", write("w.toml", "weights.'a.*' = 0.5"))["aic"] is None


def test_no_limit_is_below_the_harvest():
    write("a.csv", "Year,H.Com,In.river,In.river.sd,w.aaa\n2001,9000,10000,2000,")
    assert table("fit", "a.csv").lower95[0] == 9000
    assert table("diagnose", "profile", "a.csv").wald_lower[0] == 9000
    write("e.toml", r"""external.command = ['sh', '-c', 'printf "year,run,se\n2001,10000,2000\n"']""")
    assert table("fit", "a.csv", "--model", "e.toml").lower95[0] == 9000
    assert table("fit", "a.csv", "--model", "e.toml", "--table", "covariance").covariance[0] == pytest.approx(4e6)


def test_data_that_only_their_sonar_could_scale_say_so():
    write("a.csv", "Year,H.Sub,H.Sub.l,sonar,sonar.sd\n2001,1000,800,10000,500\n2002,1000,800,12000,600")
    assert 'sonar.use = "absolute"' in document("fit", "a.csv", status=1)["reason"]


def test_the_sonar_model_adds_the_harvest_taken_below_the_sonar():
    write("a.csv", "Year,H.Com,H.Sub,H.Sub.l,sonar,sonar.sd\n2001,5000,1000,800,10000,500")
    assert table("fit", "a.csv", "--model", "lognormal-2018-sonar").run[0] == pytest.approx(15800)

    write("b.csv", """Year,H.Com,H.Sub,H.Sub.l,sonar,sonar.sd,w.aaa,w.bbb
        2001,5000,1000,800,10000,500,900,520
        2002,5000,1000,800,12000,600,1300,560
        2003,5000,1000,800,8000,400,700,450
        2004,5000,1000,800,15000,700,1600,690""")
    write("m.toml", "sonar.use = 'absolute'\nbounds.log_cv = [-2, 1]")
    assert round(table("fit", "b.csv", "--model", "m.toml").run[0]) == 15755


@pytest.mark.parametrize("data, model", [
    ("kuskokwim-2017", "negbin-2014"), ("nushagak-2020", "nushagak-2020"), ("kuskokwim-2020", "state-space")])
def test_the_covariance_of_the_runs_has_their_standard_errors_on_its_diagonal(data, model):
    pairs = table("fit", data, "--model", model, "--table", "covariance")
    matrix = pairs.pivot(index="year", columns="other_year", values="log_covariance").to_numpy()
    np.testing.assert_allclose(np.sqrt(np.diag(matrix)), table("fit", data, "--model", model).log_run_se)
    np.testing.assert_allclose(matrix, matrix.T)
    assert np.linalg.eigvalsh(matrix).min() > 0 and pairs.query("year != other_year").correlation.mean() > 0.01


def test_a_fit_gives_the_chance_of_the_goal_and_warns_of_the_takotna_counts():
    whole = document("fit", "kuskokwim-2020", "--report", "a.html")
    last = whole["runs"][-1]
    needed = NormalDist(np.log(last["run"]), last["log_run_se"]).cdf(np.log(65000 + last["run"] - last["escapement"]))
    assert whole["chance_goal_met"] == pytest.approx(1 - needed)
    page = Path("a.html").read_text()
    done = runrecon("fit", "kuskokwim-2020")
    for text in page, " ".join((done.stdout + done.stderr).split()), " ".join(whole["headline"] + whole["notes"]):
        for words in f"{1 - needed:.0%} chance that the goal was met", "too hopeful", "Takotna weir counts":
            assert text.count(words) == 1
    assert 'aria-label="Tuluksak weir"' in re.sub("<details>.*?</details>", "", page, flags=re.S)


@pytest.mark.parametrize("words", [
    "fit kuskokwim-2020", "fit nushagak-2020", "fit kuskokwim-2020 --model state-space",
    "fit kuskokwim-2017 --compare negbin-2014 --compare negbin-2012 --compare state-space",
    "diagnose starts kuskokwim-2017 --model negbin-2014-as-run --count 9", "diagnose retro kuskokwim-2020",
    "diagnose profile kuskokwim-2020 --parameter 2020", "diagnose leave-out kuskokwim-2020",
    "diagnose cross-validate kuskokwim-2020"])
def test_an_answer_is_short_and_opens_its_report(words):
    headline = document(*words.split(), "--report", "a.html")["headline"]
    assert len(headline) <= 3 and len(" ".join(headline).split()) <= 70
    page = Path("a.html").read_text()
    before = html.unescape(re.sub("<.*?>", " ", re.search("<body>(.*?)<(figure|table)", page, re.S)[1]))
    assert all(line in before for line in headline) and len(before.split()) <= 150


def test_a_fit_opens_with_the_last_run_and_escapement_on_one_screen():
    last = document("fit", "kuskokwim-2020")["runs"][-1]
    done = runrecon("fit", "kuskokwim-2020", brief=True)
    lines = (done.stdout + done.stderr).splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100
    assert f"{last['run']:,.0f} fish (95% interval {last['lower95']:,.0f} to {last['upper95']:,.0f})" in lines[0]
    harvest = last["run"] - last["escapement"]
    assert f"{last['lower95'] - harvest:,.0f} to {last['upper95'] - harvest:,.0f}), within the goal" in lines[1]


@pytest.mark.parametrize("check", ["retro", "starts", "profile", "leave-out", "cross-validate"])
def test_a_diagnostic_fits_the_screen(check):
    text = runrecon("diagnose", check, "kuskokwim-2020", brief=True).stdout
    assert max(map(len, text.splitlines())) <= 100 and "-0.0% on" not in text
    assert len(text.splitlines()) <= (45 if check == "leave-out" else 24)  # which has 34 cases


def test_another_rivers_goal_gets_no_figure_from_the_kuskokwim():
    write("a.csv", "Year,H.Com,In.river,In.river.sd\n2001,9000,40000,4000")
    assert "goal here is the Kuskokwim's" in document("fit", "a.csv")["headline"][0]
    write("a.river.toml", """escapement_goal = [31000, 90000]
        columns = { "H.Com".role = "harvest", "In.river".role = "run_estimate" }""")
    whole = document("fit", "a.csv")
    assert re.findall(r"\d+%", " ".join(whole["headline"] + whole["notes"])) == ["95%", "95%", "50%"]


def test_the_kuskokwims_tributary_goals_are_assessed_as_larson_reports():
    last = table("fit", "kuskokwim-2020", "--table", "tributaries").query("year == 2020")
    assert list(last.columns[:4]) == ["year", "project", "count", "status"]
    assert list(last.project[last.status == "not assessed"]) == ["w.kwe", "a.gag"]
    assert (last.status == "counted").sum() == 7
    assert "escapement_goal" in refusal("fit", "nushagak-2020", "--table", "tributaries")


def test_long_labels_are_drawn_whole():
    label = "The weir on the upper north fork of the Salmon River " + "W" * 60
    river = runrecon("show", "kuskokwim", "--kind", "river").stdout.replace("George weir", label)
    runrecon("diagnose", "leave-out", "kuskokwim-2020", "--river", write("r.toml", river), "--report", "a.html")
    lines = re.findall("<text .*?>(.*?)</text>", Path("a.html").read_text())
    assert label.replace(" ", "") in "".join(lines).replace(" ", "") and max(map(len, lines)) < 70


def test_the_takotna_caution_follows_the_counts_and_not_the_name():
    def warns(*words):
        return "Takotna weir counts" in runrecon(*words).stderr

    write("copy.csv", runrecon("show", "kuskokwim-2020").stdout)
    assert warns("fit", "copy.csv") and warns("forecast", "copy.csv") and warns("diagnose", "retro", "copy.csv")
    assert not warns("fit", "kuskokwim-2020", "--drop", "w.tak") and not warns("fit", "kuskokwim-2017")


@pytest.mark.parametrize("model, smooths", [("lognormal-2018", False), ("state-space", True)])
def test_p_star_adds_the_standard_errors_only_to_smoothed_runs(model, smooths):
    runs = table("fit", "kuskokwim-2020", "--model", model)
    variances = runs.log_run_se ** 2
    sigma = np.sqrt(np.log(runs.run).diff().var() + smooths * (variances.mean() + variances.iloc[-1]))
    whole = document("forecast", "kuskokwim-2020", "--model", model, "--hindcast-years", 0)
    assert whole["p_star_sigma"] == pytest.approx(sigma)
    assert ("smoothed" in " ".join(whole["notes"])) == smooths
    runs.to_csv("runs.csv", index=False)
    assert "too narrow" in runrecon("forecast", "runs.csv").stderr


def test_p_star_from_smoothed_runs_holds_about_95_percent_of_next_runs():
    write("s.toml", 'replicates = 300\nscore_forecasts = true\nestimators = ["state-space"]')
    runrecon("run", "s.toml", "--out", "s.h5")
    coverage = table("summary", "s.h5", "--table", "forecasts").set_index("method").coverage["p-star"]
    assert coverage == pytest.approx(0.95, abs=3 * (0.95 * 0.05 / 300) ** 0.5)


def test_a_fit_without_a_run_estimate_exits_1_and_gives_no_numbers():
    failed = document("fit", "kuskokwim-2017", "--drop", "In.river", status=1)
    assert failed["status"] == "unidentified"
    assert {row["run"] for row in failed["runs"]} == {None}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_european_spreadsheets_export_gives_the_same_digits(encoding):
    rows = [line.split(",")[::-1] for line in runrecon("show", "kuskokwim-2017").stdout.splitlines()]
    body = [";".join(cell.replace(".", ",") or "–" for cell in row) for row in rows[:0:-1]]
    Path("a.csv").write_bytes("\r\n".join(["Données", ";".join(rows[0]).upper(), *body]).encode(encoding))
    assert table("fit", "a.csv").equals(table("fit", "kuskokwim-2017"))


def test_bad_files_exit_2():
    text = runrecon("show", "kuskokwim-2017").stdout
    assert "a.csv, row 2 (year 1976), column w.kog" in refusal("fit", write("a.csv", text.replace("5638", "56x8")))
    assert "save it as CSV" in refusal("fit", write("a.xlsx", "PK\x03\x04"))
    assert "50 MB" in refusal("fit", write("big.csv", "x" * 50_000_001))
    assert "kuskokwim-2017" in refusal("fit", "missing.csv")


def test_another_river_needs_only_a_description():
    text = runrecon("show", "nushagak-2020", "--kind", "data").stdout
    description = runrecon("show", "nushagak", "--kind", "river").stdout
    for old, new in ("air.", "heli."), ("didson", "aris"), ("below.", "bay."):
        text, description = text.replace(old, new), description.replace(old, new)
    write("mine.river.toml", description)
    # The default model leaves out two surveys' values by name, so it is not the same after renaming.
    model = "--model", "nushagak-2020-all-values"
    np.testing.assert_allclose(table("fit", write("mine.csv", text), *model).run,
                               table("fit", "nushagak-2020", *model).run)

    write("s.toml", "template = 'mine.csv'\nreplicates = 2\nestimators = ['nushagak-2020']")
    runrecon("run", "s.toml", "--out", "a.h5")
    runrecon("simulate", "s.toml", "--replicate", 2, "--out", "sim")
    assert document("fit", "sim/stable/as_monitored.csv")["nll"] == read_fits("a.h5").nll[1]


@pytest.mark.parametrize("data, model", [
    ("kuskokwim-2017", "negbin-2012"), ("nushagak-2020", "nushagak-2020"),
    ("sim/unchanged/with_sonar.csv", ROOT / "examples" / "sonar-model.toml")])
@pytest.mark.parametrize("words", [
    ["starts", "--count", 4], ["profile", "--parameter", 2016], ["retro"], ["leave-out"]])
def test_each_diagnostic_works_for_each_kind_of_model(data, model, words):
    if data.startswith("sim/"):
        runrecon("simulate", "proposals", "--replicate", 1, "--out", "sim")
    one = table("diagnose", words[0], data, "--model", model, *words[1:], "--threads", 1)
    two = table("diagnose", words[0], data, "--model", model, *words[1:], "--report", "a.html")
    assert one.equals(two) and ("<svg" in Path("a.html").read_text()) == (words[0] != "starts" or len(one) > 1)
    if words[0] == "profile":
        assert one.lower[0] < one.estimate[0] < one.upper[0]
    else:
        assert one.status[0] == "converged"


@pytest.mark.parametrize("words", [["starts", "--count", 4], ["retro"], ["leave-out"], ["cross-validate"]])
@pytest.mark.parametrize("data", ["kuskokwim-2020", "nushagak-2020"])
def test_the_diagnostics_work_for_the_state_space_model(data, words):
    one = table("diagnose", words[0], data, "--model", "state-space", *words[1:], "--threads", 1)
    two = table("diagnose", words[0], data, "--model", "state-space", *words[1:], "--report", "a.html")
    assert one.equals(two) and ("<svg" in Path("a.html").read_text()) == (words[0] != "starts" or len(one) > 1)
    if words[0] == "starts":
        assert list(one.starts) == [4]


def test_a_state_space_report_shows_drifts_survey_conditions_and_interpolation():
    whole = document("fit", "kuskokwim-2020", "--model", "state-space", "--drop", "*:2020", "--report", "a.html")
    assert [row["year"] for row in whole["runs"] if row["basis"] == "interpolated"] == [2020]
    forecast = whole["forecast"][0]
    assert forecast["year"] == 2021 and forecast["lower95"] < forecast["run"] < forecast["upper95"]
    page = Path("a.html").read_text()
    assert "Drift: Kogrukluk weir" in page and "aerial survey conditions" in page and "no data of its own" in page


def test_forecast_takes_a_data_set_or_its_runs_and_hindcasts_from_refits():
    write("runs.csv", runrecon("fit", "kuskokwim-2020", "--format", "csv").stdout)
    assert table("forecast", "runs.csv").equals(table("forecast", "kuskokwim-2020"))
    hindcasts = table("forecast", "kuskokwim-2020", "--table", "hindcast_years")
    known_then = table("diagnose", "retro", "kuskokwim-2020").run[0]
    assert hindcasts.query("year == 2020 and method == 'prior-year'").forecast.item() == known_then


def test_a_brood_table_feeds_a_forecast():
    brood = ("brood", "kuskokwim-run-by-age-2011", "--rescale", "kuskokwim-2020")
    assert list(table(*brood).run) == list(table("fit", "kuskokwim-2020").run[:36])
    done = runrecon("forecast", write("b.csv", runrecon(*brood, "--format", "csv").stdout), "--exceed", 1e5)
    assert "by-age" in done.stdout and not re.search(r"\b(nan|inf)\b", done.stdout)
    assert "no forecast can be made" in refusal("forecast", write("r.csv", "year,run\n2001,5\n"))


def test_a_report_never_replaces_a_file_that_is_not_html():
    text = runrecon("show", "kuskokwim-2017").stdout
    write("in.csv", text)
    assert "not a report" in runrecon("fit", "in.csv", "--report", "in.csv", "--force", status=2).stderr
    assert Path("in.csv").read_text() == text


def test_a_river_files_slips_show():
    write("in.csv", "Year,catch,sport,flight\n2001,10,5,7\n")
    write("in.river.toml", """[columns]
        catch.role = "harvest"
        sprot.role = "harvest"
        flight = {role = "escapement_index", kind = "Aerial"}""")
    assert "are not there: sprot" in runrecon("fit", "in.csv", status=1).stderr


def test_starts_that_all_miss_the_runs_are_no_reassurance():
    words = "diagnose", "starts", "kuskokwim-2020", "--count", 3
    assert "Every start lies on one side" in runrecon(*words, "--from", 1e6, "--to", 2e6).stdout
    assert "Every start" not in runrecon(*words).stdout


def test_the_list_is_short_for_people_and_whole_for_programs():
    def names(*words):
        return {line.split()[1] for line in runrecon("list", *words).stdout.splitlines()[1:]}

    assert {"panel", "lognormal-2018"} <= names() and "panel-readings" in names("--all") - names()
    assert set(table("list").name) == names("--all")
    assert f"{len(table('list')) - len(runrecon('list').stdout.splitlines()) + 1} variants" in runrecon("list").stderr
