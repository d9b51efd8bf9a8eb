"""The update of a forecast from a test fishery, and the answers and reports of `forecast` and `brood`."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, document, refusal, runrecon, table

DAILY = pd.read_csv(ROOT / "forecast/test_fisheries/bethel-2020.csv", index_col="Date")
RUNS = pd.read_csv(ROOT / "forecast/bundled/bethel-2020-runs.csv", index_col="year").run
DAYS = pd.to_datetime(DAILY.index + "/2021")


def words(daily=DAILY, runs=RUNS, date="6/24", year=2013):
    daily.to_csv("daily.csv", index_label="Date")
    runs.to_csv("runs.csv")
    return ("forecast", "runs.csv", "--in-season", "daily.csv", "--date", date, "--new-gear", 2008,
            *(("--year", year) if year else ()))


def update(**changes):
    return document(*words(**changes))


def test_the_update_is_that_of_a_regression_with_a_line_for_each_gear():
    index = DAILY.loc[:"6/24"].sum().rename(int)
    new = index.index >= 2008
    design = pd.DataFrame({"a": ~new, "b": ~new * index, "c": new, "d": new * index}).astype(float)
    x, now = design.loc[:2012].values, design.loc[2013].values
    line, squares = np.linalg.lstsq(x, np.log(RUNS.loc[1984:2012]), rcond=None)[:2]
    weights = 1 / np.array([(np.log(RUNS.loc[:2012]).diff() ** 2).mean(),
                            squares[0] / (len(x) - 4) * (1 + now @ np.linalg.solve(x.T @ x, now))])
    got = update()
    assert np.log(got["median"]) == pytest.approx(np.average([np.log(RUNS[2012]), now @ line], weights=weights))
    assert got["log_sd"] == pytest.approx(weights.sum() ** -0.5)
    assert (round(got["median"]), round(got["log_sd"], 4)) == (80_899, 0.2196)


def test_an_index_that_ends_with_the_runs_updates_its_last_year_and_warns():
    bundled = "forecast", "bethel-2020-runs", "--in-season", "bethel-2020", "--date", "24 June"
    got = document(*bundled, "--new-gear", 2008, "--exceed", 158_715)
    assert (round(got["median"]), round(got["log_sd"], 4)) == (158_715, 0.2028)
    assert got["exceedance"][0]["chance_above"] == pytest.approx(0.5, abs=1e-5)
    assert "no column for 2021" in got["headline"][0] and "Since 2010 the update has done worse" in str(got["notes"])
    assert "--new-gear 2008" in str(document(*bundled)["headline"])


@pytest.mark.parametrize("date, error", [("6/10", 22.3), ("6/17", 20.9), ("6/24", 19.0), ("7/1", 18.1), ("7/15", 18.9)])
def test_the_hindcasts_of_1995_to_2020(date, error):
    got = document(*words(DAILY.assign(**{"2021": DAILY["2020"]}), date=date, year=None), "--hindcast-years", 26)
    assert [round(100 * row["mape"], 1) for row in got["hindcast"]] == [error, 21.5]
    assert ("no gain" in got["headline"][-1]) == (date == "6/10")


@pytest.mark.parametrize("form", [pd.DataFrame.copy, pd.DataFrame.cumsum])
def test_no_later_year_or_date_changes_an_update(form):
    expected = update(daily=form(DAILY))
    changed = DAILY.copy()
    changed.loc["6/25":] += 50
    changed = form(changed)
    changed.loc[:, "2014":] = np.random.default_rng(1).uniform(0, 99, (len(DAILY), 7))
    changed.loc["6/25":, "2013"] = 0
    assert update(daily=changed, runs=RUNS.where(RUNS.index < 2013, 7)) == expected
    assert update(daily=form(DAILY).loc[:"6/24", :"2013"], runs=RUNS.loc[:2012], year=None) == expected
    assert expected["median"] == pytest.approx(80_899, abs=1)


def test_a_data_set_is_refitted_without_the_later_years():
    data = pd.read_csv(io.StringIO(runrecon("show", "kuskokwim-2020").stdout), comment="#")
    data[data.Year < 2016].to_csv("early.csv", index=False)
    season = "--in-season", "bethel-2020", "--date", "6/24/16", "--new-gear", 2008, "--hindcast-years", 0
    assert table("forecast", "kuskokwim-2020", *season).equals(table("forecast", "early.csv", *season))


@pytest.mark.parametrize("dates, date", [
    (DAYS.strftime("%Y-%m-%d 00:00:00"), "June 24th"), (DAYS.strftime("%d/%m/%Y"), "6/24"),
    (DAYS.strftime("%d-%b"), "2013-06-24"), (DAYS.strftime("%a, %B %d, %Y"), "24.6."),
    ((DAYS - pd.Timestamp("1899-12-30")).days, "24 jun 13"),
    ((DAYS + pd.Timedelta(days=200)).strftime("%m/%d"), "1/10")])
def test_dates_as_people_write_them_in_any_order_and_season(dates, date):
    daily = DAILY.set_axis(dates).add_prefix("X").sample(frac=1, random_state=1)
    assert update(daily=daily, date=date)["median"] == pytest.approx(80_899, abs=1)


def test_a_date_of_two_meanings_follows_the_table_or_is_refused():
    assert update(date="6/7")["date"] == "7 June"
    assert update(daily=DAILY.set_axis(DAYS.strftime("%d/%m")), date="6/7")["date"] == "6 July"
    assert "7 June or 6 July" in refusal(*words(DAILY.set_axis(DAYS), date="6/7"))
    assert "from 1 June to 31 August" in refusal(*words(date="5/20"))
    assert "not a date" in refusal(*words(date="6/31"))
    assert "--year is 2013" in refusal(*words(date="6/24/2014"))
    assert "row 3, column Date" in refusal(*words(DAILY.rename({"6/2": "6/32"})))
    assert "1 June is also in row 2" in refusal(*words(DAILY.rename({"6/2": "June 1"})))


def test_new_gear_gives_no_update_for_three_years():
    got = update(year=2010)
    assert got["median"] == pytest.approx(RUNS[2009]) and "no update" in got["headline"][0]
    assert update(year=2011)["forecasts"][0]["method"] == "update"


def test_blanks_and_slips_are_named():
    daily = DAILY.copy()
    daily.loc["6/20", ["1990", "2013"]] = daily.loc["6/10":, "1991"] = np.nan
    got = update(daily=daily)
    assert "may be low" in got["headline"][0] and "no catch in 1990" in str(got["notes"])
    assert "blank to use 1991" in str(got["notes"])
    assert "no value for 20 June" in refusal(*words(daily, date="6/20"))
    assert "times the largest" in update(daily=DAILY.assign(**{"2013": 10 * DAILY["2013"]}))["headline"][0]
    summed = DAILY.cumsum()
    summed.loc["6/20", "1990"] = 1
    assert "row 21 (6/20), column 1990" in refusal(*words(summed))
    assert update(daily=DAILY.cumsum())["index"] < document(*words(DAILY.cumsum()), "--index-is", "daily")["index"]


@pytest.mark.parametrize("command, said", [
    ("forecast kuskokwim-2020 --exceed 150000", "The chance of more than 150,000 is 21%."),
    ("forecast kuskokwim-brood-2012 --exceed 150000", "by the by-age method"),
    ("forecast bethel-2020-runs --in-season bethel-2020 --date 6/10/2013 --new-gear 2008 --exceed 1e5", "no gain"),
    ("brood kuskokwim-run-by-age-2011", "The median brood returned")])
def test_an_answer_fits_a_screen_and_opens_its_report(command, said):
    done = runrecon(*command.split(), "--report", "r.html", brief=True)
    lines = (done.stdout + done.stderr).splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100
    answer = " ".join(done.stdout.split("\n\n")[0].split())
    assert said in answer and len(answer.split()) <= 70 and answer.count(". ") <= 2
    page = Path("r.html").read_text(encoding="utf-8")
    assert said in page and "<svg" in page
    assert "exists" in refusal(*command.split(), "--report", "r.html")
