#include "scenarios/measure_list.hpp"

#include <algorithm>

#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline scenarios {
namespace {

using Kind = MeasureInfo::Kind;
using Needs = MeasureInfo::Needs;
constexpr Style kPercent = Style::percent;

constexpr std::array<MeasureInfo, kMeasures> kList{{
    {"nrmse", "NRMSE", "the error in the runs", 0, kPercent, Kind::error, Needs::nothing,
     "sqrt(mean((estimate - truth)^2)) / mean(truth), over a replicate's scored years."},
    {"bias", "Bias", "the bias of the runs", 0, kPercent, Kind::share, Needs::nothing,
     "the mean relative error over those years."},
    {"last_year_error", "Last-year error", "the error in the last year's run", 0, kPercent,
     Kind::error, Needs::nothing, "the absolute relative error in the last scored year."},
    {"coverage", "Coverage of 95% intervals", "the share of intervals that hold the truth", 0.95,
     kPercent, Kind::share, Needs::nothing,
     "the share of years whose 95% interval holds the truth, in fits that have one."},
    {"wrong_side", "Wrong side of the goal", "the share of years put on the wrong side of the goal",
     0, kPercent, Kind::share, Needs::goal,
     "the share of years in which the estimated run less reported harvest, and the true "
     "escapement, disagree on being below, within or above the goal."},
    {"mean_error", "Mean error", "the error in a year's run", 0, kPercent, Kind::error,
     Needs::nothing, "the mean absolute relative error."},
    {"missed_as_met", "Years with a missed goal reported as met",
     "the share of years in which a missed goal is reported as met", 0, kPercent, Kind::share,
     Needs::goal,
     "the share of years in which the true escapement is below the goal, and the estimate is not."},
    {"met_as_missed", "Years with a met goal reported as missed",
     "the share of years in which a met goal is reported as missed", 0, kPercent, Kind::share,
     Needs::goal,
     "the share of years in which the estimated escapement is below the goal, and the true one is "
     "not."},
    {"s_msy_error", "Error in S_MSY", "the error in the escapement goal", 0, kPercent, Kind::error,
     Needs::scored_goals,
     "the absolute relative error of the S_MSY from a fit's runs, against that from the true runs "
     "by the same method, where both give one."},
    {"s_msy_bias", "Bias of S_MSY", "the bias of the escapement goal", 0, kPercent, Kind::share,
     Needs::scored_goals, "the same error with its sign."},
    {"mean_harvest", "Mean harvest", "the yearly harvest", kInfinity, Style::fish, Kind::amount,
     Needs::management, "the mean true harvest in the managed years that are scored."},
    {"harvest_cv", "Variation in harvest", "the variation in harvest", 0, kPercent, Kind::amount,
     Needs::management, "the SD of those harvests over their mean."},
    {"below_goal", "Years below the goal", "the share of years below the goal", 0, kPercent,
     Kind::share, Needs::management,
     "the share of those years whose true escapement is below the goal, or without one below the "
     "target."},
    {"short_of_need", "Years short of need", "the share of years short of subsistence need", 0,
     kPercent, Kind::share, Needs::subsistence_need,
     "the share of those years whose harvest is below the least subsistence need."},
    {"depleted", "Stocks depleted", "the share of stocks that are depleted", 0, kPercent,
     Kind::share, Needs::management,
     "the mean share of the stocks whose escapement is under a fifth of their unfished "
     "equilibrium."},
    {"forecast_error", "Forecast error", "the error of the forecast", 0, kPercent, Kind::error,
     Needs::management, "the mean absolute relative error of the run that the manager acted on."},
    {"fallback", "Years on the fallback", "the share of years without an estimate to act on", 0,
     kPercent, Kind::share, Needs::management,
     "the share of those years in which the fit failed or gave no estimate, so that the fallback "
     "set the harvest."},
    {"met_if_missed", "Missed goals reported as met",
     "the share of missed goals that are reported as met", 0, kPercent, Kind::share, Needs::goal,
     "of the scored years whose true escapement is below the goal, pooled over replicates, the "
     "share whose estimate is not."},
}};

bool has(const Outline& outline, Needs needs) {
  switch (needs) {
    case Needs::goal: return outline.goal.has_value();
    case Needs::scored_goals: return outline.score_goals;
    case Needs::management: return outline.managed_from > 0;
    case Needs::subsistence_need:
      return std::any_of(outline.least_harvest.begin(), outline.least_harvest.end(), present);
    case Needs::nothing: break;
  }
  return true;
}

}  // namespace

const MeasureInfo& info_of(Measure measure) { return kList.at(measure); }

std::vector<Measure> measures_of(const Outline& outline) {
  std::vector<Measure> measures;
  for (int m = 0; m < kMeasures; ++m) {
    if (has(outline, kList[m].needs)) measures.push_back(static_cast<Measure>(m));
  }
  return measures;
}

Measure find_measure(const Outline& outline, const std::string& name, const std::string& place) {
  std::vector<std::string> names;
  for (const Measure measure : measures_of(outline)) {
    if (names.emplace_back(kList[measure].name) == lower_case(name)) return measure;
  }
  throw InputError(place.empty() ? outline.name : place,
                   "the study has no measure " + quote(name) + ". " + valid_choices(name, names));
}

std::string measure_definitions(const Outline& outline) {
  std::string text = "relative error: (estimate - truth) / truth, for the run of one year.\n";
  for (const Measure measure : measures_of(outline))
    text += std::string(kList[measure].name) + ": " + kList[measure].definition + "\n";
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
