#include "simulation/scoring/cell_table.hpp"

#include "support/text.hpp"

namespace runrecon::inline scoring {

Table cell_table(std::string name, std::string title, const std::vector<Column>& columns) {
  Table table{std::move(name), std::move(title)};
  for (const char* axis : kAxisNames) table.columns.push_back({axis, Style::text});
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  return table;
}

void add_cell_row(Table& table, const Outline& outline, int cell, const std::vector<Cell>& cells) {
  std::vector<Cell> row{outline.name_of(cell, kScenario), outline.name_of(cell, kDesign),
                        outline.name_of(cell, kEstimator)};
  row.insert(row.end(), cells.begin(), cells.end());
  table.add_row(row);
}

StudyCell cell_of(const Outline& outline, const Table& table, size_t row) {
  StudyCell cell{};
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    const auto& levels = outline.levels[axis];
    cell[axis] = static_cast<int>(
        std::ranges::find(levels, table.text(kAxisNames[axis], row), &Level::name) -
        levels.begin());
  }
  return cell;
}

std::string replicate_numbers(const std::vector<size_t>& rows, int first_replicate) {
  std::vector<std::string> numbers;
  numbers.reserve(rows.size());
  for (const size_t row : rows) numbers.push_back(std::to_string(first_replicate + row));
  return join(numbers, " ");
}

}  // namespace runrecon::inline scoring
