#pragma once

#include <string>
#include <vector>

#include "estimators/layout/component.hpp"

namespace runrecon::state_space {

/// A fit's time grows with the cube of the years, and its memory with their square.
inline constexpr int kMostYears = 500;
inline constexpr int kMostVariances = 200;

// The centres of the penalties on the SDs, and the SD of their logs.
inline constexpr double kTypicalProjectDrift = 0.3;
inline constexpr double kTypicalCatchabilityDrift = 0.15;
inline constexpr double kTypicalCommonDrift = 0.1;
inline constexpr double kTypicalSurveyEffect = 0.15;
inline constexpr double kLogSdPenalty = 0.7;

/// A parameter of a variance or a correlation, with the normal penalty on it.
struct Penalty {
  int parameter = 0;
  double centre = 0;
  double sd = 1;
  /// The centre is higher by slope · (another parameter − origin), unless that is -1.
  struct {
    int parameter = -1;
    double origin = 0;
    double slope = 0;
  } follows;
};

inline bool is_run_index(const Component& part) {
  return part.quantity == kRun && part.scaler_sign > 0;
}

/// The state-space model laid over one data set: its years, observations and parameters.
/// docs/reference/state-space.md gives the equations.
struct Structure {
  /// Throws InputError for a model or data that cannot be fitted this way.
  Structure(const Dataset& data, const Model& model);

  /// Where each year of the data stands among the calendar years from the first. These go on for at
  /// least one year after the data, which gives the forecast.
  std::vector<int> position;
  // By calendar year.
  std::vector<double> harvest;
  std::vector<double> harvest_above_sonar;
  /// The escapement under which the guard against an empty river starts to act.
  std::vector<double> guarded_escapement;

  Parameters parameters;
  std::vector<Component> components;  ///< none if nothing sets the scale of the runs
  std::vector<int> interpolated_years;
  std::vector<std::string> notes;

  /// Every parameter but the scalers, in the order of `parameters`.
  std::vector<Penalty> penalties;
  bool is_penalised = true;

  // Indices into `parameters`, or -1 for a part that the model or the data do not have.
  int project_drift = -1;
  int catchability_drift = -1;
  int common_drift = -1;
  int survey_effect = -1;
  int drift_correlation = -1;
  int run_sd = -1;
  int run_lag1 = -1;
  int run_lag2 = -1;

  int years() const { return static_cast<int>(harvest.size()); }
  /// The parameter of the drift that each series of this component has to itself, or -1.
  int drift_of(const Component& part) const {
    if (part.is_counts()) return project_drift;
    return is_run_index(part) ? catchability_drift : -1;
  }
};

inline bool is_survey(const Component& part) { return part.kind == "aerial"; }

/// The error SD at which a component's penalty is centred.
inline double typical_error(const Component& part) {
  if (part.quantity == kPassage) return 0.1;
  if (part.kind == "weir" || part.kind == "tower") return 0.15;
  return is_survey(part) ? 0.45 : 0.3;
}

}  // namespace runrecon::state_space
