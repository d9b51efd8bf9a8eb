#pragma once

// What the search's plans come to on fresh replicates, before any table or sentence.

#include "simulation/judging/scorecard.hpp"
#include "simulation/plan/trials.hpp"

namespace runrecon::inline plan {

/// What the search found for one budget.
struct Shortlist {
  double budget = 0;
  std::vector<Schedule> finalists;  ///< best first
  std::vector<Schedule> ties;       ///< cheaper than the best
  /// For each candidate that has one, the best plan found that makes the other choice about it.
  std::vector<Schedule> other_choices;
  /// The best plan that ignores `at_least` and the limit on goals, if the study has those rules.
  Schedule without_rules;
};

/// Why a plan cannot be recommended.
struct Fault {
  enum Kind { none, loses_years, fails, collapses, passes_limit, too_few_projects };
  Kind kind = none;
  size_t limit = 0;
};

Fault fault_of(const Plan& plan, const PlanTrials& trials, const Schedule& schedule,
               int replicates);

/// Whether to run one project under one budget.
struct Advice {
  enum Choice { keep, drop, either };
  /// `forced` means that no sound plan within the budget and the rules makes the other choice.
  enum Ground { clear, forced, noise, delivery, estimator };
  Choice choice = either;
  Ground ground = noise;
  int which_estimator = 0;  ///< the one that disagrees
  Estimate price;           ///< how much worse the best plan with the other choice is
};

struct BudgetOutcome {
  double budget = 0;
  Schedule best;  ///< or if there is a fault, the nearest that was found, if any
  Fault fault;
  Schedule cheapest;                   ///< that ties with the best
  std::vector<Schedule> alternatives;  ///< other finalists that are not clearly worse, or that tie
  /// On each plausible river, how far the best plan falls behind the finalist that is best there.
  std::vector<double> regrets;
  std::vector<Advice> advice;  ///< by candidate
  Finding price_of_rules;      ///< of the best plan, against the best without them

  bool has_plan() const { return fault.kind == Fault::none; }
};

struct PlanOutcome {
  const Study& study;
  const PlanTrials& trials;  ///< on the fresh replicates
  std::vector<BudgetOutcome> budgets;
  double current_cost = 0;
  Scorecard card;  ///< each budget's plan against the current programme

  const Plan& plan() const { return *study.plan; }  // NOLINT(bugprone-unchecked-optional-access)
  Moments moments(const std::vector<double>& values) const {
    return trials.moments(values, plan().replicates);
  }
  Contrast compare(const Schedule& one, const Schedule& other) const;
};

PlanOutcome judge_plans(const Study& study, PlanTrials& fresh,
                        const std::vector<Shortlist>& shortlists);

/// advice.cpp: keep or drop, for each candidate and each budget that has a plan.
void add_advice(PlanOutcome& outcome, PlanTrials& fresh, const std::vector<Shortlist>& shortlists);

/// What a schedule never counts in the planned years.
struct Uncounted {
  std::vector<Name> goals;
  std::vector<std::string> regions;
};
Uncounted uncounted_by(const PlanOutcome& outcome, const Schedule& schedule);

/// tables.cpp and answer.cpp: the outcome for programs, and for people.
std::vector<Table> plan_tables(const PlanOutcome& outcome);
void add_answer(const PlanOutcome& outcome, Document& document);

}  // namespace runrecon::inline plan
