#include "forecast/life_cycle/observations.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::inline life_cycle {
namespace {

ColumnNames cv_names(const ColumnNames& stems) {
  ColumnNames names;
  for (const auto& stem : stems) names.insert(names.end(), {stem + "cv", "cv" + stem});
  return names;
}

double first_of(std::initializer_list<double> given, double otherwise, const char* name,
                std::vector<std::string>& assumed) {
  const auto* found = std::find_if(given.begin(), given.end(), present);
  if (found != given.end()) return *found;
  const std::string words = fmt::format("{} of {}", name, otherwise);
  if (std::ranges::count(assumed, words) == 0) assumed.push_back(words);
  return otherwise;
}

}  // namespace

int find_column(const Sheet& sheet, const AgeOptions& options, const ColumnNames& names) {
  int found = -1;
  for (int c = 0; c < static_cast<int>(sheet.header.size()); ++c) {
    std::string name = sheet.header[c];
    for (const auto& [header, standard] : options.columns) {
      if (sheet.find(header) == c) name = standard;
    }
    if (std::count(names.begin(), names.end(), replace_all(column_key(name), ".", "")) == 0)
      continue;
    if (found >= 0) {
      throw InputError(sheet.source + ", column " + sheet.header[c],
                       "this and " + sheet.header[found] + " give the same thing; remove one");
    }
    found = c;
  }
  return found;
}

ErrorColumns take_error_columns(const Sheet& sheet, AgeOptions& options) {
  const auto take = [&](const ColumnNames& names) {
    const int column = find_column(sheet, options, names);
    if (column >= 0) options.columns.emplace_back(sheet.header[column], "ignored");
    return column;
  };
  // ADF&G's inputs call the weir's count `w`, and the harvest below it `h.b`.
  const ColumnNames harvest{"harvest", "catch", "totalharvest", "h", "hb"};
  const ErrorColumns columns{
      take(harvest), take(cv_names({"escapement", "esc", "spawners", "e", "s", "w"})),
      take(cv_names(harvest)), take({"agesample", "samplesize", "nage", "naged", "efn", "ess"})};
  if (columns.harvest >= 0) sheet.refuse_stray_thousands(columns.harvest);
  return columns;
}

PooledAges::PooledAges(const std::map<int, double>& shares, const std::string& source) {
  for (const auto& [age, share] : shares) {
    if (share >= kRareShare) ages.push_back(age);
  }
  if (ages.empty()) throw InputError(source, "no age has 1% of the fish");
  std::vector<std::string> pooled;
  for (const auto& [age, share] : shares) {
    if (share < kRareShare) pooled.push_back(fmt::format("{} with {}", age, ages[nearest(age)]));
  }
  if (!pooled.empty())
    notes.push_back("Ages under 1% of the fish are pooled: " + join(pooled) + ".");
}

size_t PooledAges::nearest(int age) const {
  return std::ranges::min_element(ages, {}, [&](int kept) { return std::abs(kept - age); }) -
         ages.begin();
}

double ErrorChoice::escapement_cv(double own) {
  return first_of({own, given.escapement_cv}, 0.15, "an escapement CV", assumed);
}

double ErrorChoice::harvest_cv(double own) {
  return first_of({own, given.harvest_cv}, 0.05, "a harvest CV", assumed);
}

double ErrorChoice::age_sample(double own, double counted) {
  return first_of({own, given.age_sample, counted}, 100, "age samples", assumed);
}

void note_assumed_errors(const std::vector<std::string>& assumed, Notes& notes) {
  if (assumed.empty()) return;
  notes.add({"The fit assumes " + join(assumed) + ".",
             "Give your own with --escapement-cv, --harvest-cv and --age-sample, or in columns."});
}

void check_observation(const std::string& place, const char* name, double value, double cv) {
  if (present(value) && !(value > 0 && std::isfinite(value)))
    throw InputError(place, fmt::format("the {} must be above zero, or missing", name));
  if (present(value) && !(cv > 0 && cv <= 2)) {
    throw InputError(place, fmt::format("the {}'s CV is {:g}, and must be above 0 and at most 2. "
                                        "Write 15% as 0.15, and an exact count's as 0.01",
                                        name, cv));
  }
}

void raise_zero_harvests(const std::vector<double>& escapements, int first_year,
                         std::vector<double>& harvests, Notes& notes) {
  const double least = std::fmin(1, moments_of(escapements).mean() / 10'000);
  const bool are_whole =
      std::ranges::none_of(escapements, [](double fish) { return fish > std::floor(fish); });
  const double raised = are_whole ? 1 : least;
  std::vector<int> years;
  for (size_t y = 0; y < harvests.size(); ++y) {
    if (!(harvests[y] < least)) continue;
    harvests[y] = raised;
    years.push_back(first_year + static_cast<int>(y));
  }
  if (years.empty()) return;
  notes.push_back(fmt::format("The harvest of zero in {} is taken as {}.", describe_years(years),
                              raised == 1 ? "one fish" : fmt::format("{:.2g}", raised)));
}

}  // namespace runrecon::inline life_cycle
