#pragma once

#include "datasets/drawn_river.hpp"
#include "estimators/data_generator.hpp"

namespace runrecon {

/// The whole state-space model, with what another model knows of the same data: its use of a sonar,
/// the series that it leaves out, and its fixed or changing scalers.
Model state_space_version(Model model);

/// Draws rivers from the posterior of `state_space_version(model)` on a record of consecutive
/// years; docs/plausible-rivers.md gives the method. Each also has the `others` that are counts or
/// run indices. The same numbers give the same rivers on any number of threads. Throws InputError
/// if the record cannot support the draws.
DrawnRivers draw_rivers(const Dataset& data, const Model& model, const std::vector<Series>& others,
                        int count, const std::function<RandomSource(int number)>& source_of);

}  // namespace runrecon
