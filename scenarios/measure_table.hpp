#pragma once

// The one table of measures. simulation/scoring/measures.cpp has their formulas.

#include <array>
#include <stdexcept>
#include <string_view>

#include "support/numbers.hpp"
#include "support/table.hpp"

namespace runrecon::inline scenarios {

struct MeasureInfo {
  /// How two sets of values are told apart.
  enum class Kind {
    error,   ///< from 0 up, with a tail that one replicate can dominate; its margin is relative
    share,   ///< its margin is in points
    amount,  ///< without such a tail; its margin is relative
  };
  /// What a study must have for the measure to exist. Only `review` computes the last kind.
  enum class Needs {
    nothing,
    goal,
    scored_goals,
    management,
    subsistence_need,
    tributary_goals,
    review
  };

  const char* name;    ///< its key in study files and in tables for programs
  const char* label;   ///< over a column or a chart
  const char* phrase;  ///< as the subject of a sentence
  const char* definition;
  /// The smallest difference that matters. For a number of fish it is a share of the baseline.
  double matters;
  Kind kind = Kind::share;
  Needs needs = Needs::nothing;
  double ideal = 0;  ///< "better" means nearer to this
  Style style = Style::percent;
  /// It can miss its ideal on either side, so that a fall is not always a gain.
  bool two_sided = false;
  /// Another measure says much the same, so a scorecard shows this one only as the price of a gain.
  bool secondary = false;
  /// For a share that is pooled over replicates: the fewest cases on which it is judged.
  int least_cases = 0;
  /// A review says so if both models are this far from the ideal.
  double poor = kInfinity;

