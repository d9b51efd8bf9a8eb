#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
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

/// The sum of the ages that a row has.
double aged_fish(const AgeTable& table, int y) {
  double total = 0;
  for (const auto& fish : table.fish) total += or_zero(fish[y]);
  return total;
}

/// A run cannot be all zeros, so such a year was not sampled.
void blank_unsampled_years(AgeTable& table) {
  std::vector<int> years;
  for (int y = 0; y < table.years() && !table.by_brood_year; ++y) {
    const auto is_zero = [&](const std::vector<double>& fish) { return fish[y] == 0; };
    if (aged_fish(table, y) > 0 || table.run[y] == 0 ||
        std::none_of(table.fish.begin(), table.fish.end(), is_zero))
      continue;
    for (auto& fish : table.fish) fish[y] = kMissing;
    years.push_back(table.first_year + y);
  }
  if (!years.empty())
    table.notes.push_back("Every age is zero in " + describe_years(years) +
                          ", which is read as not sampled.");
}

/// Ages that sum to 1, or to 100, in most years are shares of the run.
void convert_shares(AgeTable& table) {
  constexpr double kRounding = 0.03;
  for (const double whole : {1.0, 100.0}) {
    int sampled = 0;
    int matching = 0;
    for (int y = 0; y < table.years(); ++y) {
      const double aged = aged_fish(table, y);
      sampled += aged > 0 ? 1 : 0;
      matching += std::abs(aged / whole - 1) < kRounding && table.run[y] != aged ? 1 : 0;
    }
    // The majority decides, so that one mistyped share is reported and does not hide the rest.
    if (2 * matching <= sampled) continue;
    for (int y = 0; y < table.years(); ++y) {
      if (aged_fish(table, y) == 0) continue;
      const bool has_run = present(table.run[y]) && !table.by_brood_year;
      table.has_shares = table.has_shares || !has_run;
      for (auto& fish : table.fish) fish[y] *= has_run ? table.run[y] / whole : 1;
    }
    table.notes.emplace_back("The ages are read as shares of each year's run.");
    return;
  }
}

void check_against_runs(const Sheet& sheet, AgeTable& table) {
  constexpr double kSlack = 0.1;
  std::vector<int> short_years;
  for (size_t row = 0; row < sheet.rows.size(); ++row) {
    const int y = sheet.year(row) - table.first_year;
    const double run = table.run[y];
    if (table.escapement[y] > run) {
      throw InputError(
          sheet.place(row, sheet.find("escapement")),
          fmt::format("the escapement is more than the run of {}", with_thousands(run)));
    }
    if (table.by_brood_year) continue;
    const double aged = aged_fish(table, y);
    if (aged > (1 + kSlack) * run) {
      throw InputError(
          sheet.place(row, sheet.find("run")),
          fmt::format("the ages sum to {} fish, which is more than the run", with_thousands(aged)));
    }
    if (aged > 0 && aged < (1 - kSlack) * run) short_years.push_back(sheet.year(row));
  }
  if (!short_years.empty())
    table.notes.push_back("The ages sum to under 90% of the run in " + describe_years(short_years) +
                          ".");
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
      throw InputError(sheet.source + ", column " + header,
                       age ? "this age stands twice"
                           : "write an age as its winters in fresh water and at sea, such as "
                             "age_1.3 for a five-year-old");
    }
    if (!age) continue;
    const auto older = std::find_if(table.ages.begin(), table.ages.end(), [&](const Age& other) {
      return std::pair(other.total(), other.freshwater) > std::pair(age->total(), age->freshwater);
    });
    table.fish.insert(table.fish.begin() + (older - table.ages.begin()), read(static_cast<int>(c)));
    table.ages.insert(older, *age);
  }
  blank_unsampled_years(table);
  convert_shares(table);
  check_against_runs(sheet, table);
  return table;
}

void rescale(AgeTable& by_age, const std::vector<int>& years, const std::vector<double>& run,
             const std::vector<double>& escapement) {
  for (int y = 0; y < by_age.years(); ++y) {
    const size_t at = std::find(years.begin(), years.end(), by_age.first_year + y) - years.begin();
    const double new_run = at < years.size() ? run[at] : kMissing;
    const double aged = aged_fish(by_age, y);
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
  by_age.has_shares = false;
}

}  // namespace runrecon
