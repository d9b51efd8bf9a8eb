#pragma once

// Plausible rivers as a result file stores them, and back again.

#include <optional>

#include "datasets/drawn_river.hpp"
#include "scenarios/study.hpp"

namespace runrecon::inline rivers {

/// The `Note::subject` of what a study says about the draws that it made when it was read.
inline constexpr const char* kAboutDraws = "the draws of plausible rivers";

/// A row for each river.
Table rivers_table(const DrawnRivers& drawn, const Dataset& record);

/// Whether two files of one study hold the same plausible rivers, apart from rounding.
bool have_same_draws(const Outline& one, const Outline& other);

/// The study on the rivers that are stored in a file of the same study. It is nothing if the file
/// holds too little of them, as the first files with life cycles do.
std::optional<Study> with_stored_rivers(Study study, const Outline& stored);

}  // namespace runrecon::inline rivers
