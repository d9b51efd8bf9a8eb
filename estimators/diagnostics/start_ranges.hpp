#pragma once

#include "estimators/fit.hpp"
#include "support/table.hpp"

namespace runrecon::inline diagnostics {

/// The table `starting_values`: how far the runs end from those of `reference` when one kind of
/// parameter starts at each of a range of values. The kinds are the runs, each component's scalers,
/// and the errors. Adds to `notes` what the reader should make of it. Throws InputError for a model
/// that takes no starting values.
Table start_ranges(const Dataset& data, const Model& model, const Fit& reference, Notes& notes);

}  // namespace runrecon::inline diagnostics
