#pragma once

// One draw from the posterior of the state-space model, as plain numbers. The estimators make it,
// and the operating model continues it. docs/reference/state-space.md has the symbols.

#include <string>
#include <vector>

namespace runrecon::inline datasets {

/// ln x = ln(fish) + log_scale + shared effects + drift + error, for one project or gear class.
struct DrawnSeries {
  std::string name;
  int gear = 0;  ///< of the weekly fishery, which has no column
  int from = 0;  ///< the index of its first year, for a project whose scaler changes
  double log_scale = 0;
  double multiplier = 1;  ///< m, which is already in the two SDs
  double error_sd = 0;
  double stated_sd = 0;  ///< of a further error, which the series reports itself
  double drift_sd = 0;
  double last_drift = 0;  ///< in the record's last year
  // The river's parameters that the multiplier turns into the two SDs, or -1.
  int error_parameter = -1;
  int drift_parameter = -1;
};

/// One draw of the life-cycle model, as docs/how-to/goals.md gives it. It has no ages if there is
/// none.
struct DrawnLifeCycle {
  std::vector<int> ages;
  double log_alpha = 0;
  double beta = 0;
  double phi = 0;
  double sigma = 0;
  double concentration = 0;
  double maturity_drift_sd = 0;
  // The broods start the oldest age before the record, and end with the last that has been seen.
  std::vector<double> recruits_by_age;  ///< [brood][age]
  double last_residual = 0;
  std::vector<double> expected_maturity;  ///< of the last brood
};

struct DrawnRiver {
  std::vector<double> escapement;  ///< in the record's years
  double log_run_mean = 0;
  double log_run_sd = 0;
  double lag1 = 0;  ///< the run's partial autocorrelations
  double lag2 = 0;
  double drift_correlation = 0;
  double common_drift_sd = 0;
  double last_common_drift = 0;
  double survey_effect_sd = 0;
  std::vector<DrawnSeries> series;
  std::vector<double> parameters;  ///< on the natural scale
  DrawnLifeCycle life_cycle;
};

struct DrawnRivers {
  std::vector<DrawnRiver> rivers;
  std::vector<std::string> parameter_names;
  /// How well the chains mixed: the worst over the parameters, and counts over all transitions.
  double effective = 0;
  double tail_effective = 0;
  double r_hat = 0;
  double divergences = 0;
  double depth_limit_hits = 0;
};

}  // namespace runrecon::inline datasets
