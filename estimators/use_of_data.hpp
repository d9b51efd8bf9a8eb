#pragma once

// What a built-in model makes of the data, where a user would not expect it.

#include "estimators/fit.hpp"
#include "estimators/layout/component.hpp"

namespace runrecon::inline estimators {

/// Whether the model takes this series' CV as the larger of its own and an assumed one.
bool has_assumed_cv(const Model& model, const Series& series);

/// Notes on the values that a fit left out, on standard errors that it did not use, and on a share
/// of the escapement that came out above 1.
Notes notes_on_use(const Dataset& data, const Model& model, std::span<const Component> components,
                   const Fit& result);

/// Data with fractions, and with no number of fish as large as this, are taken to have another
/// unit.
inline constexpr double kFewestFish = 50;

/// Throws InputError for such data, since the least run and a simulated count are one whole fish.
void check_counted_in_fish(const Dataset& data);

}  // namespace runrecon::inline estimators
