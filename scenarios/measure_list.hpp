#pragma once

// The measures by name. simulation/scoring/measures.hpp computes them.

#include <array>
#include <string>
#include <vector>

#include "scenarios/outline.hpp"
#include "support/table.hpp"

namespace runrecon::inline scenarios {

enum Measure {
  kNrmse,
  kBias,
  kLastYearError,
  kCoverage,
  kWrongSide,
  kMeanError,
  kMissedAsMet,
  kMetAsMissed,
  kGoalError,
  kGoalBias,
  kMeanHarvest,
  kHarvestCv,
  kBelowGoal,
  kShortOfNeed,
  kDepleted,
  kForecastError,
  kFallback,
  kMetIfMissed,
  kMeasures
};

struct MeasureInfo {
  /// How two sets of values are told apart.
  enum class Kind {
    error,   ///< from 0 up, with a tail that one replicate can dominate; its margin is relative
    share,   ///< its margin is in points
    amount,  ///< without such a tail; its margin is relative
  };
  /// What a study must have for the measure to exist.
  enum class Needs { nothing, goal, scored_goals, management, subsistence_need };

  const char* name;
  const char* label;   ///< over a chart
  const char* phrase;  ///< as the subject of a sentence
  double ideal;        ///< "better" means nearer to this
  Style style;
  Kind kind;
  Needs needs;
  const char* definition;

  /// Whether it is of the river and the fishery, which have a value even where the last fit fails.
  bool is_of_management() const { return needs >= Needs::management; }
};

const MeasureInfo& info_of(Measure measure);
/// Whether it can miss its ideal on either side, so that a fall is not always a gain.
inline bool is_two_sided(Measure measure) {
  return measure == kBias || measure == kGoalBias || measure == kCoverage;
}

/// The measures that this study has, in the order of its tables.
std::vector<Measure> measures_of(const Outline& outline);

/// Throws InputError, at `place`, unless the study has a measure of this name.
Measure find_measure(const Outline& outline, const std::string& name,
                     const std::string& place = "");

/// The definitions that a result file carries, one on a line.
std::string measure_definitions(const Outline& outline);

/// Whether each of the study's years is scored. Throws InputError, at `place`, if none is.
std::vector<char> scored_years(const Outline& outline, const Scoring& scoring,
                               const std::string& place = "");

/// Throws InputError if the results lack the first-published estimates that this scoring needs.
void check_scoring(const Outline& outline, const Scoring& scoring);

}  // namespace runrecon::inline scenarios
