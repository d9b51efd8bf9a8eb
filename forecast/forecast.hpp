#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "estimators/fit.hpp"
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
  /// For a model that smooths its runs, the standard errors of their logs before the given year.
  std::function<std::vector<double>(int year)> smoothed_se;
  /// From a fit, forecast the run with the model's unmonitored tributaries, if it has any.
  bool whole_river = false;
  std::string quantity = "run";  ///< what the answer calls the fish
};

/// Every forecast that a table allows: prior-year and P-star from its runs, the by-age methods
/// from its ages, and a hindcast of them all. A method that cannot be used is skipped with a note.
/// Throws InputError if none can.
Document forecast(const AgeTable& table, const ForecastOptions& options = {});

/// The same from a model's fit to a data set, with each hindcast from a fit to the data before it.
Document forecast_from_fit(const Dataset& data, const Model& model, ForecastOptions options = {});

/// Adds to a document that rests on a fit what its reader should know of the data and of that fit.
void add_fit_notes(const Dataset& data, const Fit& result, Document& document);

}  // namespace runrecon
