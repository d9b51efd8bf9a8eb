"""The search for a monitoring plan."""
import itertools
import json
import subprocess

import pytest

from conftest import command, document, refusal, runrecon, table, write
from read_results import read_summary

COSTS = {"w.kog": 50, "w.geo": 40, "w.tul": 35, "a.kip": 10, "a.slp": 12}
RIVER = """template = "kuskokwim-2020"
    last_year = 2026
    replicates = 200
    scenarios.river.preset = "calibrated"\n"""
OTHERS = ["w.tak", "a.kwe", "a.kis", "a.sla", "a.ank", "a.hlk", "a.osk", "a.hlt", "a.che", "a.pit", "a.ber"]
CLOSED = f"designs.base.drop = {[name + ':2021-' for name in OTHERS]}\n"


def plan_file(keys, costs=COSTS, top=""):
    written = ", ".join(f'"{name}" = {cost}' for name, cost in costs.items())
    return write("s.toml", f"{RIVER}{top}{CLOSED}[plan]\nfrom = 2021\ncosts = {{{written}}}\n{keys}")


def test_the_plan_is_the_best_of_all_designs_when_each_is_run_by_itself():
    frontier = table("plan", plan_file("budgets = [5, 25, 60, 100]"))
    assert list(frontier.columns) == ["budget", "cost", "projects", "error", "mcse"]
    subsets = [names for size in range(1, 6) for names in itertools.combinations(COSTS, size)]
    write("all.toml", RIVER + "score_years = '2021-'\n" + "".join(
        f"[designs.{json.dumps(' '.join(sorted(names)))}]\ndrop = ['type=weir:2021-', 'type=aerial:2021-']\n"
        + "".join(f'add."{name}".years = "2021-"\n' for name in names) for names in subsets))
    runrecon("run", "all.toml", "--out", "a.h5")
    errors = read_summary("a.h5").set_index("design").mean_error
    assert frontier.error.isna()[0]  # with no project there is no estimate, so nothing can win
    for row in frontier[1:].itertuples():
        affordable = [name for name in errors.index if sum(COSTS[one] for one in name.split()) <= row.budget]
        assert errors[" ".join(sorted(row.projects.split()))] <= 1.01 * errors[affordable].min()
        assert row.cost == sum(COSTS[name] for name in row.projects.split())


def test_a_crowd_of_candidates_does_not_hide_the_best_plan():
    """Every plan of the five candidates is still on offer among the 55."""
    few = table("plan", plan_file("budgets = [60, 100]"))
    crowd = [f"a.new{number}" for number in range(50)]
    many = table("plan", plan_file("budgets = [60, 100]\n" + "".join(f'add."{name}" = {{}}\n' for name in crowd),
                                   {**COSTS, **dict.fromkeys(crowd, 45)}), "--force")
    assert (many.error <= 1.01 * few.error).all()


def test_the_written_study_gives_the_reported_errors_on_any_number_of_threads():
    costs = {**COSTS, "sonar": 30, "In.river": 90, "w.new": 20}
    plan_file("""budgets = [70, 130]
        keep = ["a.slp"]
        every = {"In.river" = [2, 3]}
        add = {"w.new" = {region = "lower"}, "In.river" = {cv = 0.05}}""", costs,
              "scenarios.stable = {}\nestimators.lognormal-2018.sonar.use = 'index'\n")
    plans = document("plan", "s.toml", "--replicates", 40, "--threads", 1, "--out", "chosen.toml")
    assert plans == document("plan", "s.toml", "--replicates", 40, "--threads", 2)
    runrecon("run", "chosen.toml", "--out", "a.h5")
    errors = read_summary("a.h5").groupby("design").mean_error.mean()
    assert plans["current"][0]["error"] == pytest.approx(errors["current"])
    assert plans["current"][0]["cost"] == 50 + 40 + 10 + 12
    for row in plans["frontier"]:
        assert row["error"] == pytest.approx(errors[f"budget_{row['budget']}"])
        assert "a.slp" in row["projects"] and row["cost"] <= row["budget"]
    assert "In.river/" in plans["frontier"][1]["projects"]


def test_a_plan_can_minimise_what_a_closed_loop_costs():
    plan_file("budgets = 60\nmeasure = 'below_goal'", {"w.kog": 50, "w.geo": 40},
              "scenarios.river.management.from = 2022\n")
    (row,) = document("plan", "s.toml", "--replicates", 30, "--out", "chosen.toml")["frontier"]
    runrecon("run", "chosen.toml", "--out", "a.h5")
    assert row["error"] == pytest.approx(read_summary("a.h5").set_index("design").below_goal["budget_60"])


