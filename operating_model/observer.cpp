#include "operating_model/observer.hpp"

#include <algorithm>

#include "support/text.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline operating_model {
namespace {

/// A project keeps this much error of its own, however much its stock's dynamics supply.
constexpr double kLeastErrorSd = 0.05;

double project_error_sd(const Series& series, const Programme::Station& station,
                        const Scenario& scenario) {
  if (series.role == Role::sonar) return scenario.sonar.sd;
  const Scenario::Counts& counts = scenario.counts;
  if (series.role == Role::run_index)
    return present(station.real_sd) ? station.real_sd : scenario.fishery.year_sd;
  if (counts.real_errors && present(station.real_sd)) {
    return std::sqrt(
        std::max(square(station.real_sd) - square(counts.stock_sd), square(kLeastErrorSd)));
  }
  return series.kind == "aerial" ? counts.aerial_sd : counts.weir_sd;
}

/// ln of a lognormal error with mean 1, from a standard normal number.
double log_error(double sd, double normal) { return sd * (normal - sd / 2); }

/// Student's t with a variance of 1, from two standard normal numbers. It stretches the radius of
/// the pair (Bailey 1994), so it tends to the first of them as ν grows.
double student_t_from(double normal, double other, double nu) {
  const double radius2 = square(normal) + square(other);
  return normal * std::sqrt((nu - 2) * std::expm1(radius2 / nu) / radius2);
}

}  // namespace

Observer::Observer(const Programme& programme, const Scenario& scenario, const Random& random,
                   Dataset& data, const OwnErrors& own_errors)
    : first_year_(data.years[0]),
      heavy_tails_(scenario.counts.degrees_of_freedom > 0),
      survey_conditions_(data.years.size()),
      harvest_(programme, scenario, random, data) {
  if (const double sd = scenario.counts.aerial_year_sd; sd > 0) {
    random.normals(Noise::aerial_year, 0, first_year_, survey_conditions_);
    for (double& value : survey_conditions_) value = log_error(sd, value);
  }
  instruments_.reserve(data.series.size());
  for (size_t j = 0; j < data.series.size(); ++j) {
    Series& series = data.series[j];
    if (!series.is_observation() || std::none_of(series.value.begin(), series.value.end(), present))
      continue;
    const Programme::Station& station = programme.stations()[j];
    Instrument& one =
        instruments_.emplace_back(Instrument{&series, station.stock, 1 + scenario.run_estimate_bias,
                                             std::vector<double>(data.years.size()), series.sd});
    if (series.is_project()) {
      if (own_errors && own_errors(series, station, one.error, one.cv)) {
        one.detection = 1;
        continue;
      }
      add_counting_errors(one, station, scenario, random);
    } else {
      add_estimation_errors(one, station, random);
    }
  }
  for (const auto& bad : scenario.bad_years) apply_bad_year(bad, random);
}

void Observer::add_counting_errors(Instrument& one, const Programme::Station& station,
                                   const Scenario& scenario, const Random& random) const {
  const Series& series = *one.series;
  const Scenario::Counts& counts = scenario.counts;
  const size_t years = one.error.size();
  const bool is_count = series.role == Role::escapement_index;
  const bool is_aerial = series.kind == "aerial";
  one.detection = series.role == Role::sonar ? scenario.sonar.detection
                  : is_count                 ? counts.detection(series)
                                             : station.index_scale;

  std::vector<double> noise(years);
  random.normals(Noise::observation, station.key, first_year_, noise);
  if (is_count && counts.degrees_of_freedom > 0) {
    std::vector<double> other(years);
    random.normals(Noise::heavy_tail, station.key, first_year_, other);
    for (size_t y = 0; y < years; ++y)
      noise[y] = student_t_from(noise[y], other[y], counts.degrees_of_freedom);
  }
  const double usual_sd = project_error_sd(series, station, scenario);
  for (size_t y = 0; y < years; ++y) {
    const double sd = present(station.design_sd(y)) ? station.design_sd(y) : usual_sd;
    one.error[y] = log_error(sd, noise[y]);
    if (is_aerial)
      one.error[y] += counts.aerial_drift * static_cast<double>(y) + survey_conditions_[y];
    if (series.gear > 0) one.error[y] += scenario.fishery.drift * static_cast<double>(y);
    if (!one.cv.empty()) one.cv[y] = cv_from_log_sd(sd);
  }
  vector_exp(one.error, one.error);

  if (!is_count || is_aerial || counts.weir_miss_chance == 0) return;
  std::vector<double> luck(years);
  random.uniforms(Noise::weir_miss, station.key, first_year_, luck);
  for (size_t y = 0; y < years; ++y) {
    if (luck[y] < counts.weir_miss_chance) one.error[y] *= 1 - counts.weir_miss_share;
  }
}

void Observer::add_estimation_errors(Instrument& one, const Programme::Station& station,
                                     const Random& random) const {
  one.detection *= station.index_scale;
  std::vector<double> noise(one.error.size());
  random.normals(Noise::observation, station.key, first_year_, noise);
  for (size_t y = 0; y < noise.size(); ++y) {
    if (!present(one.series->value[y])) continue;
    if (present(station.design_sd(y))) one.cv[y] = cv_from_log_sd(station.design_sd(y));
    one.error[y] = std::exp(log_error(std::sqrt(log_variance(one.cv[y])), noise[y]));
  }
}

/// A lost count is one that detects no fish.
void Observer::apply_bad_year(const Scenario::BadYears& bad, const Random& random) {
  const std::uint64_t key = stable_hash(bad.name);
  std::vector<double> year_luck(survey_conditions_.size());
  std::vector<double> own_luck(year_luck.size());
  random.uniforms(Noise::bad_year, key, first_year_, year_luck);
  for (Instrument& one : instruments_) {
    random.uniforms(Noise::bad_year_loss, key ^ stable_hash(one.series->key()), first_year_,
                    own_luck);
    for (size_t y = 0; y < year_luck.size(); ++y) {
      const auto picks = [&](const Selection& projects) {
        return projects.years.contains(first_year_ + static_cast<int>(y)) &&
               selects(projects.pattern, *one.series);
      };
      if (year_luck[y] < bad.chance && std::any_of(bad.projects.begin(), bad.projects.end(), picks))
        one.error[y] *= own_luck[y] < bad.lose ? 0 : bad.detection;
    }
  }
}

void Observer::observe_river(const Truth& truth, size_t y, double below_sonar) {
  const double passage = truth.run[y] - below_sonar;
  for (const Instrument& one : instruments_) {
    Series& series = *one.series;
    if (!present(series.value[y])) continue;
    const bool sees_run = series.measures(Measured::run);
    const bool sees_escapement = one.stock >= 0 || series.measures(Measured::escapement);
    const double true_number = one.stock >= 0 && truth.stocks > 0
                                   ? truth.stock_escapement[y * truth.stocks + one.stock]
                               : sees_escapement ? truth.escapement[y]
                               : sees_run        ? truth.run[y]
                                                 : passage;
    double seen = one.detection * true_number * one.error[y];
    // The exponential of Student's t has no mean, and nobody would accept more than the whole
    // river.
    if (heavy_tails_ && one.stock >= 0) seen = std::min(seen, truth.escapement[y]);
    const double fish = series.traits().in_fish ? std::floor(seen + 0.5) : seen;
    series.value[y] = fish > 0 ? fish : kMissing;
    if (!series.sd.empty())
      series.sd[y] = fish > 0 ? std::max(1.0, std::round(one.cv[y] * fish)) : kMissing;
  }
}

}  // namespace runrecon::inline operating_model
