#pragma once

// Makes a study's tables narrow enough for a terminal.

#include <string>
#include <string_view>

#include "support/table.hpp"

namespace runrecon::inline words {

inline constexpr size_t kMostColumns = 100;

void drop_column(Table& table, std::string_view name);

/// The end of a name is often what tells it from its neighbours, so the middle goes.
std::string shortened(const std::string& text, size_t width);

/// Gives up the least needed columns, and then the middles of the longest names.
void fit_to_terminal(Table& table, size_t most_rows);

}  // namespace runrecon::inline words
