#include "scenarios/measure_list.hpp"

#include <algorithm>

#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline scenarios {
namespace {

using Needs = MeasureInfo::Needs;

bool has(const Outline& outline, Needs needs) {
  switch (needs) {
    case Needs::goal: return outline.goal.has_value();
    case Needs::scored_goals: return outline.score_goals;
    case Needs::management: return outline.managed_from > 0;
    case Needs::subsistence_need:
      return std::any_of(outline.least_harvest.begin(), outline.least_harvest.end(), present);
    case Needs::tributary_goals: return !outline.goals_unassessed.empty();
    case Needs::review: return false;
    case Needs::nothing: break;
  }
  return true;
}

}  // namespace

std::vector<Measure> measures_of(const Outline& outline) {
  std::vector<Measure> measures;
  for (int m = 0; m < kMeasures; ++m) {
    if (has(outline, kMeasureTable[m].needs)) measures.push_back(static_cast<Measure>(m));
  }
  return measures;
}

Measure find_measure(const Outline& outline, const std::string& name, const std::string& place) {
  std::vector<std::string> names;
  for (const Measure measure : measures_of(outline)) {
    if (names.emplace_back(kMeasureTable[measure].name) == lower_case(name)) return measure;
  }
  throw InputError(place.empty() ? outline.name : place,
                   "the study has no measure " + quote(name) + ". " + valid_choices(name, names));
}

std::string measure_definitions(const Outline& outline) {
  std::string text = "relative error: (estimate - truth) / truth, for the run of one year.\n";
  for (const Measure measure : measures_of(outline))
    text +=
        std::string(kMeasureTable[measure].name) + ": " + kMeasureTable[measure].definition + "\n";
  return text + "mcse: the Monte Carlo standard error, with replicates as the independent units" +
         (outline.has_plausible_rivers() ? ", or the rivers in a scenario of plausible rivers."
                                         : ".");
}

std::vector<char> scored_years(const Outline& outline, const Scoring& scoring,
                               const std::string& place) {
  const std::string where = place.empty() ? outline.name : place;
  const YearSet years = scoring.years.empty() ? YearSet{} : parse_years(scoring.years, where);
  std::vector<char> scored(outline.years.size());
  for (size_t y = 0; y < scored.size(); ++y) scored[y] = years.contains(outline.years[y]) ? 1 : 0;
  if (std::count(scored.begin(), scored.end(), 1) == 0) {
    throw InputError(where, "none of the years " + quote(scoring.years) +
                                " is in the study, which has " + describe_years(outline.years));
  }
  return scored;
}

void check_scoring(const Outline& outline, const Scoring& scoring) {
  if (!scoring.first_published) return;
  if (!outline.has_first_runs)
    throw InputError(
        outline.name,
        R"(the results hold only final fits; run the study with score_as = "first-published")");
  const auto fitted = scored_years(outline, outline.scoring);
  const auto wanted = scored_years(outline, scoring);
  if (!std::equal(wanted.begin(), wanted.end(), fitted.begin(), std::less_equal()))
    throw InputError(outline.name, "the results hold first-published estimates only for " +
                                       outline.scoring.years + "; score other years as final");
}

}  // namespace runrecon::inline scenarios
