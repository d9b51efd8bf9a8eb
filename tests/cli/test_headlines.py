"""Answers that, read alone, lead to the choice that the tables support."""
import re
from pathlib import Path

import pytest

from conftest import datasets, refusal, runrecon, table, write
from read_results import read_runs, read_summary

FUTURE = 'template = "kuskokwim-2020"\nlast_year = 2035\nscore_years = "2021-"\n'
RIVER = 'scenarios.river.preset = "calibrated"\n'
MANAGED = FUTURE + RIVER + """replicates = 60
    scenarios.river.management = { from = 2021, subsistence_need = [67200, 109800] }\n"""


def answer_to(study):
    """The first screen, with each row of a table on a line and each sentence on a line."""
    screen = runrecon("run", write("s.toml", study), "--out", "a.h5", "--force", brief=True).stdout
    blocks = [block if "  " in block else block.replace("\n", " ") for block in screen.split("\n\n")]
    return re.sub(r"(?<=\.) (?=[A-Z])", "\n", re.sub(" +", " ", "\n".join(blocks)))


def line(answer, *parts):
    """The first sentence or row that has all these parts."""
    found = [one for one in answer.splitlines() if all(part in one for part in parts)]
    assert found, answer
    return found[0]


def test_a_flip_is_named_and_has_a_row_for_each_side():
    answer = answer_to(FUTURE + """replicates = 200
        rank_by = "mean_error"
        scenarios = { calibrated.preset = "calibrated", realistic.preset = "realistic" }
        designs = { all = {}, no_weirs.drop = "type=weir:2021-", no_aerial.drop = "type=aerial:2021-" }""")
    assert line(answer, "largest gain", "no_aerial", "another case goes the other way")
    assert re.search(r"no_aerial against all:\ncalibrated .* worse .*\nrealistic .* better ", answer)


def test_the_largest_loss_is_told_though_its_design_loses_years():
    answer = answer_to(MANAGED + """designs.full = {}
        designs.halved.drop = "w.geo:2021-"
        designs.none.drop = ["type=weir:2021-", "type=aerial:2021-"]""")
    none = read_summary("a.h5", "management").set_index("design").loc["none"]
    assert answer.splitlines()[1].startswith("Warning: 'none' loses the estimate")
    assert line(answer, "largest loss", "none", "falls", f"{none.mean_harvest:,.0f}", f"{none.below_goal:.1%}")


def test_overfishing_is_a_trade_off_with_both_sizes():
    answer = answer_to(MANAGED + """estimators.lognormal-2018 = {}
        estimators.too_high = { model = "lognormal-2018", weights."In.river" = 0, fixed."log_k[w.kog]" = 3.2 }""")
    rows = read_summary("a.h5", "contrasts").set_index("measure")
    assert rows.verdict.mean_harvest == "trade-off" and "better" not in answer
    assert line(answer, "too_high", f"{rows['mean'].mean_harvest:,.0f} fish",
                f"from {rows.baseline_mean.below_goal:.1%} to {rows['mean'].below_goal:.1%}")
    assert line(answer, f"+{rows.difference.mean_harvest:,.0f}", "trade-off", f"{rows['mean'].below_goal:.1%}!")


def test_a_sweep_of_targets_gives_each_gain_with_its_price():
    answer = answer_to(MANAGED + "scenarios.river.sweep.management.target_escapement = [92500, 30000, 120000]")
    rows = read_summary("a.h5").set_index("scenario")
    assert line(answer, "The largest gain is a trade-off, with river_30000")
    for name in "river_30000", "river_120000":
        assert line(answer, name, "±", f"{rows.mean_harvest[name]:,.0f}", f"{rows.below_goal[name]:.1%}")
    assert (read_summary("a.h5", "management").beaten_by == "").all()
    assert "Harvest against the goal" in Path("a.html").read_text()


def test_missed_goals_are_told_as_a_share_of_their_own_years():
    study = FUTURE + RIVER + 'replicates = 100\nrank_by = "missed_as_met"\n'
    answer = answer_to(study)
    runs = read_runs("a.h5").query("year > 2020 and true_escapement < 65000")
    met = runs.run - (runs.true_run - runs.true_escapement) >= 65000
    row = read_summary("a.h5").iloc[0]
    assert (row.met_if_missed, row.missed_years) == pytest.approx((met.mean(), len(runs)))
    assert line(answer, f"{met.mean():.1%} of the {len(runs)} years in which the goal was missed")
    assert "Warning: The goal was almost never missed" in answer_to(study + "escapement_goal = [1000, 2000]")


