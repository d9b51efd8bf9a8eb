#pragma once

#include <vector>

#include "simulation/plan/trials.hpp"

namespace runrecon::inline plan {

/// The best schedules that a budget allows, best first. They all lose years, or pass a limit, only
/// if no schedule was found that does not. The search may begin from `starts`.
///
/// It measures what each single change to the best schedule so far is worth, proposes the schedules
/// that those values favour, and races them: the poorer half drops out each time that the
/// replicates double. It ends when it has looked around the two best. Among many candidates it
/// follows only the most promising changes, and searches again with other dear projects.
std::vector<Schedule> search_budget(const Plan& plan, PlanTrials& trials, double budget,
                                    const std::vector<Schedule>& starts = {});

/// For each candidate that has one, the best schedule found that runs it if the first of the
/// `finalists` does not, or the reverse.
std::vector<Schedule> search_other_choices(const Plan& plan, PlanTrials& trials, double budget,
                                           const std::vector<Schedule>& finalists);

/// Schedules that cost less than the best and tie with it, down to the cheapest that is found.
/// Those that are `known` from other searches are tried too.
std::vector<Schedule> search_ties(const Plan& plan, PlanTrials& trials, const Schedule& best,
                                  const std::vector<Schedule>& known);

/// A plan is withheld if more of its fits than this collapse.
inline constexpr double kMostCollapsed = 0.5;

}  // namespace runrecon::inline plan
