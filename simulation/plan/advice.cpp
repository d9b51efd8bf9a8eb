// Whether each project is worth its cost: the best plan with it, against the best plan without it.

#include <algorithm>
#include <deque>

#include "operating_model/delivery.hpp"
#include "simulation/plan/outcome.hpp"

namespace runrecon::inline plan {
namespace {

/// A table has some hundred choices, so each must pass a test at the 1% level.
constexpr double kAdviceSureAt = 2.58;

/// The study under other assumptions, which advice must also survive.
struct Variant {
  Variant(const Study& of, int estimator, Advice::Ground cause)
      : trials(of, estimator), which_estimator(estimator), ground(cause) {}
  PlanTrials trials;
  int which_estimator;
  Advice::Ground ground;
};

/// Where a scenario's chances of delivery differ within a kind, each kind gets its mean. Otherwise
/// each project gets the record's.
Study with_other_delivery(Study study) {
  const Dataset& offered = study.plan.value().everything.value().plan();
  for (Scenario& scenario : study.scenarios) {
    auto equal = scenario.delivery;
    auto recorded = scenario.delivery;
    bool differs = false;
    for (const Candidate& candidate : study.plan.value().candidates) {
      const Series& series = *offered.find(candidate.name);
      if (!series.is_project()) continue;
      Moments kind;
      for (const Candidate& other : study.plan.value().candidates) {
        if (offered.find(other.name)->kind == series.kind)
          kind.add(delivery_of(scenario, other.name));
      }
      differs = differs || kind.sd() > 1e-9;
      for (auto* chances : {&equal, &recorded})
        std::erase_if(*chances, [&](auto& one) { return one.first == series.name; });
      equal.emplace_back(series.name, kind.mean());
      recorded.emplace_back(series.name, recorded_delivery(study.record.data, series));
    }
    scenario.delivery = differs ? equal : recorded;
  }
  return study;
}

/// The best plan of the field that runs a candidate, or that does not; null if there is none.
const Schedule* best_of(const std::vector<Schedule>& field, const PlanTrials& trials,
                        int replicates, size_t candidate, bool runs) {
  const Schedule* best = nullptr;
  for (const Schedule& one : field) {
    if ((one[candidate] > 0) == runs &&
        (best == nullptr || moments_of(trials.behind(one, *best, replicates)).mean() < 0))
      best = &one;
  }
  return best;
}

/// How much worse the other choice about a candidate is. It is infinite if the field lacks one.
Estimate price_of(const std::vector<Schedule>& field, const PlanTrials& trials, int replicates,
                  size_t candidate, bool runs) {
  const Schedule* chosen = best_of(field, trials, replicates, candidate, runs);
  const Schedule* other = best_of(field, trials, replicates, candidate, !runs);
  if (chosen == nullptr) return {};
  if (other == nullptr) return {kInfinity, 0};
  const Moments gap = trials.moments(trials.behind(*other, *chosen, replicates), replicates);
  return {gap.mean(), gap.se()};
}

bool is_sure(const Estimate& price) { return price.value > kAdviceSureAt * price.se; }

/// A limit is judged under the study's own assumptions alone.
void check_under(Variant& variant, const Plan& plan, std::vector<Schedule> field, int replicates,
                 BudgetOutcome& budget) {
  variant.trials.run(field, replicates);
  Plan unlimited = plan;
  unlimited.limits.clear();
  std::erase_if(field, [&](const Schedule& one) {
    return fault_of(unlimited, variant.trials, one, replicates).kind != Fault::none;
  });
  for (size_t c = 0; c < budget.advice.size(); ++c) {
    Advice& advice = budget.advice[c];
    if (advice.ground == Advice::clear &&
        !is_sure(price_of(field, variant.trials, replicates, c, budget.best[c] > 0)))
      advice = {Advice::either, variant.ground, variant.which_estimator, advice.price};
  }
}

}  // namespace

void add_advice(PlanOutcome& outcome, PlanTrials& fresh, const std::vector<Shortlist>& shortlists) {
  const Plan& plan = outcome.plan();
  const Study other_delivery = with_other_delivery(outcome.study);
  std::deque<Variant> variants;
  for (int e = 0; e < std::ssize(outcome.study.estimators); ++e) {
    if (e != plan.estimator) variants.emplace_back(outcome.study, e, Advice::estimator);
    variants.emplace_back(other_delivery, e,
                          e == plan.estimator ? Advice::delivery : Advice::estimator);
  }
  // Once each plausible river has had a replicate, more of them add little.
  const int replicates =
      std::min(plan.replicates, std::max({plan.replicates / 2, fresh.rivers(), 500}));
  for (size_t b = 0; b < shortlists.size(); ++b) {
    BudgetOutcome& budget = outcome.budgets[b];
    if (!budget.has_plan()) continue;
    std::vector<Schedule> field = shortlists[b].other_choices;
    field.insert(field.end(), shortlists[b].finalists.begin(), shortlists[b].finalists.end());
    fresh.run(field, replicates);
    std::erase_if(field, [&](const Schedule& one) {
      return one != budget.best && fault_of(plan, fresh, one, replicates).kind != Fault::none;
    });
    std::vector<Schedule> deciding{budget.best};
    for (size_t c = 0; c < plan.candidates.size(); ++c) {
      const bool runs = budget.best[c] > 0;
      const Estimate price = price_of(field, fresh, replicates, c, runs);
      const Advice::Choice choice = runs ? Advice::keep : Advice::drop;
      budget.advice.push_back(std::isinf(price.value) ? Advice{choice, Advice::forced}
                              : is_sure(price)        ? Advice{choice, Advice::clear, 0, price}
                                               : Advice{Advice::either, Advice::noise, 0, price});
      if (budget.advice.back().ground != Advice::clear) continue;
      for (const bool with : {false, true}) {
        if (const Schedule* best = best_of(field, fresh, replicates, c, with))
          deciding.push_back(*best);
      }
    }
    for (Variant& variant : variants) {
      if (std::ranges::count(budget.advice, Advice::clear, &Advice::ground) > 0)
        check_under(variant, plan, deciding, replicates, budget);
    }
  }
}

}  // namespace runrecon::inline plan
