#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "forecast/ages/reading.hpp"
#include "support/error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace runrecon::inline ages {
namespace {

/// 1 for a row of proportions, 100 for one of percentages, and otherwise 0.
double whole_of(double sum, double slack = kSumSlack) {
  return std::abs(sum - 1) <= slack ? 1 : std::abs(sum / 100 - 1) <= slack ? 100 : 0;
}

/// A year's run, or a brood's total return.
double total_of(const AgeTable& table, int y) {
  if (!table.by_brood_year) return table.run[y];
  return table.recruits.empty() ? kMissing : table.recruits[y];
}

bool sums_to_its_total(const AgeTable& table, int y) {
  return std::abs(aged_fish(table, y) / total_of(table, y) - 1) <= kSumSlack;
}

bool has_blank(const AgeTable& table, int y) {
  return std::any_of(table.fish.begin(), table.fish.end(),
                     [&](const std::vector<double>& fish) { return !present(fish[y]); });
}

InputError bad_sum(const std::string& place, double sum) {
  return {place, fmt::format("the shares of the ages sum to {:g}, not to 1 or 100", sum)};
}

/// The whole that a row's ages are shares of, or 0 if they are fish.
double whole_among_shares(const AgeSheet& file, const AgeTable& table, int y) {
  const double sum = aged_fish(table, y);
  if (sums_to_its_total(table, y)) return 0;
  if (whole_of(sum) > 0) return whole_of(sum);
  if (sum < 100 && has_blank(table, y)) return sum < 1 ? 1 : 100;
  throw bad_sum(file.place(y, -1), sum);
}

/// Among rows of fish, a sum of 1 or 100 means shares only if it cannot be a small run.
double whole_among_fish(const AgeTable& table, const std::vector<double>& means, int y) {
  constexpr double kRounding = 0.005;
  const double sum = aged_fish(table, y);
  if (!has_main_ages(table, means, y)) return 0;
  if (present(total_of(table, y))) return total_of(table, y) > 2 * sum ? whole_of(sum) : 0;
  return *std::max_element(means.begin(), means.end()) > 20 * sum ? whole_of(sum, kRounding) : 0;
}

/// One sample's ages as shares that sum to 1 in each year, or are missing where it has none.
std::vector<std::vector<double>> read_sample(const AgeSheet& file, int AgeColumns::OfAge::*part) {
  AgeTable sample;
  int first_column = -1;
  for (const auto& age : file.columns.ages) {
    sample.fish.push_back(file.read(age.*part));
    if (first_column < 0) first_column = age.*part;
  }
  sample.run = sample.escapement = file.read(-1);
  const bool are_shares = holds_shares(sample);
  for (int y = 0; y < sample.years(); ++y) {
    const double sum = aged_fish(sample, y);
    // The ages may also be the numbers in a sample, but those are whole.
    const bool has_fractions =
        std::any_of(sample.fish.begin(), sample.fish.end(),
                    [&](const std::vector<double>& fish) { return fish[y] > std::floor(fish[y]); });
    if ((are_shares || (has_fractions && sum < 100)) && sum > 0 && whole_of(sum) == 0)
      throw bad_sum(file.place(y, first_column), sum);
    for (auto& shares : sample.fish) shares[y] = sum > 0 ? or_zero(shares[y]) / sum : kMissing;
  }
  return std::move(sample.fish);
}

void borrow_shares(AgeTable& table, std::vector<std::vector<double>>& shares,
                   const std::vector<std::vector<double>>& from, const char* part,
                   const char* other) {
  std::vector<int> years;
  for (int y = 0; y < table.years(); ++y) {
    if (present(shares[0][y]) || !present(from[0][y])) continue;
    for (size_t a = 0; a < shares.size(); ++a) shares[a][y] = from[a][y];
    years.push_back(table.first_year + y);
  }
  if (years.empty()) return;
  table.notes.push_back(fmt::format("The {} has no ages in {}, and takes those of the {}.", part,
                                    describe_years(years), other));
}

}  // namespace

bool holds_shares(const AgeTable& table) {
  int sampled = 0;
  int shares = 0;
  for (int y = 0; y < table.years(); ++y) {
    const double sum = aged_fish(table, y);
    sampled += sum > 0 ? 1 : 0;
    shares += whole_of(sum) > 0 && !sums_to_its_total(table, y) ? 1 : 0;
  }
  return 2 * shares > sampled;
}

void convert_shares(const AgeSheet& file, AgeTable& table) {
  const bool mostly_shares = holds_shares(table);
  const auto means = mean_by_age(table);
  std::vector<int> proportions;
  std::vector<int> percentages;
  for (int y = 0; y < table.years(); ++y) {
    const double sum = aged_fish(table, y);
    if (sum == 0) continue;
    const double whole =
        mostly_shares ? whole_among_shares(file, table, y) : whole_among_fish(table, means, y);
    if (whole == 0) continue;
    (whole == 1 ? proportions : percentages).push_back(table.first_year + y);
    const double total = total_of(table, y);
    table.has_shares = table.has_shares || !present(total);
    for (auto& fish : table.fish) fish[y] *= (present(total) ? total : 1) / whole;
  }
  std::vector<std::string> kinds;
  if (!proportions.empty()) kinds.push_back("proportions in " + describe_years(proportions));
  if (!percentages.empty()) kinds.push_back("percentages in " + describe_years(percentages));
  if (kinds.empty()) {
    for (const auto& age : file.columns.ages) file.sheet.refuse_stray_thousands(age.of_run);
    return;
  }
  table.notes.add({.text = fmt::format("The ages are read as shares of each {}.",
                                       table.by_brood_year ? "brood's return" : "year's run"),
                   .detail = "They are " + join(kinds, ", and ") + ".",
                   .kind = NoteKind::reading_of_ages});
}

void read_sampled_shares(const AgeSheet& file, AgeTable& table) {
  table.harvest_shares = read_sample(file, &AgeColumns::OfAge::of_harvest);
  table.escapement_shares = read_sample(file, &AgeColumns::OfAge::of_escapement);
  borrow_shares(table, table.harvest_shares, table.escapement_shares, "harvest", "escapement");
  borrow_shares(table, table.escapement_shares, table.harvest_shares, "escapement", "harvest");
  table.notes.add(
      {"The H ages are read as shares of the harvest, and the E ages of the escapement.",
       "Each set is made to sum to 1 in each year."});
  apply_sampled_shares(table);
}

void apply_sampled_shares(AgeTable& table) {
  for (int y = 0; y < table.years(); ++y) {
    const double harvest = table.run[y] - table.escapement[y];
    table.has_shares =
        table.has_shares || (present(table.harvest_shares[0][y]) && !present(harvest));
    for (size_t a = 0; a < table.ages.size(); ++a) {
      table.fish[a][y] = table.harvest_shares[a][y] * harvest +
                         table.escapement_shares[a][y] * table.escapement[y];
    }
  }
}

}  // namespace runrecon::inline ages
