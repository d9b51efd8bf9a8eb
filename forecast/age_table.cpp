#include <fmt/core.h>

#include <algorithm>

#include "datasets/dataset.hpp"
#include "forecast/brood.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// "age_1.3", "1.3", or R's "X1.3".
std::optional<Age> parse_age(const std::string& header) {
  std::string key = column_key(header);
  for (const std::string_view prefix : {"age.", "age", "x"}) {
    if (key.starts_with(prefix)) key.erase(0, prefix.size());
  }
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  if (key.size() != 3 || !is_digit(key[0]) || key[1] != '.' || !is_digit(key[2]))
    return std::nullopt;
  return Age{key[0] - '0', key[2] - '0'};
}

}  // namespace

int AgeTable::younger_sibling(size_t age) const {
  for (size_t a = 0; a < ages.size(); ++a) {
    if (ages[a].freshwater == ages[age].freshwater && ages[a].ocean + 1 == ages[age].ocean) {
      return static_cast<int>(a);
    }
  }
  return -1;
}

AgeTable read_age_table(const Sheet& sheet) {
  AgeTable table{.source = sheet.source,
                 .by_brood_year = column_key(sheet.header[sheet.year_column]) != "year",
                 .first_year = sheet.year(0)};
  const int years = sheet.year(sheet.rows.size() - 1) - table.first_year + 1;
  if (years > kMaxYears)
    throw InputError(sheet.source, "the years span more than the limit of 2,000");
  const auto read = [&](int column) {
    std::vector<double> values(years, kMissing);
    for (size_t row = 0; row < sheet.rows.size() && column >= 0; ++row) {
      values[sheet.year(row) - table.first_year] = sheet.number(row, column);
    }
    return values;
  };
  table.run = read(sheet.find("run"));
  table.escapement = read(sheet.find("escapement"));
  for (size_t c = 0; c < sheet.header.size(); ++c) {
    const std::string& header = sheet.header[c];
    const auto age = parse_age(header);
    const auto same = [&](const Age& other) { return other.name() == age->name(); };
    if (age ? std::any_of(table.ages.begin(), table.ages.end(), same)
            : column_key(header).starts_with("age")) {
      throw InputError(sheet.source + ", column " + header, "name each age once, as in age_1.3");
    }
    if (!age) continue;
    const auto older = std::find_if(table.ages.begin(), table.ages.end(), [&](const Age& other) {
      return std::pair(other.total(), other.freshwater) > std::pair(age->total(), age->freshwater);
    });
    table.fish.insert(table.fish.begin() + (older - table.ages.begin()), read(static_cast<int>(c)));
    table.ages.insert(older, *age);
  }
  return table;
}

void rescale(AgeTable& by_age, const std::vector<int>& years, const std::vector<double>& run,
             const std::vector<double>& escapement) {
  for (int y = 0; y < by_age.years(); ++y) {
    const size_t at = std::find(years.begin(), years.end(), by_age.first_year + y) - years.begin();
    const double new_run = at < years.size() ? run[at] : kMissing;
    double aged = 0;
    for (const auto& fish : by_age.fish) aged += or_zero(fish[y]);
    if (aged > 0 && !present(new_run)) {
      throw InputError(by_age.source, fmt::format("there are ages for {}, but the fit has no run "
                                                  "for that year",
                                                  by_age.first_year + y));
    }
    // The table's own run is the better base: a blank age must not hand its fish to the others.
    const double old_run = by_age.run[y] > 0 ? by_age.run[y] : aged;
    for (auto& fish : by_age.fish) {
      if (aged > 0) fish[y] *= new_run / old_run;
    }
    by_age.run[y] = new_run;
    by_age.escapement[y] = at < years.size() ? escapement[at] : kMissing;
  }
}

}  // namespace runrecon
