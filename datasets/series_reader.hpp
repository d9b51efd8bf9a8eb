#pragma once

#include "datasets/river.hpp"
#include "datasets/sheet.hpp"

namespace runrecon::inline datasets {

inline constexpr double kLeastLikelyCv = 0.005;
inline constexpr double kLargestShareSum = 1.05;  ///< leaves room for rounding

/// Reads a sheet's columns into `data`, which has its years, and notes those that it passes over.
void read_series(const Sheet& sheet, const River& river, Dataset& data);

/// The warning for observations that are copies or multiples of each other, if there are any.
std::optional<Note> copied_columns(const Dataset& data);

/// Adds a note for each thing in the data that is allowed but is often a mistake.
void note_likely_slips(Dataset& data);

}  // namespace runrecon::inline datasets
