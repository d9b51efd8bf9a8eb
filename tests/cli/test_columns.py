"""What the reader of data sets says of their columns, and what a river file says of each."""

import re
from pathlib import Path

import pytest
from conftest import document, refusal, runrecon, table, write

COUNTS = [1040, 620, 433, 1875, 912, 1311, 777]
OTHER = [310, 150, 170, 480, 330, 350, 200]


def river(copy, name="a.csv"):
    rows = [f"{2001 + y},{900 + 50 * y},{COUNTS[y]},{OTHER[y]},{copy[y]},{'20000,2000' if y == 2 else ','}"
            for y in range(7)]
    return write(name, "\n".join(["Year,H.Com,w.one,w.two,w.copy,In.river,In.river.sd", *rows]))


def warnings(*words):
    return [line for line in document("fit", *words)["headline"] if "count twice" in line]


@pytest.mark.parametrize("copy, likeness", [
    (COUNTS, "identical"), (["", *COUNTS[1:]], "identical"), ([round(0.37 * n) for n in COUNTS], "proportional"),
    ([f"{n / 7:.2f}" for n in COUNTS], "proportional")])
def test_a_copied_column_is_named_until_it_is_dropped(copy, likeness):
    (warning,) = warnings(river(copy))
    assert warning.startswith(f"Warning: The columns w.one and w.copy are {likeness}")
    assert warnings("a.csv", "--drop", "w.two") and not warnings("a.csv", "--drop", "w.copy")


def test_counts_that_are_merely_close_are_not_copies():
    assert not warnings(river([round(n * (1.01 if y % 2 else 0.99)) for y, n in enumerate(COUNTS)]))
    assert not warnings("kuskokwim-2020") and not warnings("nushagak-2020")


def test_the_line_shown_for_an_unknown_column_declares_it():
    write("a.csv", "Year,Big tower,Total catch\n2001,700,50\n")
    message = refusal("fit", "a.csv")
    assert "Year, Big tower, Total catch" in message and "a.river.toml" in message
    lines = ["[columns]", re.search(r'"Total catch" = \{.*\}', message)[0]]
    write("a.river.toml", "\n".join(lines))
    result = document("fit", "a.csv", status=1)
    assert "Warning: Columns not used: Big tower." in result["headline"]
    lines.append(re.search(r'"Big tower" = \{.*\}', " ".join(result["notes"]))[0])
    write("a.river.toml", "\n".join(lines))
    assert "not used" not in " ".join(document("fit", "a.csv", status=1)["notes"])


def with_goals(one, two):
    return write("a.river.toml", f"""[columns]
        "H.Com".role = "harvest"
        "In.river".role = "run_estimate"
        "w.one" = {{ role = "escapement_index", kind = "weir", escapement_goal = {one} }}
        "w.two" = {{ role = "escapement_index", kind = "weir", escapement_goal = {two} }}
        "w.copy" = {{ role = "escapement_index", kind = "weir" }}""")


def test_a_projects_goal_goes_along_with_simulated_data_and_changes_none():
    river([55, 70, 20, 95, 41, 88, 30])
    write("s.toml", "template = 'a.csv'\nreplicates = 1")
    for folder, goals in ("with", ("[620, 1040]", "true")), ("without", ("false", "[]")):
        with_goals(*goals)
        runrecon("simulate", "s.toml", "--out", folder)
    marked, plain = ({p.name: p.read_text() for p in Path(folder).rglob("*.*")} for folder in ("with", "without"))
    (name,) = (name for name in marked if name.endswith(".river.toml"))
    assert re.findall(r"escapement_goal = (true|\[.*?\])", marked.pop(name)) == ["[620, 1040]", "true"]
    assert "escapement_goal" not in plain.pop(name, "")
    assert marked == plain


@pytest.mark.parametrize("goal", ["[900, 600]", "600", "'yes'", "[600]"])
def test_a_projects_goal_is_a_range_or_true(goal):
    with_goals(goal, "true")
    assert "escapement_goal: must be [lower, upper]" in refusal("fit", river(OTHER))


def test_a_count_is_judged_against_its_own_bounds_which_belong_to_the_goal():
    with_goals("[620, 1040]", "true")
    words = "fit", river([55, 70, 20, 95, 41, 88, 30]), "--drop", "w.one:2005", "--report", "a.html"
    goals = table(*words, "--table", "tributaries")
    assert list(goals.status[goals.project == "w.one"]) == [
        "within", "within", "below", "above", "not assessed", "above", "within"]
    assert set(goals.status[goals.project == "w.two"]) == {"counted"}
    assert "2 of 2 tributary goals had a count, and 0 of the 1 with bounds fell short" in Path("a.html").read_text()


def test_a_name_with_a_colon_can_be_dropped():
    write("a.csv", Path(river([55, 70, 20, 95, 41, 88, 30])).read_text().replace("w.copy", "w.Weir: north"))
    for pattern, left in ("w.Weir: north", 0), ("w.Weir: north:2003-", 2):
        fitted = table("fit", "a.csv", "--drop", pattern, "--table", "residuals")
        assert (fitted.series == "w.Weir: north").sum() == left
