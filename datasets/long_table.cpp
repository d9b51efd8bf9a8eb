#include "datasets/long_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "datasets/age_names.hpp"
#include "datasets/dataset.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline datasets {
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

Columns age_columns(const std::vector<std::string>& header) {
  return columns_named(header, {"age.class", "ageclass", "age", "total.age"});
}

Columns fish_columns(const std::vector<std::string>& header) {
  return columns_named(
      header, {"average.terminal.run", "average.run", "average.escapement", "average.production",
               "count", "value", "number", "fish", "abundance", "run", "return", "returns"});
}

size_t only_one(const Sheet& sheet, const Columns& values) {
  if (values.size() == 1) return values[0];
  throw InputError(sheet.source,
                   fmt::format("either {} or {} could hold the values; rename or remove one",
                               sheet.header[values[0]], sheet.header[values[1]]));
}

/// The first column with one of these `year_key`s, or the number of columns.
size_t column_of_years(const Sheet& sheet, const std::vector<std::string_view>& keys) {
  const auto is_named = [&](const std::string& name) {
    return std::find(keys.begin(), keys.end(), year_key(name)) != keys.end();
  };
  return std::find_if(sheet.header.begin(), sheet.header.end(), is_named) - sheet.header.begin();
}

/// The digits of each row's age, such as "1.3", "13" or "5"; empty for a row of totals.
std::vector<std::string> read_ages(const Sheet& sheet, size_t column) {
  // Where every age is like 4.0, they are total ages and not European ones.
  const bool are_whole = std::none_of(sheet.rows.begin(), sheet.rows.end(), [&](const auto& cells) {
    return cells[column].find_first_of(".,") != std::string::npos && !cells[column].ends_with('0');
  });
  std::vector<std::string> ages(sheet.rows.size());
  for (size_t row = 0; row < ages.size(); ++row) {
    const std::string& cell = sheet.rows[row][column];
    if (lower_case(cell) == "total") continue;
    std::string digits = replace_all(cell, ",", ".");
    if (const auto number = parse_number(digits); number && glob_match("*e*", digits))
      digits = fmt::format("{}", *number);
    if (are_whole && digits.ends_with(".0")) digits.resize(digits.size() - 2);
    const auto name =
        parse_age_name(digits) ? parse_age_name(digits) : parse_age_name("a" + digits);
    if (!name) {
      throw InputError(sheet.place(row, column),
                       quote(cell) + " is not an age such as 5 or 1.3, or Total");
    }
    ages[row] = name->digits;
  }
  return ages;
}

void check_brood_years(const Sheet& sheet, size_t column, const std::vector<std::string>& ages) {
  const bool are_totals = are_total_ages(ages);
  for (size_t row = 0; row < ages.size(); ++row) {
    const std::string& age = ages[row];
    const auto spawned = as_year(sheet.rows[row][column]);
    if (!spawned || age.empty()) continue;
    const int first = age.front() - '0';
    const int last = age.back() - '0';
    const bool is_total = age.size() == 1 || (are_totals && age.size() == 2);
    const int total = is_total ? parse_integer(age).value_or(0) : first + last + 1;
    const int given = sheet.year(row) - *spawned;
    // Gilbert-Rich ages such as 52, and total ages such as 05, get a refusal of their own later.
    const bool is_other_notation =
        !is_total && (first == 0 ? given == last : first > 3 && given == first);
    if (given == total || is_other_notation) continue;
    throw InputError(
        sheet.place(row, column),
        fmt::format("the brood years contradict the ages: fish of age {} that return in {} are of "
                    "the brood year {}, not {}",
                    is_total ? age : fmt::format("{}.{}", first, last), sheet.year(row),
                    sheet.year(row) - total, *spawned));
  }
}

class Widener {
 public:
  explicit Widener(const Sheet& tall) : tall_(tall) {
    for (size_t row = 0; row < tall.rows.size(); ++row) rows_[tall.year(row)] = 0;
    if (rows_.size() > kMaxYears)
      throw InputError(tall.source, "the table is over the limit of 2,000 years");
    wide_.source = tall.source;
    wide_.notes = tall.notes;
    wide_.decimal_mark = tall.decimal_mark;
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
                                   "it in each year",
                                   quote(name), line));
    }
    line = tall_.lines[row];
    if (wide_.lines[to_row] == 0) wide_.lines[to_row] = line;
    wide_.rows[to_row][to_column] = tall_.rows[row][column];
  }

  size_t years() const { return rows_.size(); }

  /// The columns that are not `used` are named as left out.
  Sheet take(const Columns& used) {
    // The values know their decimal mark better than the columns that are left out.
    detect_decimal_mark(wide_, wide_.decimal_mark);
    for (size_t c = 0; c < tall_.header.size(); ++c) {
      if (!tall_.header[c].empty() && c != tall_.year_column &&
          std::find(used.begin(), used.end(), c) == used.end())
        wide_.left_out.push_back(tall_.header[c]);
    }
    return std::move(wide_);
  }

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
  Widener widener(sheet);
  if (widener.years() == sheet.rows.size()) return sheet;

  const size_t name = name_columns(sheet.header)[0];
  const size_t value = only_one(sheet, value_columns(sheet.header));
  Columns used = columns_named(sheet.header, {"sd", "se", "cv"});
  for (size_t row = 0; row < sheet.rows.size(); ++row) {
    const auto& cells = sheet.rows[row];
    if (cells[name].empty()) throw InputError(sheet.place(row, name), "the name is blank");
    widener.copy(row, value, cells[name]);
    for (const size_t error : used) {
      if (!means_missing(cells[error]))
        widener.copy(row, error, cells[name] + "." + column_key(sheet.header[error]));
    }
  }
  used.insert(used.end(), {name, value});
  return widener.take(used);
}

bool may_be_long_by_age(const std::vector<std::string>& header) {
  return !age_columns(header).empty() && !fish_columns(header).empty();
}

Sheet widen_by_age(Sheet sheet) {
  const size_t age = age_columns(sheet.header)[0];
  std::set<std::string> years;
  for (const auto& cells : sheet.rows) years.insert(cells[sheet.year_column]);
  const bool is_forecastr = column_key(sheet.header[age]) == "age.class";
  if (years.size() == sheet.rows.size() && !is_forecastr) return sheet;
  const size_t fish = only_one(sheet, fish_columns(sheet.header));
  const size_t brood = column_of_years(sheet, {"broodyear", "by", "byear"});
  const size_t returned =
      column_of_years(sheet, {"runyear", "returnyear", "calendaryear", "ryear", "retyear", "year"});
  const bool has_both = std::max(brood, returned) < sheet.header.size();
  if (has_both) sheet.year_column = returned;
  const auto ages = read_ages(sheet, age);
  if (has_both) check_brood_years(sheet, brood, ages);

  const bool is_escapement = column_key(sheet.header[fish]).ends_with("escapement");
  const std::string prefix = is_escapement ? "escapement_age_" : "age_";
  const std::string total = sheet.year_column == brood ? "recruits"
                            : is_escapement            ? "escapement"
                                                       : "run";
  Widener widener(sheet);
  for (size_t row = 0; row < ages.size(); ++row)
    widener.copy(row, fish, ages[row].empty() ? total : prefix + ages[row]);
  Sheet wide = widener.take({age, fish, brood});
  if (has_both && year_key(wide.header[0]) == "year") wide.header[0] = "return_year";
  wide.notes.push_back("The fish of each age are those of the column " + sheet.header[fish] + ".");
  return wide;
}

}  // namespace runrecon::inline datasets
