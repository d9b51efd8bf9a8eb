"""Headlines that, read alone, lead to the choice that the tables support."""
import re
from pathlib import Path

import pytest

from conftest import datasets, document, refusal, runrecon, write
from read_results import read_runs, read_summary

FUTURE = 'template = "kuskokwim-2020"\nlast_year = 2035\nscore_years = "2021-"\n'
RIVER = 'scenarios.river.preset = "calibrated"\n'
MANAGED = FUTURE + RIVER + """replicates = 60
    scenarios.river.management = { from = 2021, subsistence_need = [67200, 109800] }\n"""


def answer_to(study):
    runrecon("run", write("s.toml", study), "--out", "a.h5", "--force")
    return document("summary", "a.h5")["answer"]


def sentence(answer, *parts):
    """The one sentence that has all these parts."""
    (found,) = (one for one in re.split(r"(?<=\.) (?=[A-Z])", answer) if all(part in one for part in parts))
    return found


def test_a_flip_is_one_sentence_with_the_rivers_on_each_side():
    answer = answer_to(FUTURE + """replicates = 200
        rank_by = "mean_error"
        scenarios = { calibrated.preset = "calibrated", realistic.preset = "realistic" }
        designs = { all = {}, no_weirs.drop = "type=weir:2021-", no_aerial.drop = "type=aerial:2021-" }""")
    assert re.search("rises.*calibrated, but falls.*realistic", sentence(answer, "no_aerial", "cannot settle"))
    assert "comparisons" not in answer


def test_the_largest_loss_is_told_though_its_design_loses_years():
    answer = answer_to(MANAGED + """designs.full = {}
        designs.halved.drop = "w.geo:2021-"
        designs.none.drop = ["type=weir:2021-", "type=aerial:2021-"]""")
    none = read_summary("a.h5", "management").set_index("design").loc["none"]
    assert sentence(answer, "design none", "falls", f"{none.mean_harvest:,.0f}", f"{none.below_goal:.1%}")


def test_overfishing_is_a_trade_off_with_both_sizes():
    answer = answer_to(MANAGED + """estimators.lognormal-2018 = {}
        estimators.too_high = { model = "lognormal-2018", weights."In.river" = 0, fixed."log_k[w.kog]" = 3.2 }""")
    rows = read_summary("a.h5", "contrasts").set_index("measure")
    assert rows.verdict.mean_harvest == "trade-off" and "better" not in answer
    assert sentence(answer, "too_high", f"{rows.difference.mean_harvest:,.0f} fish", "trade-off",
                    f"from {rows.baseline_mean.below_goal:.1%} to {rows['mean'].below_goal:.1%}")


def test_a_sweep_of_targets_gives_each_gain_with_its_price():
    answer = answer_to(MANAGED + "scenarios.river.sweep.management.target_escapement = [92500, 30000, 120000]")
    rows = read_summary("a.h5").set_index("scenario")
    for name in "river_30000", "river_120000":
        assert sentence(answer, f"scenario {name}", f"{rows.mean_harvest[name]:,.0f}", f"{rows.below_goal[name]:.1%}")
    assert (read_summary("a.h5", "management").beaten_by == "").all()
    assert "Harvest against the goal" in Path("a.html").read_text()


def test_missed_goals_lead_with_their_own_years():
    study = FUTURE + RIVER + 'replicates = 100\nrank_by = "missed_as_met"\n'
    answer = answer_to(study)
    runs = read_runs("a.h5").query("year > 2020 and true_escapement < 65000")
    met = runs.run - (runs.true_run - runs.true_escapement) >= 65000
    row = read_summary("a.h5").iloc[0]
    assert (row.met_if_missed, row.missed_years) == pytest.approx((met.mean(), len(runs)))
    assert answer.startswith(f"A goal that was missed is reported as met in {met.mean():.1%} of {len(runs)} such")
    assert answer_to(study + "escapement_goal = [1000, 2000]").startswith("The goal was almost never missed")


def test_the_yardstick_is_a_managed_scenarios():
    answer = answer_to("scenarios.unmanaged = {}\n" + MANAGED.replace("60", "5"))
    known = read_summary("a.h5", "management").query("scenario == 'river'").iloc[0]
    assert f"knows the true run in the scenario river takes {known.mean_harvest:,.0f} fish" in answer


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
    assert sentence(answer, "too_low", "falls", "(which is worse)")


def test_a_gain_on_the_goal_is_told_beside_a_price_on_it():
    answer = answer_to(MANAGED + """rank_by = "short_of_need"
        scenarios.river.sweep.management.inseason_sd = [0.5, 0.2]""")
    before, after = read_summary("a.h5").below_goal
    assert sentence(answer, "As a gain", f"from {before:.1%} to {after:.1%}")
