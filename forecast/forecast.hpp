#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "forecast/brood.hpp"
#include "forecast/run_forecast.hpp"
#include "support/numbers.hpp"

namespace runrecon {

/// A model's own lognormal forecast of a run.
struct ModelForecast {
  double median = kMissing;
  double log_sd = kMissing;
};

struct ForecastOptions {
  std::optional<int> year;  ///< by default, the year after the last run
  int window = kPriorYearWindow;
  std::vector<double> thresholds;  ///< runs whose chance of being exceeded is wanted
  int hindcast_years = 10;
  /// The runs, from the table's first year, as they were estimated before the given year.
  /// If not set, the table's own runs are taken never to have been revised.
  std::function<std::vector<double>(int year)> runs_known_before;
  /// A model's own forecast of the given year, made from the data before it; for a model with one.
  std::function<ModelForecast(int year)> model_forecast;
};

/// Every forecast that a table allows: prior-year and P-star from its runs, the by-age methods
/// from its ages, and a hindcast of them all. A method that cannot be used is skipped with a note.
/// Throws InputError if none can.
Document forecast(const AgeTable& table, const ForecastOptions& options = {});

}  // namespace runrecon
