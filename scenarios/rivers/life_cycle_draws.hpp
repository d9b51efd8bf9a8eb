#pragma once

#include "datasets/dataset.hpp"
#include "datasets/drawn_river.hpp"
#include "estimators/model.hpp"
#include "support/note.hpp"

namespace runrecon::inline rivers {

/// Fits the life-cycle model once, with maturity drift, to the record's reconstructed escapements
/// and to a table's age shares, and gives each river one draw, conditional on that river's own
/// escapements. Returns the notes on the table and the fit. Throws InputError if the chains are
/// poor.
Notes add_life_cycles(const Dataset& record, const Model& model, const Source& ages, int seed,
                      DrawnRivers& drawn);

}  // namespace runrecon::inline rivers
