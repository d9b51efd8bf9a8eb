#include "operating_model/observer.hpp"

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

/// ln of a lognormal error with mean 1, from a standard normal number.
double log_error(double sd, double normal) { return sd * (normal - sd / 2); }

}  // namespace

Observer::Observer(const Programme& programme, const Scenario& scenario, const Random& random,
                   Dataset& data)
    : harvest_(programme, scenario, random, data) {
  const size_t years = data.years.size();
  std::vector<double> noise(years);
  instruments_.reserve(data.series.size());
  for (size_t j = 0; j < data.series.size(); ++j) {
    Series& series = data.series[j];
    if (!series.is_observation() || std::none_of(series.value.begin(), series.value.end(), present))
      continue;
    const Programme::Station& station = programme.stations()[j];
    Instrument& one = instruments_.emplace_back(
        Instrument{&series, station.stock, 1, std::vector<double>(years), series.sd});
    random.normals(Noise::observation, station.key, data.years[0], noise);
    if (series.is_project()) {
      const double sd = project_error_sd(series, station, scenario);
      const double drift = series.kind == "aerial" ? scenario.counts.aerial_drift : 0;
      one.detection =
          series.role == Role::sonar ? scenario.sonar.detection : scenario.counts.detection(series);
      for (size_t y = 0; y < years; ++y)
        one.error[y] = log_error(sd, noise[y]) + drift * static_cast<double>(y);
      if (!one.cv.empty()) one.cv.assign(years, cv_from_log_sd(sd));
    } else {
      one.detection = 1 + scenario.run_estimate_bias;
      if (present(station.error_sd)) one.cv.assign(years, cv_from_log_sd(station.error_sd));
      for (size_t y = 0; y < years; ++y) {
        if (present(series.value[y]))
          one.error[y] = log_error(std::sqrt(log_variance(one.cv[y])), noise[y]);
      }
    }
    vector_exp(one.error, one.error);
  }
}

void Observer::observe_year(const Truth& truth, size_t y) {
  const double passage = truth.run[y] - harvest_.sample_year(truth, y);
  for (const Instrument& one : instruments_) {
    Series& series = *one.series;
    if (!present(series.value[y])) continue;
    const double true_number = one.stock >= 0 ? truth.stock_escapement[y * truth.stocks + one.stock]
                               : series.role == Role::run_estimate ? truth.run[y]
                                                                   : passage;
    const double fish = std::floor(one.detection * true_number * one.error[y] + 0.5);
    series.value[y] = fish > 0 ? fish : kMissing;
    if (!series.sd.empty())
      series.sd[y] = fish > 0 ? std::max(1.0, std::round(one.cv[y] * fish)) : kMissing;
  }
}

}  // namespace runrecon
