#pragma once

#include "scenarios/outline.hpp"
#include "support/table.hpp"

namespace runrecon::inline scoring {

/// A table that starts with the columns scenario, design and estimator.
Table cell_table(std::string name, std::string title, const std::vector<Column>& columns);
void add_cell_row(Table& table, const Outline& outline, int cell, const std::vector<Cell>& cells);

/// The cell of a row of such a table.
StudyCell cell_of(const Outline& outline, const Table& table, size_t row);

/// Rows counted from 0 as replicate numbers, such as "17 240".
std::string replicate_numbers(const std::vector<size_t>& rows, int first_replicate);

}  // namespace runrecon::inline scoring
