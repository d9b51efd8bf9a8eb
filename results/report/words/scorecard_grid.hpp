#pragma once

#include "results/report/draw/grid.hpp"
#include "simulation/judging/scorecard.hpp"

namespace runrecon::inline words {

/// A label at the start of a table's row: "the old model" becomes "Old model". A key stays as it
/// is.
std::string row_label(const Name& name);

/// "-2.9 ± 1.2", or after a ~ the usual change, where the verdict rests on that.
Grid::Entry change_entry(const Finding& one);

/// "with the old model", or "without George weir".
std::string with(const Name& choice);

/// " (regime shifts, with tagging)", or nothing for a case without a setting.
std::string where_of(const Case& one);

/// A scorecard with its `most_cases` most needed cases, and as many of its columns as fit `width`.
/// Flips, and the prices that find no room, are named in the footnotes.
Grid scorecard_grid(const Scorecard& card, size_t most_cases, size_t width);

/// The scorecards for a terminal, in about this many lines.
std::string scorecards_text(const std::vector<Scorecard>& cards, size_t most_lines);

}  // namespace runrecon::inline words
