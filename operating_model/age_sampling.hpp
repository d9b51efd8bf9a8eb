#pragma once

#include "operating_model/design.hpp"
#include "operating_model/population.hpp"

namespace runrecon::inline operating_model {

/// Adds a column of counts for each age of the truth, as `age4`, in the role `ignored`. The truth
/// must have ages, and the data's years. Each fish has its own random number, so a larger sample
/// holds a smaller one, and a year's sample depends on that year alone.
void add_age_samples(const Design::AgeSamples& samples, const Truth& truth, const Random& random,
                     Dataset& data);

}  // namespace runrecon::inline operating_model
