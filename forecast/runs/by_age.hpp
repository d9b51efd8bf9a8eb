#pragma once

#include <span>
#include <string>
#include <vector>

#include "forecast/brood.hpp"
#include "support/numbers.hpp"

namespace runrecon::inline runs {

/// The six by-age methods of Schaberg (2014), in the order of `AgeForecast::methods`.
const std::vector<std::string>& age_method_names();

struct MethodForecast {
  double forecast = kMissing;
  double p_value = kMissing;  ///< missing for the average, which has no slope
  double mape = kMissing;     ///< over hindcasts of the five years before
  std::string remark;         ///< why it was skipped, or what it left out
  bool passed_over = false;   ///< its forecast was too far past its data, and is missing
  double reach = 1;           ///< its predictor over the largest that it was fitted to, if more
};

struct AgeForecast {
  size_t age = 0;  ///< index into the table's ages
  std::vector<MethodForecast> methods;
  /// Of the average and the regressions with p < 0.05, the one with the lowest MAPE; -1 if none.
  int selected = -1;
};

/// Forecasts each age's return in `year` from a brood table, using only earlier returns.
std::vector<AgeForecast> forecast_by_age(const AgeTable& brood, int year);

/// The sum over ages of one method, or of the selected ones if `method` is -1. An age that the
/// method cannot forecast takes its average. Missing if an age has no forecast at all.
double total_forecast(const std::vector<AgeForecast>& ages, int method = -1);

/// The same sum for one of the regressions, with the logarithm of the year before's whole run as a
/// second predictor. `runs` are by calendar year, from the table's first.
double total_with_control(const AgeTable& brood, std::span<const double> runs, int year,
                          int method);

}  // namespace runrecon::inline runs