def test_labels_are_for_people_and_keys_for_programs():
    answer = answer_to("""replicates = 5
        designs.all.label = "today's projects"
        designs.less = { label = "no count at {}", sweep.drop = ["w.kog", "w.geo"] }""")
    assert line(answer, "No count at", "±") and "less_w.kog" not in answer and "today's projects" in answer
    assert set(table("summary", "a.h5", "--table", "scorecard").choice) == {"less_w.kog", "less_w.geo"}


def test_the_share_of_tributary_goals_without_a_count():
    # Larson (2021): seven of the nine goals were assessed in 2020. Kogrukluk's is one of the seven.
    answer = answer_to('template = "kuskokwim-2020"\nreplicates = 3\nscore_years = "2020"\n'
                       'designs = { all = {}, less.drop = "w.kog:2020" }')
    assert list(read_summary("a.h5").goals_unassessed) == pytest.approx([2 / 9, 3 / 9])
    assert "22 to 33%!" in answer


def test_a_rule_that_traces_the_surplus_gives_its_results_exactly():
    study = MANAGED.replace("60", "10")
    answer_to(study)
    surplus = datasets("a.h5")
    answer_to(study + "operating_model.management.from = 2021\n"
              "operating_model.management.rule = [[92500, 0], [1000092500, 1e9]]")
    for name, values in datasets("a.h5").items():
        if name.startswith(("fits", "truth")) and not name.endswith("target"):
            assert values == surplus[name], name


def test_a_rule_is_level_beyond_its_points_and_a_beaten_one_is_marked():
    answer_to(FUTURE + """replicates = 20
        [scenarios.rule]
        management = { from = 2021, forecast = "perfect", implementation_sd = 0, max_rate = 1 }
        sweep.management.rule = [[[100000, 10000], [200000, 60000]], [[60000, 40000], [60001, 0]]]""")
    runs = read_runs("a.h5").query("year > 2020 and scenario == 'rule_1'")
    wanted = (10000 + (runs.true_run - 100000) / 2).clip(10000, 60000)
    assert list(runs.true_run - runs.true_escapement) == pytest.approx(list(wanted), abs=1)
    rows = read_summary("a.h5", "management").query("design != ''").set_index("scenario")
    beats = rows.mean_harvest.rule_1 > rows.mean_harvest.rule_2 and rows.below_goal.rule_1 < rows.below_goal.rule_2
    assert rows.beaten_by.rule_2.startswith("rule_1") == beats and rows.beaten_by.rule_1 == ""


@pytest.mark.parametrize("rule, parts", [
    ("[[90000, 0], [80000, 10]]", ["point 2", "out of order"]), ("[[90000, -1]]", ["point 1", "negative"]),
    ("[90000, 0]", ["is not [run, harvest]"])])
def test_a_faulty_rule_is_refused(rule, parts):
    message = refusal("run", write("s.toml", f"scenarios.a.management = {{ from = 2000, rule = {rule} }}"))
    assert all(part in message for part in ["s.toml, line 1", "management.rule", *parts]), message


def test_a_bias_that_falls_past_zero_is_called_worse():
    answer = answer_to(FUTURE + RIVER + """replicates = 60
        rank_by = "bias"
        estimators.lognormal-2018 = {}
        estimators.too_low = { model = "lognormal-2018", weights."In.river" = 0, fixed."log_k[w.kog]" = 2.5 }""")
    bias = read_summary("a.h5").set_index("estimator").bias
    assert bias.too_low < -abs(bias["lognormal-2018"])
    assert line(answer, "too_low", "worsens", f"{bias.too_low:.1%}")


def test_a_gain_on_the_goal_is_told_beside_a_price_on_it():
    answer = answer_to(MANAGED + """rank_by = "short_of_need"
        scenarios.river.sweep.management.inseason_sd = [0.5, 0.2]""")
    before, after = read_summary("a.h5").below_goal
    assert line(answer, "below the goal falls", f"from {before:.1%} to {after:.1%}")
    assert line(answer, "The price is", "missed goals that are called met rises")
