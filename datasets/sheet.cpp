#include "datasets/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "support/error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Mark = Sheet::DecimalMark;

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Whether `text` is a whole number in groups of three digits, such as "5,822".
bool is_grouped(std::string_view text, char separator) {
  if (text.size() < 5 || text.front() == '0' || text[text.size() - 4] != separator) return false;
  const auto groups = split(text, separator);
  return groups[0].size() <= 3 && is_digits(groups[0]) &&
         std::all_of(groups.begin() + 1, groups.end(), [](const std::string& group) {
           return group.size() == 3 && is_digits(group);
         });
}

std::optional<double> read_with_mark(const std::string& cell, Mark mark) {
  const char decimal = mark == Mark::comma ? ',' : '.';
  const size_t at = std::min(cell.find(decimal), cell.size());
  std::string whole = cell.substr(0, at);
  for (const char separator : {mark == Mark::comma ? '.' : ',', ' ', '\''}) {
    if (is_grouped(whole, separator)) std::erase(whole, separator);
  }
  if (whole.find('.') != std::string::npos) return std::nullopt;
  return parse_number(at == cell.size() ? whole : whole + "." + cell.substr(at + 1));
}

}  // namespace

std::string column_key(std::string_view name) {
  std::string key;
  for (const char c : lower_case(trim(name))) {
    const bool separator = c == '_' || c == ' ' || c == '\n' || c == '.';
    if (!separator || !key.ends_with('.')) key += separator ? '.' : c;
  }
  return key;
}

std::string year_key(std::string_view name) {
  return replace_all(replace_all(column_key(name), ".", ""), "yr", "year");
}

bool means_missing(const std::string& cell) {
  static const std::vector<std::string> words{"",     "na",   "n/a", "#n/a", "nan", "null",
                                              "none", "<na>", "nd",  ".",    "-",   "--",
                                              "---",  "–",    "—",   "−"};
  return cell.size() <= 4 && std::find(words.begin(), words.end(), lower_case(cell)) != words.end();
}

void detect_decimal_mark(Sheet& sheet, Mark otherwise) {
  size_t points = 0;
  size_t commas = 0;
  for (const auto& row : sheet.rows) {
    for (const auto& cell : row) {
      if (cell.find_first_of(".,") == std::string::npos) continue;
      const bool as_point = read_with_mark(cell, Mark::point).has_value();
      const bool as_comma = read_with_mark(cell, Mark::comma).has_value();
      if (as_point != as_comma) ++(as_point ? points : commas);
    }
  }
  sheet.decimal_mark = points + commas == 0 ? otherwise
                       : points >= commas   ? Mark::point
                                            : Mark::comma;
}

int Sheet::find(std::string_view name) const {
  const std::string key = column_key(name);
  for (size_t c = 0; c < header.size(); ++c) {
    if (column_key(header[c]) == key) return static_cast<int>(c);
  }
  return -1;
}

std::string Sheet::place(size_t row, size_t column) const {
  if (!cell_lines.empty()) {
    const int line = cell_lines[row][column];
    return fmt::format("{}, {}year {}{}", source, line == 0 ? "" : fmt::format("row {}, ", line),
                       rows[row][year_column], column == year_column ? "" : ", " + header[column]);
  }
  const std::string where =
      lines.empty() ? fmt::format("value {}", row + 1) : fmt::format("row {}", lines[row]);
  const std::string& when = rows[row][year_column];
  const std::string of_year =
      column == year_column ? "" : (as_year(when) ? " (year " : " (") + when + ")";
  return fmt::format("{}, {}{}, column {}", source, where, of_year, header[column]);
}

double Sheet::number(size_t row, size_t column) const {
  constexpr double kLargest = 1e12;
  constexpr double kSmallest = 1e-12;
  const std::string& cell = rows[row][column];
  if (means_missing(cell)) return kMissing;
  const auto fail = [&](const std::string& cause) {
    return InputError(place(row, column), quote(cell) + " " + cause);
  };
  auto value = read_with_mark(cell, decimal_mark == Mark::comma ? Mark::comma : Mark::point);
  if (decimal_mark == Mark::unknown && value != read_with_mark(cell, Mark::comma)) {
    throw fail("could be thousands or a decimal; save the file without thousands separators");
  }
  if (!value) {
    if (cell.ends_with('%')) throw fail("is a percentage; give a share from 0 to 1");
    throw fail(fmt::format(
        "is not a number (this file uses a decimal {}); leave the cell blank or write NA if it "
        "was not observed",
        decimal_mark == Mark::comma ? "comma" : "point"));
  }
  if (*value < 0) throw fail("is negative; leave the cell blank if it was not observed");
  if (*value > kLargest || (*value > 0 && *value < kSmallest)) {
    throw fail("is out of range; numbers are 0, or from 1e-12 to 1e12");
  }
  return *value;
}

void Sheet::refuse_stray_thousands(size_t column) const {
  const char mark = decimal_mark == Mark::comma ? ',' : '.';
  std::optional<size_t> suspect;
  double largest_whole = 0;
  for (size_t row = 0; row < rows.size(); ++row) {
    const std::string& cell = rows[row][column];
    const double value = number(row, column);
    if (!present(value)) continue;
    if (cell.find(mark) == std::string::npos) {
      largest_whole = std::max(largest_whole, value);
    } else if (!is_grouped(cell, mark)) {
      return;  // the column does hold fractions
    } else if (!suspect || value < number(*suspect, column)) {
      suspect = row;
    }
  }
  if (suspect && largest_whole > 10 * number(*suspect, column)) {
    const std::string& cell = rows[*suspect][column];
    throw InputError(place(*suspect, column),
                     fmt::format("{} stands among much larger whole numbers. If it is thousands, "
                                 "remove the separator; if it is a decimal, write {}0",
                                 quote(cell), cell));
  }
}

bool is_number(const std::string& cell) {
  return read_with_mark(cell, Mark::point) || read_with_mark(cell, Mark::comma);
}

std::optional<int> as_year(const std::string& cell) {
  // Both marks are tried, so that a spreadsheet's "1,976" and "1976.0" are each a year.
  for (const Mark mark : {Mark::point, Mark::comma}) {
    const auto value = read_with_mark(cell, mark);
    if (value && *value == std::floor(*value) && *value >= 1 && *value <= 9999) {
      return static_cast<int>(*value);
    }
  }
  return std::nullopt;
}

int Sheet::year(size_t row) const {
  const std::string& cell = rows[row][year_column];
  if (const auto year = as_year(cell)) return *year;
  throw InputError(
      place(row, year_column),
      quote(cell) + " is not a year; remove totals and footnotes, or start them with #");
}

void Sheet::sort_by_year() {
  std::vector<int> years(rows.size());
  for (size_t row = 0; row < rows.size(); ++row) years[row] = year(row);
  std::vector<size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return years[a] < years[b]; });
  for (size_t i = 1; i < order.size(); ++i) {
    if (years[order[i]] == years[order[i - 1]]) {
      throw InputError(place(order[i], year_column),
                       fmt::format("duplicate year: {} is also in row {}. A table with a row for "
                                   "each project and year needs the columns `project` and `count`, "
                                   "and a table of several stocks needs a column `stock`",
                                   years[order[i]], lines[order[i - 1]]));
    }
  }
  auto unsorted_rows = std::move(rows);
  const auto unsorted_lines = std::move(lines);
  rows.clear();
  lines.clear();
  for (const size_t row : order) {
    rows.push_back(std::move(unsorted_rows[row]));
    lines.push_back(unsorted_lines[row]);
  }
}

}  // namespace runrecon
