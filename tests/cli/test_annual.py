"""The yearly report, against Larson (2021) and against the commands whose parts it gathers."""

import html
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, document, refusal, runrecon, table, write

PUBLISHED = ROOT / "tests" / "data" / "published"


def bundled(name):
    return pd.read_csv(io.StringIO(runrecon("show", name).stdout), comment="#")


def shifted():
    data = bundled("kuskokwim-2020").set_index("Year")
    data.loc[1995:2014, "w.tak"] = data.loc[1995:2014, "w.tak"].shift()
    data.to_csv("shifted.csv")
    return "shifted.csv"


def skipped(*words):
    return {row["part"]: row["reason"] for row in document("annual", *words)["skipped"]}


def test_the_observations_are_larsons_table_1():
    rows = table("annual", "kuskokwim-2020", "--table", "observations").set_index("series")
    columns = ["years", "mean", "mean_10", "mean_5", "year_before", "last_year"]
    for name, printed in {"w.geo": [22, 3557, 2506, 3068, 3828, 2418], "w.tul": [21, 985, 479, 756, np.nan, np.nan],
                          "a.ber": [21, 259, 350, 541, 542, 321], "H.Sports": [44, 430, 93, 0, 0, 0]}.items():
        np.testing.assert_allclose(rows.loc[name, columns].astype(float), printed, atol=0.5)


def test_the_shifted_counts_give_larsons_tables_2_3_and_5():
    whole = document("annual", shifted())
    runs = pd.DataFrame(whole["runs"])
    printed = pd.read_csv(PUBLISHED / "kuskokwim-2020-runs.csv")
    np.testing.assert_allclose(runs[printed.columns], printed, rtol=6e-4)
    assert list(runs.iloc[-1][["escapement_lower95", "escapement_upper95"]]) == pytest.approx([66460, 114751], rel=6e-4)
    assert runs.projects.iloc[-1] == 15 and round(whole["mean_cv"], 2) == 0.10
    assert whole["mean_run"] == pytest.approx(215870, rel=6e-4)
    scalers = {row["label"]: row for row in whole["scalers"]}
    for label, limits, implied in [("George weir", [3.55, 3.37, 3.72], 83999),
                                   ("Takotna weir", [5.79, 5.61, 5.97], 117216),
                                   ("Bear aerial", [6.27, 6.01, 6.53], 169784),
                                   ("CPUE, gear3", [-10.04, -10.21, -9.88], None)]:
        row = scalers[label]
        assert [round(row[name], 2) for name in ("estimate", "lower95", "upper95")] == limits
        assert row["implied_escapement"] == (implied and pytest.approx(implied, rel=6e-4))
    # The published runs themselves give these quantiles no more closely.
    assert [row["run"] / 1000 for row in whole["quantiles"]] == pytest.approx([66, 81, 97, 119, 145, 174, 213], abs=1.1)


def test_the_previous_runs_are_a_labelled_refit_unless_a_file_gives_them():
    bundled("kuskokwim-2020").query("Year < 2020").to_csv("earlier.csv", index=False)
    earlier = table("annual", "earlier.csv", "--tables", "2019")
    refit = table("annual", "kuskokwim-2020")
    assert list(refit.previous_run[:-1]) == list(earlier.run) and set(refit.previous_is) == {"refit without 2020"}
    given = table("annual", "kuskokwim-2020", "--previous", "2019/runs.csv")
    assert given.drop(columns="previous_is").equals(refit.drop(columns="previous_is"))
    assert set(given.previous_is) == {"published"}
    some = table("annual", "kuskokwim-2020", "--previous", write("p.csv", "Run,Year\n190000,2019\n5,1900"))
    assert list(some.year[some.previous_run == 190000]) == [2019] and some.previous_escapement.isna().all()


@pytest.mark.parametrize("text, said", [
    ("year,run\n2018,136\n2019,227", "Warning: The runs differ"), ("year,run\n2020,124486", "not last year's")])
def test_suspect_previous_runs_get_a_warning(text, said):
    assert said in document("annual", "kuskokwim-2020", "--previous", write("p.csv", text))["headline"][0]


@pytest.mark.parametrize("text, said", [("year,fish\n2019,5", "year, fish"), ("year,run\n1900,5", "no run for any")])
def test_useless_previous_runs_are_refused(text, said):
    assert said in refusal("annual", "kuskokwim-2020", "--previous", write("p.csv", text))


def test_ages_that_end_early_are_scaled_as_brood_scales_them():
    ages = "kuskokwim-run-by-age-2011"
    assert table("annual", "kuskokwim-2020", "--ages", ages, "--table", "brood").equals(
        table("brood", ages, "--rescale", "kuskokwim-2020"))
    assert "brood table's own escapements differ" in document(
        "annual", "nushagak-2020", "--ages", "kuskokwim-brood-2020")["headline"][0]


def test_starts_are_varied_for_every_kind_and_find_a_search_that_depends_on_them():
    steady = table("annual", "kuskokwim-2020", "--table", "starting_values")
    assert [name.split()[0] for name in steady.parameters] == ["runs", "aerial", "weir", "fishery", "errors"]
    assert 0 < steady.largest_difference.min() and steady.largest_difference.max() < 3 and steady.failed.sum() == 0
    small = table("annual", ROOT / "examples" / "small-river.csv", "--table", "starting_values")
    assert small.elsewhere.sum() > 0


def test_what_cannot_be_made_is_skipped_with_its_reason():
    assert set(skipped("nushagak-2020", "--report", "a.html")) == {"tributaries", "brood"}
    assert "This part is skipped: no ages were given" in Path("a.html").read_text()
    assert {"forecasts", "sensitivity"} < set(skipped("kuskokwim-2020", "--drop", "*:2020", "--report", "b.html"))
    write("one.csv", "Year,H.Com,In.river,In.river.sd\n2001,9000,40000,4000")
    assert "only one year" in skipped("one.csv", "--report", "c.html")["previous"]
    write("e.toml", r"""external.command = ['sh', '-c', 'printf "year,run\n2001,10000\n"']""")
    assert {"scalers", "starting_values"} < set(skipped("one.csv", "--model", "e.toml", "--report", "d.html"))


def test_the_report_opens_with_the_answer_and_its_parts_are_files():
    words = "annual", "kuskokwim-2020", "--ages", "kuskokwim-brood-2020", "--tables", "parts"
    whole = document(*words, "--report", "a.html")
    assert len(whole["headline"]) == 3 and whole["skipped"] == []
    page = Path("a.html").read_text()
    before = html.unescape(re.sub("<.*?>", " ", re.search("<body>(.*?)<figure", page, re.S)[1]))
    assert all(line in before for line in whole["headline"]) and len(before.split()) <= 150
    figures = list(Path("parts").glob("*.svg"))
    assert len(figures) == page.count("<svg") == 27
    assert all(ElementTree.parse(path).getroot().tag == "{http://www.w3.org/2000/svg}svg" for path in figures)
    for name in "observations", "runs", "scalers", "starting_values", "quantiles", "brood", "tributaries":
        assert len(pd.read_csv(f"parts/{name}.csv")) == len(whole[name]) > 0
    assert "exists" in refusal(*words)
    assert "one of the inputs" in refusal(*words, "--force", "--previous", "parts/runs.csv")
