#pragma once

// The values of the observations that component.cpp lays out.

#include "estimators/component.hpp"

namespace runrecon {

using PooledWeeks = std::vector<std::array<FishingWeek, kPooledWeeks>>;

/// None for a model without a fishery term.
PooledWeeks weeks_in_use(const Dataset& data, const Model& model);
/// A year's harvest below the sonar, or above it.
double harvest_of(const YearModel& years, Quantity quantity, int y);

/// Gives the components the values of their own data, or of other data on the same schedule.
/// Throws InputError if the data lack what a term needs.
void fill_components(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                     const YearModel& years, std::vector<Component>& components);

}  // namespace runrecon