@pytest.mark.parametrize("keys, costs, parts", [
    ("budgets = [45, 90]\nkeep = 'w.kog'", COSTS, ["plan.budgets", "45 is below the 50", "w.kog"]),
    ("budgets = 90", {"w.kog": -1}, ['plan.costs."w.kog"', "from 0 to"]),
    ("budgets = 90", {"w.kgo": 1}, ["Did you mean 'w.kog'", "plan.add"]),
    ("budgets = 90\nkeep = 'w.tak'", COSTS, ["plan.keep", "give it a cost"]),
    ("budgets = 90\nmeasure = 'bias'", COSTS, ["plan.measure", "errors cancel"]),
    ("budgets = 90\nevery = [1.5]", COSTS, ["plan.every", "whole numbers"]),
])
def test_slips_get_clear_errors(keys, costs, parts):
    message = refusal("plan", plan_file(keys, costs))
    assert all(part in message for part in parts), message


def test_a_study_without_a_plan_is_told_so():
    assert "no table [plan]" in refusal("plan", "panel")


def printed(*words, **options):
    return " ".join(runrecon("plan", *words, **options).stdout.split())


def test_the_cheapest_tie_is_named():
    # One more survey gains less than the margin, so a plan without it ties.
    plan_file("budgets = [1000]\nkeep = 'w.kog'", {"w.kog": 50, "w.geo": 40, "a.kip": 900},
              "margin.errors = 0.1\n")
    plans = document("plan", "s.toml")
    (best,), (cheapest,) = plans["frontier"], plans["cheapest"]
    assert best["cost"] == 990 and cheapest["cost"] <= 90 and cheapest["error"] < 1.1 * best["error"]
    assert f"The cheapest tie costs {cheapest['cost']}" in printed("s.toml").replace("costs -", "costs")


def test_a_plan_for_harvest_may_not_miss_the_goal_more_often_than_now():
    write("s.toml", """template = "kuskokwim-2020"
        last_year = 2035
        replicates = 60
        [scenarios.low]
        preset = "calibrated"
        stocks.mean_run = 122000
        management = { from = 2021, subsistence_need = [67200, 109800] }
        [designs.two_surveys]
        drop = ["a.kwe:2021-", "a.s??:2021-", "a.kip:2021-", "a.ank:2021-", "a.osk:2021-", "a.hlt:2021-", "a.che:2021-",
                "a.pit:2021-", "a.ber:2021-"]
        [plan]
        from = 2021
        measure = "mean_harvest"
        budgets = [400000]
        costs = { "w.geo" = 120000, "w.tak" = 120000, "w.kog" = 150000 }""")
    (best,) = document("plan", "s.toml", "--out", "chosen.toml")["frontier"]
    runrecon("run", "chosen.toml", "--out", "a.h5")
    below = read_summary("a.h5").set_index("design").below_goal
    assert best["cost"] > 0 and below["budget_400000"] <= below["current"]
    text = printed("s.toml", "--set", "plan.limits.below_goal=0.01")
    assert "no plan is given" in text and "against the limit of 1.0%" in text


def test_a_plan_whose_fits_all_fail_gives_their_cause():
    write("s.toml", """estimators.broken.external.command = ["sh", "-c", "echo 'no such library' >&2; exit 1"]
        plan = { from = 2010, budgets = [1], costs = { "type=weir" = 1 } }""")
    message = runrecon("plan", "s.toml", status=1).stderr
    assert "every fit of broken failed" in message and "no such library" in message


def test_a_plan_that_scores_nothing_or_cannot_be_saved_is_refused_at_once():
    plan_file("budgets = 60\nmeasure = 'mean_harvest'",
              top="scenarios.river.management.from = 2024\nscore_years = '2021-2022'\n")
    assert "would score nothing" in refusal("plan", "s.toml")
    plan_file("budgets = 60")
    done = subprocess.run(command("plan", "s.toml", "--replicates", 10_000_000, "--report", "s.toml/plans.html"),
                          capture_output=True, text=True, timeout=120)
    assert done.returncode != 0 and "s.toml" in done.stderr


def test_a_long_name_is_not_cut_inside_a_character():
    plan_file("budgets = 60", top=f"name = 'x{'é' * 39}'\n")
    runrecon("plan", "s.toml", "--replicates", 4, "--out", "chosen.toml")
    assert f"x{'é' * 34}-plans" in runrecon("run", "chosen.toml", "--check").stdout


def advice_of(plans):
    return {(row["budget"], row["project"]): row for row in plans["keep_or_drop"]}


