#pragma once

// What draws of a Ricker curve say of a goal, whichever method made them.

#include <string>
#include <vector>

#include "forecast/spawner_recruit.hpp"
#include "support/table.hpp"

namespace runrecon::inline goals {

/// Of the values that are present; missing where they leave it unbounded.
double bounded_quantile(std::vector<double> values, double probability);

/// The table `profile`, whose yields and returns are those of `curve`.
Table yield_profile(const RickerFit& curve, const std::vector<RickerFit>& draws,
                    double most_spawners);
/// The table `ranges`.
Table yield_ranges(const Table& profile);

/// Adds to a headline if the escapements that were seen are too narrow, or do not reach S_MSY.
void caution_on_contrast(double s_msy, double fewest, double most, std::vector<std::string>& lead);

}  // namespace runrecon::inline goals
