#pragma once

#include "datasets/drawn_river.hpp"
#include "estimators/data_generator.hpp"
#include "estimators/state_space/objective.hpp"

namespace runrecon::state_space {

/// The prior SD of ln m, a counting project's multiplier.
inline constexpr double kMultiplierSd = 0.3;

/// Draws all of a river but its parameters, which are the `values` at which `objective` has just
/// been evaluated.
DrawnRiver draw_river(const Dataset& record, const Structure& structure, const Objective& objective,
                      std::span<const double> values, const std::vector<Series>& others,
                      RandomSource source);

}  // namespace runrecon::state_space
