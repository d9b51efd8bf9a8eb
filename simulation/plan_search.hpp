#pragma once

#include <vector>

#include "simulation/plan_trials.hpp"

namespace runrecon {

/// The best schedules that a budget allows, best first. They all lose years only if no schedule was
/// found that does not. The search may begin from `starts`, which must be within the budget.
///
/// It measures what each single change to the best schedule so far is worth, proposes the schedules
/// that those values favour, and races them: the poorer half drops out each time that the
/// replicates double. It ends when it has looked around the two best.
std::vector<Schedule> search_budget(const Plan& plan, PlanTrials& trials, double budget,
                                    const std::vector<Schedule>& starts = {});

}  // namespace runrecon
