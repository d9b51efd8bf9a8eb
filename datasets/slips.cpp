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
    data.notes.add(
        {fmt::format("{}.sd is under 0.5% of its estimate in {}.", series.name, data.years[y]),
         "It must be a standard error in fish. A CV goes in " + series.name + ".cv."});
    return;
  }
}

/// How far rounding may have moved a value. Small counts get little room, as they agree by chance.
double rounding_of(double value) {
  return std::max(0.001 * value, value == std::floor(value) ? std::min(0.5, 0.02 * value) : 0);
}

/// "identical" or "proportional" if one ratio fits all the years that two series share; or null.
const char* likeness(const Series& a, const Series& b) {
  constexpr int kLeastYears = 5;
  double lowest = 0;
  double highest = kInfinity;
  int shared = 0;
  bool equal = true;
  for (size_t y = 0; y < a.value.size() && lowest <= highest; ++y) {
    const double one = a.value[y];
    const double other = b.value[y];
    if (!(one > 0 && other > 0)) continue;
    lowest = std::max(lowest, (other - rounding_of(other)) / (one + rounding_of(one)));
    highest = std::min(highest, (other + rounding_of(other)) / (one - rounding_of(one)));
    equal = equal && one == other;
    ++shared;
  }
  if (shared < kLeastYears || lowest > highest) return nullptr;
  return equal ? "identical" : "proportional";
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
  data.notes.add(
      {fmt::format("{} is blank in {}, and is filled in.", series.name, describe_years(blank)),
       fmt::format("It is taken as {} times the mean of their yearly ratios.", whole->name)});
}

}  // namespace

std::optional<Note> copied_columns(const Dataset& data) {
  std::vector<const Series*> originals;
  std::vector<std::string> pairs;
  for (const auto& series : data.series) {
    // An estimate on request may well repeat the one that it stands in for.
    if (!series.is_observation() || series.on_request) continue;
    const auto twin = std::find_if(originals.begin(), originals.end(), [&](const Series* other) {
      return likeness(*other, series) != nullptr;
    });
    if (twin == originals.end()) {
      originals.push_back(&series);
    } else {
      pairs.push_back(
          fmt::format("{} and {} are {}", (*twin)->name, series.name, likeness(**twin, series)));
    }
  }
  if (pairs.empty()) return std::nullopt;
  std::string detail =
      "A model takes them for independent evidence that agrees perfectly, and trusts them too "
      "much. Remove one of them.";
  if (pairs.size() > 1) detail += " Likewise, " + join({pairs.begin() + 1, pairs.end()}) + ".";
  return Note{.text = "The columns " + pairs[0] + ", so the same data count twice.",
              .detail = detail,
              .weight = Weight::warning};
}

void note_likely_slips(Dataset& data) {
  if (auto warning = copied_columns(data)) data.notes.add(std::move(*warning));
  note_partial_shares(data);
  note_gaps(data);
  for (const auto& series : data.series) {
    note_tiny_errors(data, series);
    note_filled_subtotal(data, series);
    std::vector<int> blank;
    bool fractional = false;
    for (size_t y = 0; y < series.value.size(); ++y) {
      if (!present(series.value[y])) blank.push_back(data.years[y]);
      fractional = fractional || series.value[y] > std::floor(series.value[y]);
    }
    if (series.adds_to_harvest() && !blank.empty()) {
      data.notes.push_back(fmt::format("{} is blank in {}, and counts as no harvest.", series.name,
                                       describe_years(blank)));
    }
    if (fractional && series.traits().in_fish) {
      data.notes.push_back(series.name +
                           " holds fractions of a fish; check the thousands separator.");
    }
  }
}

}  // namespace runrecon::inline datasets