def test_advice_needs_a_difference_and_its_price_is_the_other_plans():
    # The budget buys one project. The two new surveys are alike, and the weir is better than either.
    costs = {"w.kog": 50, "a.one": 50, "a.two": 50}
    plan_file('budgets = [50, 100]\nadd = { "a.one" = {}, "a.two" = {} }', costs)
    plans = document("plan", "s.toml")
    advice = advice_of(plans)
    assert [advice[50, name]["advice"] for name in costs] == ["keep", "drop", "drop"]
    assert advice[50, "w.kog"]["price"] == min(advice[50, name]["price"] for name in ("a.one", "a.two")) > 0
    assert advice[100, "w.kog"]["advice"] == "keep"
    assert all(row["advice"] == "either" or row["price"] is None or row["price"] > 2.58 * row["price_mcse"]
               for row in advice.values())


def test_advice_that_another_estimator_contradicts_is_either():
    plan_file("budgets = [50]", {"w.kog": 50, "a.kip": 50}, """designs.only.drop = ["w.geo:2021-", "a.slp:2021-"]
        estimators.lognormal-2018 = {}
        estimators.blind = { model = "lognormal-2018", weights."w.kog" = 0.01 }\n""")
    weir = advice_of(document("plan", "s.toml"))[50, "w.kog"]
    assert (weir["advice"], weir["depends_on"], weir["in_best_plan"]) == ("either", "estimator blind", "yes")


def test_rules_on_regions_and_goals_are_kept_and_priced():
    costs = {"w.kog": 50, "w.geo": 40, "a.kip": 10, "a.slp": 10, "w.tak": 60}
    plan_file("budgets = [70]", costs)
    free = document("plan", "s.toml")
    assert "w.tak" not in free["frontier"][0]["projects"]
    lost = {row["name"] for row in free["uncounted"] if row["budget"] == 70 and row["kind"] == "goal"}
    assert {"w.kog", "w.geo"} - set(free["frontier"][0]["projects"].split()) < lost
    plan_file('budgets = [70]\nat_least = [{ count = 1, of = ["w.tak"] }]', costs)
    ruled = document("plan", "s.toml", "--force")
    assert advice_of(ruled)[70, "w.tak"]["advice"] == "keep"
    added = ruled["frontier"][0]["error"] - free["frontier"][0]["error"]
    assert ruled["rules"][0]["difference"] == pytest.approx(added)
    plan_file('budgets = [100]\nlimits.goals_unassessed = "current"', costs)
    assert document("plan", "s.toml", "--force")["frontier"][0]["projects"].split() == ["w.geo", "w.kog", "a.slp"]


def test_a_project_is_not_forced_if_another_can_meet_the_rule():
    costs = {"w.kog": 50, "w.geo": 40, "a.kip": 5, "a.sla": 5, "a.ber": 5, "a.pit": 5}
    plan_file('budgets = [105]\nat_least = [{ count = 1, of = ["a.ber", "a.pit"] }]', costs)
    advice = advice_of(document("plan", "s.toml"))
    assert all(advice[105, name]["price"] is not None for name in ("a.ber", "a.pit"))


def test_a_limit_of_no_unassessed_goals_runs_every_goal_that_a_plan_can():
    plan_file("budgets = [60, 100]\nlimits.goals_unassessed = 0\nmax_years_lost = 0.3",
              {"w.kog": 50, "w.geo": 40, "a.kip": 20}, "scenarios.wet.counts.delivery = 0.8\n")
    short, enough = document("plan", "s.toml")["frontier"]
    assert short["cost"] is None and enough["projects"].split() == ["w.geo", "w.kog"]


def test_a_priced_estimate_keeps_its_own_precision():
    rows = [f"{2000 + y},500,{round(2000 + 700 * (y * 7 % 11) / 11)},{10000 + 900 * (y * 5 % 7)},100"
            for y in range(15)]
    write("creek.csv", "\n".join(["Year,H.Sub,w.one,In.river,In.river.sd", *rows]))
    study = """template = "creek.csv"
        last_year = 2020
        replicates = 40
        go_on = ["In.river"]
        score_years = "2015-"\n"""
    write("s.toml", study + 'plan = { from = 2015, budgets = [2], costs = { "In.river" = 1 } }')
    plans = document("plan", "s.toml")
    # With a CV under 1%, a year's error is under 1%. A CV of 0.1 would give several times that.
    assert plans["current"][0]["error"] == pytest.approx(plans["frontier"][0]["error"])
    assert plans["current"][0]["error"] < 0.012


def test_a_plan_can_have_its_own_number_of_plausible_rivers():
    plans = document("plan", "budget", "--set", "plan.rivers=12", "--set", "plan.budgets=[12000]",
                     "--out", "chosen.toml")
    runrecon("run", "chosen.toml", "--out", "a.h5")
    errors = read_summary("a.h5").set_index("design").mean_error
    assert plans["replicates"] == 12 and plans["frontier"][0]["error"] == pytest.approx(errors["budget_12000"])
    assert plans["notes"][0].startswith("Today's programme omits Kwethluk weir and Gagaryah aerial")
