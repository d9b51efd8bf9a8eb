// A plan's outcome as tables.

#include <algorithm>

#include "simulation/plan/outcome.hpp"
#include "support/text.hpp"

namespace runrecon::inline plan {
namespace {

constexpr Style kMoney = Style::fish;
constexpr Style kText = Style::text;

/// "with w.tak, without a.kip"
std::string changes(const Plan& plan, const Schedule& from, const Schedule& to) {
  std::vector<std::string> parts;
  for (size_t c = 0; c < to.size(); ++c) {
    Schedule alone(to.size());
    alone[c] = to[c] > 0 ? to[c] : 1;
    if (to[c] != from[c])
      parts.push_back((to[c] > 0 ? "with " : "without ") + plan.describe(alone));
  }
  return join(parts);
}

Table current_table(const PlanOutcome& outcome, Style style) {
  Table table{"current",
              "The study's own design.",
              {{"cost", kMoney},
               {"projects", kText},
               {"error", style},
               {"mcse", style},
               {"years_lost", Style::percent}}};
  const Trial& now = outcome.trials[outcome.trials.as_now()];
  Schedule running;
  for (const Candidate& candidate : outcome.plan().candidates)
    running.push_back(candidate.runs_now ? 1 : 0);
  const Moments value = outcome.moments(now.value);
  table.add_row({outcome.current_cost, outcome.plan().describe(running), value.mean(), value.se(),
                 outcome.moments(now.lost).mean()});
  return table;
}

Table advice_table(const PlanOutcome& outcome, Style style) {
  Table table{"keep_or_drop",
              "Whether each budget should buy each project, and how much worse the best plan with "
              "the other choice is.",
              {{"budget", kMoney},
               {"project", kText},
               {"advice", kText},
               {"price", style},
               {"price_mcse", style},
               {"depends_on", kText},
               {"in_best_plan", kText},
               {"runs_now", kText},
               {"has_goal", kText},
               {"label", kText}}};
  const Plan& plan = outcome.plan();
  const auto yes_no = [](bool yes) { return yes ? "yes" : "no"; };
  for (const BudgetOutcome& budget : outcome.budgets) {
    for (size_t c = 0; c < budget.advice.size(); ++c) {
      const Advice& advice = budget.advice[c];
      const Candidate& candidate = plan.candidates[c];
      const std::array<std::string, 5> grounds{
          "", "", "noise", "delivery",
          "estimator " + outcome.study.estimators[advice.which_estimator].name};
      table.add_row({budget.budget, candidate.name,
                     std::array{"keep", "drop", "either"}.at(advice.choice), advice.price.value,
                     advice.price.se, grounds.at(advice.ground), yes_no(budget.best[c] > 0),
                     yes_no(candidate.runs_now),
                     yes_no(plan.everything.value().plan().find(candidate.name)->goal.has_value()),
                     candidate.label});
    }
  }
  return table;
}

/// Adds the tables that have rows for the current programme, without a budget, and for each best
/// plan.
void add_coverage(const PlanOutcome& outcome, std::vector<Table>& tables) {
  const Plan& plan = outcome.plan();
  const PlanTrials& trials = outcome.trials;
  Table limits{
      "limits",
      "The limited measures of each best plan. The row without a budget is the current programme.",
      {{"budget", kMoney}, {"measure", kText}, {"mean"}, {"limit"}}};
  Table uncounted{"uncounted",
                  "The tributary goals and the regions that each best plan never counts. Rows "
                  "without a budget are the current programme's.",
                  {{"budget", kMoney}, {"kind", kText}, {"name", kText}, {"label", kText}}};
  const auto add = [&](double budget, const Schedule& schedule) {
    for (size_t l = 0; l < plan.limits.size(); ++l) {
      const auto mean = [&](const Schedule& of) {
        return outcome.moments(trials[of].limited[l]).mean();
      };
      limits.add_row(
          {budget, info_of(trials.limited(l)).name, mean(schedule),
           present(trials.bound(plan, l)) ? trials.bound(plan, l) : mean(trials.as_now())});
    }
    const auto [goals, regions] = uncounted_by(outcome, schedule);
    for (const Name& goal : goals) uncounted.add_row({budget, "goal", goal.key, goal.label});
    for (const auto& region : regions) uncounted.add_row({budget, "region", region, region});
  };
  add(kMissing, trials.as_now());
  for (const BudgetOutcome& budget : outcome.budgets) {
    if (budget.has_plan()) add(budget.budget, budget.best);
  }
  tables.insert(tables.end(), {limits, uncounted});
}

}  // namespace

std::vector<Table> plan_tables(const PlanOutcome& outcome) {
  const Plan& plan = outcome.plan();
  const Style style = info_of(outcome.trials.measure()).style;
  Table frontier{"frontier",
                 "The best plan for each budget.",
                 {{"budget", kMoney},
                  {"cost", kMoney},
                  {"projects", kText},
                  {"error", style},
                  {"mcse", style}}};
  Table alternatives{"alternatives",
                     "Finalists that are not clearly worse than the best, or are worse by less "
                     "than the study's margin.",
                     {{"budget", kMoney},
                      {"cost", kMoney},
                      {"changes", kText},
                      {"difference", style},
                      {"mcse", style},
                      {"verdict", kText},
                      {"projects", kText}}};
  Table projects{"projects",
                 "How often each candidate runs under each budget; 0 is never.",
                 {{"budget", kMoney},
                  {"project", kText},
                  {"label", kText},
                  {"every", Style::count},
                  {"cost", kMoney}}};
  Table cheapest{"cheapest",
                 "The cheapest plan that ties with the best, and its difference from it.",
                 {{"budget", kMoney},
                  {"cost", kMoney},
                  {"projects", kText},
                  {"error", style},
                  {"difference", style},
                  {"mcse", style}}};
  Table regret{"regret",
               "How far the best plan falls behind the best finalist of each plausible river: on "
               "average, and on the worst twentieth.",
               {{"budget", kMoney}, {"behind", style}, {"behind_q95", style}}};
  Table rules{"rules",
              "What the rules on projects and goals cost: the best plan against the best that "
              "ignores them.",
              {{"budget", kMoney},
               {"without_rules", style},
               {"error", style},
               {"difference", style},
               {"mcse", style}}};
  for (const BudgetOutcome& one : outcome.budgets) {
    if (!one.has_plan()) {
      frontier.add_row({one.budget, kMissing, "", kMissing, kMissing});
      continue;
    }
    const Moments value = outcome.moments(outcome.trials[one.best].value);
    frontier.add_row(
        {one.budget, plan.cost_of(one.best), plan.describe(one.best), value.mean(), value.se()});
    for (size_t c = 0; c < one.best.size(); ++c)
      projects.add_row({one.budget, plan.candidates[c].name, plan.candidates[c].label, one.best[c],
                        plan.cost_of(c, one.best[c])});
    for (const Schedule& other : one.alternatives) {
      const Contrast gap = outcome.compare(other, one.best);
      alternatives.add_row({one.budget, plan.cost_of(other), changes(plan, one.best, other),
                            gap.difference.value, gap.difference.se, name_of(gap.verdict),
                            plan.describe(other)});
    }
    const Contrast gap = outcome.compare(one.cheapest, one.best);
    cheapest.add_row({one.budget, plan.cost_of(one.cheapest), plan.describe(one.cheapest),
                      gap.alternative, gap.difference.value, gap.difference.se});
    if (auto regrets = one.regrets; !regrets.empty())
      regret.add_row({one.budget, moments_of(one.regrets).mean(), quantile(regrets, 0.95)});
    if (const Finding& price = one.price_of_rules; present(price.change.value))
      rules.add_row({one.budget, price.before, price.after, price.change.value, price.change.se});
  }
  std::vector tables{frontier, current_table(outcome, style), alternatives, projects, cheapest,
                     regret};
  add_coverage(outcome, tables);
  tables.insert(tables.end(),
                {advice_table(outcome, style), rules, scorecard_table({outcome.card})});
  return tables;
}

}  // namespace runrecon::inline plan