  bool higher_is_better() const { return std::isinf(ideal); }
  double least_that_matters(double baseline) const {
    return matters * (style == Style::fish ? std::max(baseline, 1.0) : 1);
  }
  /// How much worse `after` is than `before`.
  double harm(double before, double after) const {
    return higher_is_better() ? before - after : std::abs(after - ideal) - std::abs(before - ideal);
  }
  /// Whether it is of the river and the fishery, which have a value even where the last fit fails.
  bool is_of_management() const {
    return needs == Needs::management || needs == Needs::subsistence_need;
  }
};

/// In the order of the columns of `overall`. A new measure goes last.
inline constexpr auto kMeasureTable = [] {
  using Kind = MeasureInfo::Kind;
  using Needs = MeasureInfo::Needs;
  // clang-format off
  return std::to_array<MeasureInfo>({
    {.name = "nrmse", .label = "Error in the runs (NRMSE)", .phrase = "the error in the runs",
     .definition = "sqrt(mean((estimate - truth)^2)) / mean(truth), over a replicate's scored years.",
     .matters = 0.005, .kind = Kind::error, .secondary = true},
    {.name = "bias", .label = "Bias", .phrase = "the bias of the runs",
     .definition = "the mean relative error over those years.",
     .matters = 0.015, .two_sided = true, .poor = 0.05},
    {.name = "last_year_error", .label = "Error in the last year", .phrase = "the error in the last year's run",
     .definition = "the absolute relative error in the last scored year.",
     .matters = 0.01, .kind = Kind::error, .secondary = true},
    {.name = "coverage", .label = "95% intervals that held", .phrase = "the share of 95% intervals that hold the truth",
     .definition = "the share of years whose 95% interval holds the truth, in fits that have one.",
     .matters = 0.025, .ideal = 0.95, .two_sided = true, .poor = 0.05},
    {.name = "wrong_side", .label = "Years on the wrong side of the goal", .phrase = "the share of years put on the wrong side of the goal",
     .definition = "the share of years in which the estimated run less reported harvest, and the true escapement, disagree on being below, within or above the goal.",
     .matters = 0.02, .needs = Needs::goal, .secondary = true},
    {.name = "mean_error", .label = "Error in a year's run", .phrase = "the error in a year's run",
     .definition = "the mean absolute relative error.",
     .matters = 0.005, .kind = Kind::error, .secondary = true},
    {.name = "missed_as_met", .label = "Years with a missed goal called met", .phrase = "the share of years with a missed goal called met",
     .definition = "the share of years in which the true escapement is below the goal, and the estimate is not.",
     .matters = 0.01, .needs = Needs::goal, .secondary = true},
    {.name = "met_as_missed", .label = "Years with a met goal called missed", .phrase = "the share of years with a met goal called missed",
     .definition = "the share of years in which the estimated escapement is below the goal, and the true one is not.",
     .matters = 0.01, .needs = Needs::goal},
    {.name = "s_msy_error", .label = "Error in S_MSY", .phrase = "the error in the escapement goal",
     .definition = "the absolute relative error of the S_MSY from a fit's runs, against that from the true runs by the same method, where both give one.",
     .matters = 0.01, .kind = Kind::error, .needs = Needs::scored_goals},
    {.name = "s_msy_bias", .label = "Bias of S_MSY", .phrase = "the bias of the escapement goal",
     .definition = "the same error with its sign.",
     .matters = 0.015, .needs = Needs::scored_goals, .two_sided = true, .secondary = true},
    {.name = "mean_harvest", .label = "Yearly harvest", .phrase = "the yearly harvest",
     .definition = "the mean true harvest in the managed years that are scored.",
     .matters = 0.01, .kind = Kind::amount, .needs = Needs::management, .ideal = kInfinity, .style = Style::fish},
    {.name = "harvest_cv", .label = "Variation in harvest", .phrase = "the variation in harvest",
     .definition = "the SD of those harvests over their mean.",
     .matters = 0.03, .kind = Kind::amount, .needs = Needs::management, .secondary = true},
    {.name = "below_goal", .label = "Years below the goal", .phrase = "the share of years below the goal",
     .definition = "the share of those years whose true escapement is below the goal, or without one below the target.",
     .matters = 0.005, .needs = Needs::management},
    {.name = "short_of_need", .label = "Years short of need", .phrase = "the share of years short of subsistence need",
     .definition = "the share of those years whose harvest is below the least subsistence need.",
     .matters = 0.01, .needs = Needs::subsistence_need},
    {.name = "depleted", .label = "Stocks depleted", .phrase = "the share of stocks that are depleted",
     .definition = "the mean share of the stocks whose escapement is under a fifth of their unfished equilibrium.",
     .matters = 0.005, .needs = Needs::management},
    {.name = "forecast_error", .label = "Forecast error", .phrase = "the error of the forecast",
     .definition = "the mean absolute relative error of the run that the manager acted on.",
     .matters = 0.01, .kind = Kind::error, .needs = Needs::management, .secondary = true},
    {.name = "fallback", .label = "Years on the fallback", .phrase = "the share of years without an estimate to act on",
     .definition = "the share of those years in which the fit failed or gave no estimate, so that the fallback set the harvest.",
     .matters = 0.01, .needs = Needs::management},
    {.name = "met_if_missed", .label = "Missed goals called met", .phrase = "the share of missed goals that are called met",
     .definition = "of the scored years whose true escapement is below the goal, pooled over replicates, the share whose estimate is not.",
     .matters = 0.03, .needs = Needs::goal, .least_cases = 50, .poor = 0.25},
    {.name = "failed", .label = "Fits that fail", .phrase = "the share of fits that fail or collapse",
     .definition = "the share of fits that fail, or that collapse and follow one series exactly.",
     .matters = 0.02, .needs = Needs::review, .poor = 0.05},
    {.name = "blank_years", .label = "Years without a run", .phrase = "the share of years left without a run",
     .definition = "the share of years without an estimate, in fits that did not fail.",
     .matters = 0.02, .needs = Needs::review, .poor = 0.05},
    {.name = "beaten", .label = "Fits beaten by another start", .phrase = "the share of fits that another start beats",
     .definition = "the share of records in which one of four other starts reaches a higher likelihood, without collapsing, and moves some run by over 2%.",
     .matters = 0.01, .needs = Needs::review, .poor = 0.01},
    {.name = "goals_unassessed", .label = "Tributary goals unassessed", .phrase = "the share of tributary goals without a count",
     .definition = "the expected share of the tributary goals that have no count in a scored year, whether the project is closed or its count is lost.",
     .matters = 0.02, .needs = Needs::tributary_goals},
  });
  // clang-format on
}();

/// A row of that table.
enum Measure : int {};
inline constexpr int kMeasures = kMeasureTable.size();

constexpr const MeasureInfo& info_of(Measure measure) { return kMeasureTable.at(measure); }

/// As a constant, a name that the table lacks does not compile.
constexpr Measure measure_named(std::string_view name) {
  for (int m = 0; m < kMeasures; ++m) {
    if (name == kMeasureTable.at(m).name) return static_cast<Measure>(m);
  }
  throw std::out_of_range("there is no such measure");
}

inline constexpr Measure kNrmse = measure_named("nrmse");
inline constexpr Measure kBias = measure_named("bias");
inline constexpr Measure kLastYearError = measure_named("last_year_error");
inline constexpr Measure kCoverage = measure_named("coverage");
inline constexpr Measure kWrongSide = measure_named("wrong_side");
inline constexpr Measure kMeanError = measure_named("mean_error");
inline constexpr Measure kMissedAsMet = measure_named("missed_as_met");
inline constexpr Measure kMetAsMissed = measure_named("met_as_missed");
inline constexpr Measure kGoalError = measure_named("s_msy_error");
inline constexpr Measure kGoalBias = measure_named("s_msy_bias");
inline constexpr Measure kMeanHarvest = measure_named("mean_harvest");
inline constexpr Measure kHarvestCv = measure_named("harvest_cv");
inline constexpr Measure kBelowGoal = measure_named("below_goal");
inline constexpr Measure kShortOfNeed = measure_named("short_of_need");
inline constexpr Measure kDepleted = measure_named("depleted");
inline constexpr Measure kForecastError = measure_named("forecast_error");
inline constexpr Measure kFallback = measure_named("fallback");
inline constexpr Measure kMetIfMissed = measure_named("met_if_missed");
inline constexpr Measure kGoalsUnassessed = measure_named("goals_unassessed");

}  // namespace runrecon::inline scenarios
