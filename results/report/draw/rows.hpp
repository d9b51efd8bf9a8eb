#pragma once

// Picking rows out of tidy tables, for charts.

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "support/table.hpp"

namespace runrecon::inline drawing {

struct RowGroup {
  std::string key;
  std::vector<size_t> rows;
};

inline std::vector<size_t> all_rows(const Table& table) {
  std::vector<size_t> rows(table.rows());
  for (size_t row = 0; row < rows.size(); ++row) rows[row] = row;
  return rows;
}

/// The rows that have all of these texts in these columns.
inline std::vector<size_t> rows_where(
    const Table& table, const std::vector<std::pair<std::string, std::string>>& texts) {
  auto rows = all_rows(table);
  for (const auto& one : texts)
    std::erase_if(rows, [&](size_t row) { return table.text(one.first, row) != one.second; });
  return rows;
}

/// Groups rows by a key, in the order in which the keys first appear.
inline std::vector<RowGroup> group_rows(const std::vector<size_t>& rows,
                                        const std::function<std::string(size_t)>& key_of) {
  std::vector<RowGroup> groups;
  std::map<std::string, size_t> index;
  for (const size_t row : rows) {
    const auto [entry, is_new] = index.try_emplace(key_of(row), groups.size());
    if (is_new) groups.push_back({entry->first, {}});
    groups[entry->second].rows.push_back(row);
  }
  return groups;
}

inline std::vector<RowGroup> group_by(const Table& table, std::string_view name) {
  const Column& column = table.column(name);
  return group_rows(all_rows(table), [&](size_t row) { return format_cell(column, row); });
}

inline std::vector<double> numbers_at(const Table& table, std::string_view name,
                                      const std::vector<size_t>& rows) {
  const Column& column = table.column(name);
  std::vector<double> numbers;
  numbers.reserve(rows.size());
  for (const size_t row : rows) numbers.push_back(column.numbers.at(row));
  return numbers;
}

}  // namespace runrecon::inline drawing
