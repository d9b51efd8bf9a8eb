#pragma once

#include "datasets/dataset.hpp"
#include "datasets/drawn_river.hpp"
#include "estimators/model.hpp"

namespace runrecon::inline rivers {

/// Draws `count` rivers from the record's `RiverPosterior`, with the no-U-turn sampler. A seed
/// gives the same rivers on any number of threads. Throws InputError if no chains can be trusted.
DrawnRivers draw_rivers(const Dataset& record, const Model& model,
                        const std::vector<Series>& others, int count, int seed);

}  // namespace runrecon::inline rivers
