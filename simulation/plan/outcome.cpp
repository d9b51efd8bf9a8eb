#include "simulation/plan/outcome.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulation/plan/search.hpp"
#include "support/text.hpp"

namespace runrecon::inline plan {
namespace {

double cost_now(const Study& study, const Plan& plan) {
  const Dataset& design = study.designs[plan.design].plan();
  const int planned = plan.last_year - plan.from + 1;
  double cost = 0;
  for (const auto& candidate : plan.candidates) {
    if (!candidate.runs_now) continue;
    const auto& years = design.find(candidate.name)->value;
    cost += candidate.cost *
            static_cast<double>(std::count_if(years.end() - planned, years.end(), present)) /
            planned;
  }
  return cost;
}

/// None unless the replicates show how some rival's lead varies among the rivers.
std::vector<double> regrets_of(const PlanOutcome& outcome, const std::vector<Schedule>& field) {
  const PlanTrials& trials = outcome.trials;
  std::vector<double> regrets;
  bool is_known = false;
  for (const Schedule& rival : field) {
    const auto behind = trials.behind(field[0], rival, outcome.plan().replicates);
    is_known = is_known || shows_spread(behind, trials.rivers());
    const auto gaps = true_group_means(behind, trials.rivers());
    regrets.resize(std::max(regrets.size(), gaps.size()));
    for (size_t r = 0; r < gaps.size(); ++r) regrets[r] = std::max(regrets[r], or_zero(gaps[r]));
  }
  return is_known ? regrets : std::vector<double>{};
}

BudgetOutcome judge_budget(const PlanOutcome& outcome, Shortlist list) {
  const Plan& plan = outcome.plan();
  const auto fault = [&](const Schedule& one) {
    return fault_of(plan, outcome.trials, one, plan.replicates);
  };
  BudgetOutcome result{list.budget, list.finalists.empty() ? Schedule{} : list.finalists[0]};
  for (auto* schedules : {&list.finalists, &list.ties})
    std::erase_if(*schedules, [&](const Schedule& one) { return fault(one).kind != Fault::none; });
  if (list.finalists.empty()) {
    result.fault = fault(result.best);
    return result;
  }
  const Schedule& best = list.finalists[0];
  result.cheapest = result.best = best;
  std::vector<Schedule> field = list.finalists;
  field.insert(field.end(), list.ties.begin(), list.ties.end());
  result.regrets = regrets_of(outcome, field);
  for (const Schedule& one : field) {
    const bool ties = outcome.trials.ties(one, best, plan.replicates);
    if (one == best || std::ranges::count(result.alternatives, one) > 0 ||
        (!ties && outcome.compare(one, best).verdict == Verdict::worse))
      continue;
    result.alternatives.push_back(one);
    if (ties && plan.cost_of(one) < plan.cost_of(result.cheapest)) result.cheapest = one;
  }
  if (!list.without_rules.empty())
    result.price_of_rules =
        finding_of(outcome.trials.measure(), outcome.compare(best, list.without_rules));
  return result;
}

Case against_now(const PlanOutcome& outcome, const BudgetOutcome& budget) {
  const PlanTrials& trials = outcome.trials;
  const Trial& own = trials[budget.best];
  const Trial& now = trials[trials.as_now()];
  Case one{{fmt::format("budget_{}", budget.budget), with_thousands(budget.budget)},
           {"current", "today's programme"},
           {},
           {finding_of(trials.measure(), outcome.compare(budget.best, trials.as_now()))}};
  if (outcome.moments(now.lost).mean() > outcome.plan().max_years_lost)
    one.findings[0].verdict = one.findings[0].on_shared_years = Verdict::gains_years;
  for (size_t l = 0; l < own.limited.size(); ++l) {
    one.findings.push_back(finding_of(
        trials.limited(l), contrast(own.limited[l], now.limited[l], info_of(trials.limited(l)),
                                    outcome.study.outline.scoring, true, trials.rivers())));
  }
  return one;
}

}  // namespace

Fault fault_of(const Plan& plan, const PlanTrials& trials, const Schedule& schedule,
               int replicates) {
  if (schedule.empty()) return {Fault::loses_years};
  const Trial& trial = trials[schedule];
  const auto mean = [&](const std::vector<double>& values) {
    return trials.moments(values, replicates).mean();
  };
  if (plan.shortfall(schedule) > 0) return {Fault::too_few_projects};
  // Among fewer replicates, one failed fit is no sign that a plan loses years.
  const double allowed =
      std::max(plan.max_years_lost, replicates < plan.replicates ? 1.0 / replicates : 0);
  if (mean(trial.lost) > allowed)
    return {mean(trial.failed) > allowed ? Fault::fails : Fault::loses_years};
  if (mean(trial.collapsed) > kMostCollapsed) return {Fault::collapses};
  for (size_t l = 0; l < plan.limits.size(); ++l) {
    if (!(trials.excess(plan, schedule, l, replicates).value <= 0)) return {Fault::passes_limit, l};
  }
  return {};
}

Contrast PlanOutcome::compare(const Schedule& one, const Schedule& other) const {
  return contrast(trials[one].value, trials[other].value, info_of(trials.measure()),
                  study.outline.scoring, true, trials.rivers());
}

PlanOutcome judge_plans(const Study& study, PlanTrials& fresh,
                        const std::vector<Shortlist>& shortlists) {
  PlanOutcome outcome{study, fresh, {}, cost_now(study, study.plan.value()), {"budget"}};
  for (size_t l = 0; l < outcome.plan().limits.size(); ++l)
    outcome.card.always_shown.push_back(fresh.limited(l));
  for (const Shortlist& list : shortlists) {
    const BudgetOutcome& budget = outcome.budgets.emplace_back(judge_budget(outcome, list));
    if (budget.has_plan()) outcome.card.cases.push_back(against_now(outcome, budget));
  }
  add_advice(outcome, fresh, shortlists);
  return outcome;
}

Uncounted uncounted_by(const PlanOutcome& outcome, const Schedule& schedule) {
  const Dataset planned = outcome.trials.planned(schedule);
  const auto is_counted = [&](const Series& series) {
    return std::any_of(series.value.begin() + (outcome.plan().from - planned.years.front()),
                       series.value.end(), present);
  };
  Uncounted left;
  for (const Series& series : planned.series) {
    if (series.goal && !is_counted(series)) left.goals.push_back({series.name, series.label});
    const auto covers = [&](const Series& other) {
      return other.measures(Measured::tributary) && other.region == series.region &&
             is_counted(other);
    };
    if (series.measures(Measured::tributary) && !series.region.empty() &&
        std::ranges::none_of(planned.series, covers) &&
        std::ranges::count(left.regions, series.region) == 0)
      left.regions.push_back(series.region);
  }
  return left;
}

}  // namespace runrecon::inline plan
