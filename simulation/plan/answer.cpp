// The sentences and notes that open a plan's answer.

#include <fmt/format.h>

#include <algorithm>

#include "simulation/phrases.hpp"
#include "simulation/plan/outcome.hpp"
#include "simulation/plan/search.hpp"
#include "support/text.hpp"

namespace runrecon::inline plan {
namespace {

std::string percent_of(const PlanOutcome& outcome, const std::vector<double>& shares) {
  return format_number(outcome.moments(shares).mean(), Style::percent);
}

std::string cause_of(const PlanOutcome& outcome, const BudgetOutcome& budget) {
  const PlanTrials& trials = outcome.trials;
  switch (budget.fault.kind) {
    case Fault::fails:
      return fmt::format("{} of the fits of the best that was found failed ({}).",
                         percent_of(outcome, trials[budget.best].failed), trials.first_failure());
    case Fault::collapses:
      return std::string("Most of the fits of the best that was found collapsed. ") +
             kCollapseAdvice;
    case Fault::too_few_projects:
      return "It is too little for the projects that plan.at_least asks for.";
    case Fault::passes_limit: break;
    default: return "None was found that gives an estimate in every year; see plan.max_years_lost.";
  }
  const size_t l = budget.fault.limit;
  const double limit = trials.bound(outcome.plan(), l);
  const double own = outcome.moments(trials[budget.best].limited[l]).mean();
  const double bound =
      present(limit) ? limit : outcome.moments(trials[trials.as_now()].limited[l]).mean();
  return fmt::format("In the nearest that was found, {} is {}, against {} {}; see plan.limits.",
                     info_of(trials.limited(l)).phrase, value_text(own, trials.limited(l), bound),
                     present(limit) ? "the limit of" : "today's",
                     value_text(bound, trials.limited(l), own));
}

/// The projects that ran in two of the three years before the record's last, and stop with it.
std::vector<std::string> lapsed_projects(const PlanOutcome& outcome) {
  const Record& record = outcome.study.record;
  const Dataset& now = outcome.study.designs[outcome.plan().design].plan();
  std::vector<std::string> labels;
  for (const Series& series : record.data.series) {
    if (!series.is_project() || series.gear > 0 || present(series.value.back()) ||
        present(now.find(series.name)->value.back()))
      continue;
    int recent = 0;
    for (int back = 1; back <= 3; ++back) {
      const int y = record.data.year_count() - 1 - back * record.years_between_runs;
      recent += y >= 0 && present(series.value[y]) ? 1 : 0;
    }
    if (recent >= 2) labels.push_back(series.label);
  }
  return labels;
}

void add_warnings(const PlanOutcome& outcome, Notes& notes) {
  const Trial& now = outcome.trials[outcome.trials.as_now()];
  const int last = outcome.study.record.data.years.back();
  if (const auto lapsed = lapsed_projects(outcome);
      !lapsed.empty() && outcome.plan().last_year > last)
    notes.warn(fmt::format("Today's programme omits {}, uncounted in {}; see go_on.",
                           listed(lapsed), last));
  if (outcome.moments(now.lost).mean() > outcome.plan().max_years_lost)
    notes.warn("Today's programme has no estimate in " + percent_of(outcome, now.lost) +
               " of the years.");
  if (outcome.moments(now.collapsed).mean() > kMostCollapsed)
    notes.warn("Most fits of today's programme collapsed, so its figure is not to be trusted.");
  std::vector<std::string> without;
  const BudgetOutcome* largest = nullptr;
  for (const BudgetOutcome& budget : outcome.budgets) {
    if (budget.has_plan()) continue;
    without.push_back(with_thousands(budget.budget));
    largest = &budget;
  }
  if (largest != nullptr)
    notes.warn("For " + listed(without) + ", no plan is given.", cause_of(outcome, *largest));
}

/// The smallest budget whose plan beats today's for less, and how it does so.
std::string on_beating_today(const PlanOutcome& outcome,
                             const std::vector<const BudgetOutcome*>& planned, Notes& notes) {
  const Plan& plan = outcome.plan();
  for (size_t b = 0; b < planned.size(); ++b) {
    const Schedule& best = planned[b]->best;
    if (outcome.card.cases[b].main().direction() != Direction::gain ||
        plan.cost_of(best) >= outcome.current_cost)
      continue;
    std::array<std::vector<std::string>, 2> closed_and_opened;
    for (size_t c = 0; c < best.size(); ++c) {
      if (plan.candidates[c].runs_now != (best[c] > 0))
        closed_and_opened.at(best[c] > 0 ? 1 : 0).push_back(plan.candidates[c].label);
    }
    const auto& [closed, opened] = closed_and_opened;
    const std::string budget = with_thousands(planned[b]->budget);
    if (closed.empty() || opened.empty()) {
      notes.warn(
          "The plan for " + budget + " beats today's without any new project.",
          "The model then gives some project more weight than it deserves; try another estimator.");
      return "";
    }
    notes.add(
        {"The plan for " + budget + " swaps projects for others that tell more for their cost.",
         "It closes " + listed(closed, closed.size()) + ", and adds " +
             listed(opened, opened.size()) + "."});
    return fmt::format("The plan for {} beats today's for less, by swapping {} for {}.", budget,
                       listed(closed, 1), listed(opened, 1));
  }
  return "";
}

std::string on_rules_and_goals(const PlanOutcome& outcome,
                               const std::vector<const BudgetOutcome*>& planned) {
  const Finding& price = std::ranges::max(planned, {}, [](auto* one) {
                           return or_zero(one->price_of_rules.harm());
                         })->price_of_rules;
  if (present(price.change.value)) {
    return price.direction() != Direction::loss
               ? "The rules on projects and goals have no clear cost."
               : fmt::format("The rules on projects and goals cost up to {} {}.",
                             gap_text(price.size(), price.measure), gap_unit(price.measure));
  }
  const auto gaps = [&](const BudgetOutcome* one) {
    const Uncounted left = uncounted_by(outcome, one->best);
    return std::pair(left.regions.size(), left.goals.size());
  };
  const BudgetOutcome* worst = std::ranges::max(planned, {}, gaps);
  const auto [goals, regions] = uncounted_by(outcome, worst->best);
  std::vector<std::string> parts;
  if (!goals.empty())
    parts.push_back(fmt::format("{} tributary goal{}", goals.size(), goals.size() > 1 ? "s" : ""));
  if (!regions.empty())
    parts.push_back(fmt::format("the {} region{}", listed(regions), regions.size() > 1 ? "s" : ""));
  return parts.empty() ? ""
                       : fmt::format("At {}, {} would go uncounted.", with_thousands(worst->budget),
                                     join(parts, " and "));
}

void note_unspent(const PlanOutcome& outcome, const BudgetOutcome& budget, Notes& notes) {
  constexpr double kWorthTelling = 0.05;
  const Plan& plan = outcome.plan();
  const double left = budget.budget - plan.cost_of(budget.best);
  if (left < kWorthTelling * budget.budget) return;
  double cheapest = kInfinity;
  for (size_t c = 0; c < budget.best.size(); ++c) {
    if (budget.best[c] == 0)
      cheapest = std::min(cheapest, plan.cost_of(c, plan.candidates[c].intervals.back()));
  }
  notes.push_back(fmt::format(
      "Of {}, {} is not spent: {}.", with_thousands(budget.budget), with_thousands(left),
      std::isinf(cheapest) ? "every candidate already runs"
      : cheapest > left    ? "each project that is left costs more"
                           : "nothing that it could buy made the plan better"));
}

}  // namespace

void add_answer(const PlanOutcome& outcome, Document& document) {
  const PlanTrials& trials = outcome.trials;
  const Measure measure = trials.measure();
  Notes& notes = document.notes;
  add_warnings(outcome, notes);
  std::vector<const BudgetOutcome*> planned;
  for (const BudgetOutcome& budget : outcome.budgets) {
    if (budget.has_plan()) planned.push_back(&budget);
  }
  const auto at = [&](const Schedule& schedule, double money) {
    return value_text(outcome.moments(trials[schedule].value).mean(), measure) + " for " +
           with_thousands(money);
  };
  std::string first =
      fmt::format("Today's programme costs {}, and {} is {}", with_thousands(outcome.current_cost),
                  info_of(measure).phrase,
                  value_text(outcome.moments(trials[trials.as_now()].value).mean(), measure));
  if (!planned.empty())
    first += "; the best plan gives " + at(planned[0]->best, planned[0]->budget);
  if (planned.size() > 1) first += " and " + at(planned.back()->best, planned.back()->budget);
  document.lead = {first + "."};
  if (!planned.empty())
    document.lead.insert(document.lead.end(), {on_beating_today(outcome, planned, notes),
                                               on_rules_and_goals(outcome, planned)});
  std::erase(document.lead, "");

  for (const BudgetOutcome* budget : planned) {
    note_unspent(outcome, *budget, notes);
    if (outcome.moments(trials[budget->best].failed).mean() > 0)
      notes.add({fmt::format("{} of the fits of the plan for {} failed.",
                             percent_of(outcome, trials[budget->best].failed),
                             with_thousands(budget->budget)),
                 "The first failure of any finalist was " + trials.first_failure() + "."});
  }
  if (trials.rivers() > 0 && 4 * trials.rivers() <= outcome.plan().replicates)
    notes.add({"More plausible rivers would settle more of the choices.",
               fmt::format("There are {}. Try rivers = 1000 under [plan].", trials.rivers())});
  note_reach(outcome.study.outline, outcome.study.outline.scoring, measure, notes);
}

}  // namespace runrecon::inline plan
