#pragma once

// Forecasts from the series of total runs. The runs are of consecutive years, oldest first, and a
// year without a run is missing.

#include <optional>
#include <span>

#include "estimators/intervals.hpp"

namespace runrecon {

inline constexpr int kPriorYearWindow = 7;

/// Last year's run, give or take the mean absolute percent error of that rule in recent years.
struct PriorYearForecast {
  double run = 0;
  double error = 0;

  double lower() const { return error < 1 ? run * (1 - error) : 0; }
  double upper() const { return run * (1 + error); }
};

/// Nothing unless the last `window` + 1 runs are all above zero.
std::optional<PriorYearForecast> prior_year_forecast(std::span<const double> runs,
                                                     int window = kPriorYearWindow);

/// P-star (Staton and Catalano 2019): ln N ~ Normal(ln N_last - σ² / 2, σ), with σ the SD of the
/// yearly changes in ln N.
struct PStarForecast {
  double mean = 0;
  double sigma = 0;

  /// The run that lies `z` standard deviations above the median.
  double at_z(double z) const;
  double quantile(double probability) const;
  double chance_above(double run) const;
};

/// Whether a model smooths its runs, by the one sign of it that a result file keeps.
inline bool is_smoothed(IntervalScale scale) { return scale == IntervalScale::log_escapement; }

/// Nothing unless the last run is above zero and there are three yearly changes that vary.
/// The changes in runs that are estimated one by one hold the estimates' errors, and those in
/// smoothed runs do not. For these, give the standard errors of ln N. Then σ² gains the last one's
/// square, for the error of N_last, and their mean square, for the change that was smoothed away.
/// That is the variance of a change's error if neighbouring errors have a correlation of a half.
std::optional<PStarForecast> p_star_forecast(std::span<const double> runs,
                                             std::span<const double> smoothed_se = {});

}  // namespace runrecon
