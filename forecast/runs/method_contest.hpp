#pragma once

// The forecasts that Schaberg (2014) compared. The slides give no equations, so
// docs/how-to/forecasts.md states how they are read here. `runs` are by calendar year, from the
// brood table's first.

#include <span>
#include <vector>

#include "forecast/brood.hpp"

namespace runrecon::inline runs {

/// The tables `comparison` and `comparison_years`: each method's forecast of the year after the
/// last run and its hindcasts, as it stands and adjusted by its own recent errors.
std::vector<Table> compare_methods(const AgeTable& brood, std::span<const double> runs,
                                   int hindcast_years);

}  // namespace runrecon::inline runs
