#include "datasets/long_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "datasets/dataset.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Columns = std::vector<size_t>;

Columns columns_named(const std::vector<std::string>& header,
                      const std::vector<std::string_view>& names) {
  Columns found;
  for (const auto name : names) {
    for (size_t c = 0; c < header.size(); ++c) {
      if (column_key(header[c]) == name) found.push_back(c);
    }
  }
  return found;
}

Columns name_columns(const std::vector<std::string>& header) {
  return columns_named(header, {"project", "series", "variable", "name", "site", "location"});
}

Columns value_columns(const std::vector<std::string>& header) {
  return columns_named(header, {"count", "value", "estimate", "number", "fish"});
}

class Widener {
 public:
  Widener(const Sheet& tall, std::map<int, size_t> rows) : tall_(tall), rows_(std::move(rows)) {
    wide_.source = tall.source;
    wide_.header = {tall.header[tall.year_column]};
    for (auto& [year, row] : rows_) {
      row = wide_.rows.size();
      wide_.rows.push_back({std::to_string(year)});
    }
    wide_.lines.resize(rows_.size());
    wide_.cell_lines.assign(rows_.size(), {0});
  }

  /// Copies one cell of the long table to the wide table's column `name`.
  void copy(size_t row, size_t column, const std::string& name) {
    const size_t to_row = rows_.at(tall_.year(row));
    const size_t to_column = column_for(name);
    int& line = wide_.cell_lines[to_row][to_column];
    if (line != 0) {
      throw InputError(tall_.place(row, column),
                       fmt::format("{} has a value for this year in row {} too; keep one row for "
                                   "each project and year",
                                   quote(name), line));
    }
    line = tall_.lines[row];
    if (wide_.lines[to_row] == 0) wide_.lines[to_row] = line;
    wide_.rows[to_row][to_column] = tall_.rows[row][column];
  }

  Sheet take() { return std::move(wide_); }

 private:
  size_t column_for(const std::string& name) {
    const auto [found, is_new] = columns_.try_emplace(column_key(name), wide_.header.size());
    if (!is_new) return found->second;
    if (columns_.size() > size_t{2} * kMaxProjects)
      throw InputError(tall_.source, "the table is over the limit of 2,000 projects");
    wide_.header.push_back(name);
    for (auto& cells : wide_.rows) cells.emplace_back();
    for (auto& lines : wide_.cell_lines) lines.push_back(0);
    return found->second;
  }

  const Sheet& tall_;
  std::map<int, size_t> rows_;  ///< by year
  std::map<std::string, size_t> columns_;
  Sheet wide_;
};

}  // namespace

bool may_be_long(const std::vector<std::string>& header) {
  return !name_columns(header).empty() && !value_columns(header).empty();
}

Sheet widen(Sheet sheet) {
  std::map<int, size_t> years;
  for (size_t row = 0; row < sheet.rows.size(); ++row) years[sheet.year(row)] = 0;
  if (years.size() > kMaxYears)
    throw InputError(sheet.source, "the table is over the limit of 2,000 years");
  if (years.size() == sheet.rows.size()) return sheet;

  const size_t name = name_columns(sheet.header)[0];
  const Columns values = value_columns(sheet.header);
  if (values.size() > 1) {
    throw InputError(sheet.source,
                     fmt::format("either {} or {} could hold the values; rename or remove one",
                                 sheet.header[values[0]], sheet.header[values[1]]));
  }
  Columns used = columns_named(sheet.header, {"sd", "se", "cv"});
  Widener widener(sheet, std::move(years));
  for (size_t row = 0; row < sheet.rows.size(); ++row) {
    const auto& cells = sheet.rows[row];
    if (cells[name].empty()) throw InputError(sheet.place(row, name), "the name is blank");
    widener.copy(row, values[0], cells[name]);
    for (const size_t error : used) {
      if (!means_missing(cells[error]))
        widener.copy(row, error, cells[name] + "." + column_key(sheet.header[error]));
    }
  }
  used.insert(used.end(), {name, values[0], sheet.year_column});
  Sheet wide = widener.take();
  for (size_t c = 0; c < sheet.header.size(); ++c) {
    if (!sheet.header[c].empty() && std::find(used.begin(), used.end(), c) == used.end())
      wide.left_out.push_back(sheet.header[c]);
  }
  return wide;
}

}  // namespace runrecon
