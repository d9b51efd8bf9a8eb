#pragma once

// The values of the observations that component.cpp lays out.

#include "estimators/layout/component.hpp"

namespace runrecon::inline layout {

using PooledWeeks = std::vector<std::array<FishingWeek, kPooledWeeks>>;

/// None for a model without a fishery term.
PooledWeeks weeks_in_use(const Dataset& data, const Model& model);

/// What a model's fishery term makes of a year's CPUE, or of a week, in one gear class.
enum class CatchUse : char { none, observed, no_share };
CatchUse use_of(const std::array<FishingWeek, kPooledWeeks>& weeks, int gear);
inline CatchUse use_of(const FishingWeek& week) {
  return week.caught == 0  ? CatchUse::none
         : week.share == 0 ? CatchUse::no_share
                           : CatchUse::observed;
}
/// Appends all that the layout of the fishery term depends on, apart from the model.
void append_fishery_schedule(const Model& model, const PooledWeeks& weeks, std::string& schedule);
/// A year's harvest below the sonar, or above it.
double harvest_of(const YearModel& years, Quantity quantity, int y);

/// Gives the components the values of their own data, or of other data on the same schedule.
/// Throws InputError if the data lack what a term needs.
void fill_components(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                     const YearModel& years, std::vector<Component>& components);

/// Whether `own_errors` would add this series' stated variance to the estimated one.
bool takes_own_errors(const Model& model, const Series& series);

}  // namespace runrecon::inline layout
