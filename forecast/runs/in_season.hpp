#pragma once

// The update of a forecast from a test fishery's catch so far, after Staton and Catalano (2019).
//
//   prior:   ln N ~ Normal(ln of last year's run, the mean squared yearly change in ln N)
//   index:   ln N = a + b · (the index summed to the date) + ε, fitted to earlier years. Each era
//            of gear has its own a and b, and all share the variance of ε.
//   update:  the mean of the two, each weighted by the inverse of its variance.

#include "forecast/forecast.hpp"
#include "forecast/runs/daily_table.hpp"

namespace runrecon::inline runs {

struct InSeasonOptions {
  std::string date;
  std::vector<int> new_gear;  ///< the first year of each later era
  std::string index_is;       ///< "daily", "cumulative", or empty to go by the numbers
  int hindcast_years = 25;
};

/// Uses no later year, and no later date of this one. Throws InputError.
Document update_in_season(const AgeTable& table, const ForecastOptions& options,
                          const DailyTable& daily, const InSeasonOptions& season);

}  // namespace runrecon::inline runs
