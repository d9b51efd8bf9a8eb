#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "estimators/intervals.hpp"
#include "scenarios/measure_list.hpp"

namespace runrecon::inline scoring {

/// One fit beside its truth, by year.
struct Outcome {
  std::span<const double> estimate;
  std::span<const double> log_run_se;
  std::span<const double> true_run;
  std::span<const double> true_escapement;
  std::span<const double> reported_harvest;
  IntervalScale scale = IntervalScale::log_run;
  double goal_error = kMissing;  ///< the relative error of S_MSY
  // In a managed study. The yardstick has only the first.
  std::span<const double> depleted;
  std::span<const double> forecast;
  std::span<const double> fallback;

  std::span<const double> goals_unassessed;  ///< empty if no project has a goal

  double relative_error(size_t year) const { return estimate[year] / true_run[year] - 1; }
};

/// NRMSE = √mean((estimate − truth)²) / mean(truth), over the scored years that have an estimate.
double nrmse(std::span<const double> estimate, std::span<const double> truth,
             std::span<const char> scored);

/// Sets `covered[year]` to 1 if the 95% interval holds the truth, 0 if not, or missing.
void find_coverage(const Outcome& outcome, std::span<double> covered);

/// What a scenario's fits are scored against.
struct ScoringRules {
  std::vector<char> scored;  ///< by year
  std::optional<EscapementGoal> goal;
  /// In a managed study: the index of the first managed year, and what counts as enough.
  std::optional<size_t> first_managed;
  double least_escapement = kMissing;
  double least_harvest = kMissing;
};

ScoringRules rules_for(const Outline& outline, const Scoring& scoring, int scenario);

/// Each measure for one fit; missing where no year stands behind it.
struct Scores {
  std::array<double, kMeasures> value{};
  int years = 0;      ///< scored years with an estimate
  int intervals = 0;  ///< and with an interval
  int missed = 0;  ///< and truly below the goal, of which `value[kMetIfMissed]` are reported as met
};

Scores score(const Outcome& outcome, std::span<const double> covered, const ScoringRules& rules);

}  // namespace runrecon::inline scoring
