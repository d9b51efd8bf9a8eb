#include "operating_model/sampling.hpp"

#include <algorithm>

#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// A project keeps this much error of its own, however much its stock's dynamics supply.
constexpr double kLeastErrorSd = 0.05;

double project_error_sd(const Series& series, const Programme::Station& station,
                        const Scenario& scenario) {
  if (present(station.error_sd)) return station.error_sd;
  if (series.role == Role::sonar) return scenario.sonar.sd;
  const Scenario::Counts& counts = scenario.counts;
  if (counts.real_errors && present(station.real_sd)) {
    return std::sqrt(
        std::max(square(station.real_sd) - square(counts.stock_sd), square(kLeastErrorSd)));
  }
  return series.kind == "aerial" ? counts.aerial_sd : counts.weir_sd;
}

double cv_from_log_sd(double sd) { return std::sqrt(std::expm1(square(sd))); }

void record(Series& series, size_t year, double observed, double cv) {
  const double fish = std::floor(observed + 0.5);
  series.value[year] = fish > 0 ? fish : kMissing;
  if (series.sd.empty()) return;
  series.sd[year] = fish > 0 ? std::max(1.0, std::round(cv * fish)) : kMissing;
}

}  // namespace

Dataset sample_all(const Programme& programme, const Scenario& scenario, const Truth& truth,
                   const Random& random) {
  Dataset data = programme.plan();
  const auto harvest_below = sample_harvest(programme, scenario, truth, random, data);
  const size_t years = data.years.size();
  std::vector<double> noise(years);
  for (size_t j = 0; j < data.series.size(); ++j) {
    Series& series = data.series[j];
    const Programme::Station& station = programme.stations()[j];
    if (!series.is_observation()) continue;
    random.normals(Noise::observation, station.key, data.years[0], noise);
    const auto true_number = [&](size_t y) {
      if (station.stock >= 0) return truth.stock_escapement[y * truth.stocks + station.stock];
      return truth.run[y] - (series.role == Role::run_estimate ? 0 : harvest_below[y]);
    };
    // Every error is lognormal with mean 1.
    if (series.is_project()) {
      const double sd = project_error_sd(series, station, scenario);
      const double drift = series.kind == "aerial" ? scenario.counts.aerial_drift : 0;
      const bool sonar = series.role == Role::sonar;
      const double detection = sonar ? scenario.sonar.detection : scenario.counts.detection(series);
      const double cv = sonar ? cv_from_log_sd(sd) : 0;
      for (size_t y = 0; y < years; ++y) {
        noise[y] = sd * (noise[y] - sd / 2) + drift * static_cast<double>(y);
      }
      vector_exp(noise, noise);
      for (size_t y = 0; y < years; ++y) {
        if (present(series.value[y])) record(series, y, detection * true_number(y) * noise[y], cv);
      }
      continue;
    }
    for (size_t y = 0; y < years; ++y) {
      if (!present(series.value[y])) continue;
      const double cv = present(station.error_sd) ? cv_from_log_sd(station.error_sd) : series.sd[y];
      const double sd = std::sqrt(log_variance(cv));
      const double error = (1 + scenario.run_estimate_bias) * std::exp(sd * (noise[y] - sd / 2));
      record(series, y, true_number(y) * error, cv);
    }
  }
  return data;
}

Dataset sample(const Programme& programme, const Scenario& scenario, const Truth& truth,
               const Random& random) {
  Dataset data = sample_all(programme, scenario, truth, random);
  programme.lose_at_random(data, random);
  return data;
}

}  // namespace runrecon
