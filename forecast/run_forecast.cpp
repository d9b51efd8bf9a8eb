#include "forecast/run_forecast.hpp"

#include <cmath>

#include "support/numbers.hpp"
#include "support/statistics.hpp"

namespace runrecon {

std::optional<PriorYearForecast> prior_year_forecast(std::span<const double> runs, int window) {
  if (window < 1 || runs.size() <= static_cast<size_t>(window)) return std::nullopt;
  double error = 0;
  for (size_t y = runs.size() - window; y < runs.size(); ++y) {
    if (!(runs[y] > 0 && runs[y - 1] > 0)) return std::nullopt;
    error += std::abs(runs[y - 1] - runs[y]) / runs[y];
  }
  return PriorYearForecast{runs.back(), error / window};
}

std::optional<PStarForecast> p_star_forecast(std::span<const double> runs,
                                             std::span<const double> smoothed_se) {
  Moments changes;
  for (size_t y = 1; y < runs.size(); ++y) {
    if (runs[y] > 0 && runs[y - 1] > 0) changes.add(std::log(runs[y] / runs[y - 1]));
  }
  if (changes.count() < 3 || !(runs.back() > 0 && changes.sd() > 0)) return std::nullopt;
  Moments variances;
  for (const double se : smoothed_se) variances.add(square(se));
  const double hidden =
      variances.count() > 0 ? variances.mean() + square(or_zero(smoothed_se.back())) : 0;
  return PStarForecast{runs.back(), std::hypot(changes.sd(), std::sqrt(hidden))};
}

double PStarForecast::at_z(double z) const { return mean * std::exp(sigma * (z - sigma / 2)); }

double PStarForecast::quantile(double probability) const {
  return at_z(normal_quantile(probability));
}

double PStarForecast::chance_above(double run) const {
  return normal_cdf(std::log(at_z(0) / run) / sigma);
}

}  // namespace runrecon
