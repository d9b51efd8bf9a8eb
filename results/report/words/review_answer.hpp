#pragma once

#include "results/report/draw/grid.hpp"
#include "simulation/review/review.hpp"

namespace runrecon::inline words {

/// What changes, in words, with each step's effect on the real runs and on the simulated error.
Grid steps_grid(const Review& review);

/// The review in about this many lines of a terminal. It has the warnings, but not the other notes.
std::string review_text(const Review& review, size_t most_lines);

}  // namespace runrecon::inline words
