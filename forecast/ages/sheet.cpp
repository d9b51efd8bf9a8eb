// Finds the header of a table of ages, and the rows of one stock.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "datasets/age_names.hpp"
#include "datasets/long_table.hpp"
#include "forecast/ages/reading.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// The stock of each row. A blank takes the name above it, as in ForecastR's files.
std::vector<std::string> stock_of_rows(const Sheet& sheet, int column) {
  std::vector<std::string> names;
  for (const auto& row : sheet.rows)
    names.push_back(!row[column].empty() || names.empty() ? row[column] : names.back());
  return names;
}

std::vector<std::string> distinct(std::vector<std::string> names) {
  std::set<std::string> seen{""};
  std::erase_if(names,
                [&](const std::string& name) { return !seen.insert(column_key(name)).second; });
  return names;
}

/// The column that names the stocks, or -1. Of several, it is the one that tells most apart.
int find_stock_column(const Sheet& sheet, const AgeOptions& options) {
  std::set<std::string> years;
  for (const auto& row : sheet.rows) years.insert(row[sheet.year_column]);
  int found = -1;
  size_t most = 0;
  for (const char* name : {"stock", "stock_name", "substock", "population", "tributary", "river",
                           "system", "stock_id"}) {
    const int column = sheet.find(name);
    const auto is_this = [&](const auto& declared) { return sheet.find(declared.first) == column; };
    if (column < 0 || std::ranges::any_of(options.columns, is_this)) continue;
    const auto stocks = distinct(stock_of_rows(sheet, column));
    // In a table of stock and recruits, `stock` is a number of spawners.
    if (years.size() == sheet.rows.size() && stocks.size() > 1 &&
        std::ranges::any_of(stocks, is_number))
      continue;
    if (stocks.size() <= most) continue;
    most = stocks.size();
    found = column;
  }
  return found;
}

/// A slip in a stock's name makes a stock of its own, whose rows the real one then lacks.
void warn_of_other_spellings(Sheet& sheet, const std::vector<std::string>& names,
                             const std::string& wanted) {
  constexpr size_t kStrayRows = 2;
  std::map<std::string, std::vector<std::string>> years;
  for (size_t row = 0; row < names.size(); ++row)
    years[column_key(names[row])].push_back(sheet.rows[row][sheet.year_column]);
  const std::set<std::string> own(years[wanted].begin(), years[wanted].end());
  std::vector<std::string> suspects;
  for (const auto& stock : distinct(names)) {
    const auto& its = years[column_key(stock)];
    const bool is_apart =
        std::ranges::none_of(its, [&](const std::string& year) { return own.contains(year); });
    if (column_key(stock) != wanted && (is_apart || its.size() <= kStrayRows))
      suspects.push_back(quote(stock));
  }
  if (suspects.empty()) return;
  sheet.notes.warn("The rows of " + join(suspects) + " are left out as another stock's.",
                   "They are very few, or of other years, so check the spelling of that name.");
}

void keep_one_stock(Sheet& sheet, const AgeOptions& options) {
  const int column = find_stock_column(sheet, options);
  if (column < 0) {
    if (options.stock.empty()) return;
    throw InputError(sheet.source, "there is no column `stock` in which to find " +
                                       quote(options.stock) + ". " + columns_found(sheet.header));
  }
  const auto names = stock_of_rows(sheet, column);
  const auto stocks = distinct(names);
  const std::string place = sheet.source + ", column " + sheet.header[column];
  if (options.stock.empty()) {
    if (stocks.size() == 1 || may_be_long(sheet.header)) return;
    throw InputError(
        place,
        fmt::format("the table holds {} stocks, so choose one of {}", stocks.size(), join(stocks)),
        "--stock");
  }
  const std::string wanted = column_key(options.stock);
  const auto stock = std::ranges::find(stocks, wanted, column_key);
  if (stock == stocks.end())
    throw InputError(place, "there is no stock " + quote(options.stock) + ". " +
                                valid_choices(options.stock, stocks));
  warn_of_other_spellings(sheet, names, wanted);
  auto rows = std::exchange(sheet.rows, {});
  const auto lines = std::exchange(sheet.lines, {});
  for (size_t row = 0; row < rows.size(); ++row) {
    if (names[row].empty())
      throw InputError(fmt::format("{}, row {}", sheet.source, lines[row]),
                       "the stock has no name");
    if (column_key(names[row]) != wanted) continue;
    sheet.rows.push_back(std::move(rows[row]));
    sheet.lines.push_back(lines[row]);
  }
  sheet.header[column].clear();
  sheet.source += " (" + *stock + ")";
}

}  // namespace

Sheet parse_age_sheet(std::string_view text, const std::string& source, const AgeOptions& options) {
  std::vector<std::string> names;
  for (const auto& [header, name] : options.columns) {
    if (name.ends_with("_year")) names.push_back(header);
  }
  names.insert(names.end(), age_year_names().begin(), age_year_names().end());
  try {
    Sheet sheet = parse_rows(text, source, names);
    keep_one_stock(sheet, options);
    return by_year(std::move(sheet));
  } catch (const NoHeader& error) {
    if (error.columns.empty()) throw;
    const auto first =
        std::ranges::find_if(error.columns, [](const auto& name) { return !name.empty(); });
    throw InputError(source,
                     "found no header row with a column named brood_year, return_year or year. " +
                         how_to_declare(error.columns, *first, "brood_year") +
                         ", or \"return_year\"",
                     "--river");
  }
}

}  // namespace runrecon
