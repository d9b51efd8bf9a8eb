#pragma once

#include <string>
#include <vector>

#include "simulation/results.hpp"
#include "support/table.hpp"

namespace runrecon {

/// The summary tables of a study: `overall`, `by_year`,
/// `contrasts`, `failures`, and where the study has them `ranking` and `forecasts`.
/// They depend only on the replicates, not on how those were split among runs or threads.
Document summarise(const ResultSource& results);

/// A table that starts with the columns scenario, design and estimator.
Table cell_table(std::string name, std::string title, const std::vector<Column>& columns);
void add_cell_row(Table& table, const Outline& outline, int cell, const std::vector<Cell>& cells);

/// A cell, and the cell that differs from it along one axis and is its baseline there.
struct Comparison {
  Axis axis = kEstimator;
  int cell = 0;
  int baseline = 0;
};

/// In the order of the `contrasts` table.
std::vector<Comparison> comparisons(const Outline& outline);

}  // namespace runrecon
