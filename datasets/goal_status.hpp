#pragma once

#include "datasets/dataset.hpp"
#include "support/table.hpp"

namespace runrecon::inline datasets {

/// "below", "within" or "above"; "counted" for a goal without bounds; "not assessed" without fish.
const char* goal_status(double fish, const EscapementGoal& goal);

/// The table `tributaries`: by year, the count and the status of each project that has a goal.
Table tributaries_table(const Dataset& data);

/// "In 2020, 7 of 9 tributary goals had a count.", with how many fell short where that is known.
/// Empty if no project has a goal.
std::string tributaries_sentence(const Dataset& data);

}  // namespace runrecon::inline datasets
