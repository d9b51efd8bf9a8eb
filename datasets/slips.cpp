#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "datasets/series_reader.hpp"
#include "support/text.hpp"

namespace runrecon::inline datasets {
namespace {

void note_partial_shares(Dataset& data) {
  std::vector<std::string> years;
  for (size_t y = 0; y < data.fishery.size(); ++y) {
    const auto& shares = data.fishery[y].share;
    const auto given = std::count_if(shares.begin(), shares.begin() + kPooledWeeks - 1, present);
    if (given > 0 && given < kPooledWeeks - 1) years.push_back(std::to_string(data.years[y]));
  }
  if (years.empty()) return;
  data.notes.push_back("Some weekly shares are blank in " + join(years) +
                       ", and take the week's mean.");
}

void note_gaps(Dataset& data) {
  if (are_alternate(data.years) &&
      data.years.back() - data.years.front() == 2 * (data.year_count() - 1))
    return;
  std::vector<int> absent;
  for (size_t y = 1; y < data.years.size(); ++y) {
    for (int year = data.years[y - 1] + 1; year < data.years[y]; ++year) absent.push_back(year);
  }
  if (!absent.empty()) data.notes.push_back("There is no row for " + describe_years(absent) + ".");
}

void note_tiny_errors(Dataset& data, const Series& series) {
  for (size_t y = 0; y < series.sd.size(); ++y) {
    if (!(series.sd[y] < kLeastLikelyCv * series.value[y])) continue;
    data.notes.push_back(
        fmt::format("{}.sd is under 0.5% of its estimate in {}; it must be a standard error in "
                    "fish, not a CV, which goes in {}.cv.",
                    series.name, data.years[y], series.name));
    return;
  }
}

void note_filled_subtotal(Dataset& data, const Series& series) {
  if (series.role != Role::subtotal_below_sonar || !data.has_sonar_site()) return;
  const auto holds = [&](const Series& one) {
    return one.role == Role::harvest && one.kind == series.kind;
  };
  const auto whole = std::find_if(data.series.begin(), data.series.end(), holds);
  std::vector<int> blank;
  for (size_t y = 0; y < data.years.size(); ++y) {
    if (!present(series.value[y])) blank.push_back(data.years[y]);
  }
  if (whole == data.series.end() || blank.empty() || blank.size() == data.years.size()) return;
  data.notes.push_back(
      fmt::format("{} is blank in {}, and is taken as {} times the mean of their yearly ratios.",
                  series.name, describe_years(blank), whole->name));
}

}  // namespace

void note_likely_slips(Dataset& data) {
  note_partial_shares(data);
  note_gaps(data);
  for (const auto& series : data.series) {
    note_tiny_errors(data, series);
    note_filled_subtotal(data, series);
    std::vector<std::string> blank;
    bool fractional = false;
    for (size_t y = 0; y < series.value.size(); ++y) {
      if (!present(series.value[y])) blank.push_back(std::to_string(data.years[y]));
      fractional = fractional || series.value[y] > std::floor(series.value[y]);
    }
    if (series.adds_to_harvest() && !blank.empty()) {
      data.notes.push_back(
          fmt::format("{} is blank in {}, and counts as no harvest.", series.name, join(blank)));
    }
    if (fractional && series.traits().in_fish) {
      data.notes.push_back(series.name +
                           " holds fractions of a fish; check the thousands separator.");
    }
  }
}

}  // namespace runrecon::inline datasets
