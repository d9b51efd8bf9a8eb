#include "estimators/state_space/river_drawer.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/statistics.hpp"

namespace runrecon::state_space {
namespace {

/// What a new project counts of the escapement, where the record has none of its kind.
constexpr double kUsualShare = 0.03;

Vector normals_from(const RandomSource& source, const std::string& stream, Eigen::Index size) {
  Vector values(size);
  source(Variate::normal, stream, {values.data(), static_cast<size_t>(size)});
  return values;
}

class RiverDrawer {
 public:
  RiverDrawer(const Dataset& record, const Structure& structure, const Objective& objective,
              std::span<const double> values, RandomSource source)
      : record_(record),
        structure_(structure),
        objective_(objective),
        values_(values),
        source_(std::move(source)),
        last_(record.year_count() - 1) {}

  DrawnRiver draw(const std::vector<Series>& others) {
    for (const int i : objective_.estimated())
      river_.parameters.push_back(structure_.parameters.names[i].family == "log_sd"
                                      ? std::exp(values_[i])
                                      : std::tanh(values_[i]));
    river_.log_run_sd = std::exp(values_[structure_.run_sd]);
    river_.lag1 = std::tanh(values_[structure_.run_lag1]);
    river_.lag2 = std::tanh(values_[structure_.run_lag2]);
    river_.drift_correlation =
        std::tanh(structure_.drift_correlation < 0 ? 1 + normal("correlation")
                                                   : values_[structure_.drift_correlation]);
    river_.common_drift_sd = sd_of(structure_.common_drift, "common drift", kTypicalCommonDrift);
    river_.survey_effect_sd =
        sd_of(structure_.survey_effect, "survey effect", kTypicalSurveyEffect);
    draw_levels();
    draw_run_mean();
    for (const auto& one : objective_.observed()) {
      if (one.fit->column >= 0 && record_.series[one.fit->column].traits().sets_scale) continue;
      add_series(*one.part, *one.fit, one.multiplier, one.part->observations_of(*one.fit));
    }
    for (const auto* list : {&record_.series, &others}) {
      for (const Series& series : *list) add_unfitted(series, list == &record_.series);
    }
    return std::move(river_);
  }

 private:
  double normal(const std::string& stream) const { return normals_from(source_, stream, 1)[0]; }

  /// A part that the record does not have comes from its prior.
  double sd_of(int parameter, const std::string& stream, double typical) const {
    return parameter >= 0 ? std::exp(values_[parameter])
                          : typical * std::exp(kLogSdPenalty * normal("prior " + stream));
  }

  Vector around(const Vector& mean, const Matrix& covariance, const std::string& stream) const {
    return mean + covariance.llt().matrixL() * normals_from(source_, stream, mean.size());
  }

  /// z from its Laplace normal, and then each level of the chain given the one below it.
  void draw_levels() {
    const Level& level = objective_.escapement();
    escapement_ = counts_ = surveys_ = around(level.mode, level.covariance, "escapement");
    const auto& links = objective_.links();
    for (auto link = links.rbegin(); link != links.rend(); ++link) {
      surveys_ = around(link->upper->mode + link->following * (surveys_ - link->lower->mode),
                        link->conditional, link->name);
      if (link->sd == structure_.common_drift) counts_ = surveys_;
    }
    for (int y = 0; y <= last_; ++y) river_.escapement.push_back(std::exp(escapement_[y]));
    river_.last_common_drift = structure_.common_drift >= 0
                                   ? counts_[last_] - escapement_[last_]
                                   : river_.common_drift_sd * normal("last common drift");
  }

  double level_of(const Component& part, int y) const {
    if (part.is_counts()) return is_survey(part) ? surveys_[y] : counts_[y];
    if (part.quantity == kEscapement) return escapement_[y];
    return std::log(river_.escapement[y] + (part.quantity == kRun
                                                ? structure_.harvest
                                                : structure_.harvest_above_sonar)[y]);
  }

  /// μ has a flat prior, and each year's innovation is linear in it.
  void draw_run_mean() {
    const auto log_run = [&](int y) { return y < 0 ? 0 : level_of({.quantity = kRun}, y); };
    double precision = 0;
    double pull = 0;
    for (int y = 0; y <= last_; ++y) {
      const double p1 = y > 0 ? river_.lag1 : 0;
      const double p2 = y > 1 ? river_.lag2 : 0;
      const double variance = square(river_.log_run_sd) * (1 - p1 * p1) * (1 - p2 * p2);
      const double weight = (1 - p1) * (1 - p2);
      precision += weight * weight / variance;
      pull +=
          weight * (log_run(y) - p1 * (1 - p2) * log_run(y - 1) - p2 * log_run(y - 2)) / variance;
    }
    river_.log_run_mean = pull / precision + normal("run mean") / std::sqrt(precision);
  }

  /// The scaler, and then the last year's drift, from their exact conditionals.
  void add_series(const Component& part, const SeriesFit& fit, double multiplier,
                  std::span<const Observation> seen) {
    const bool is_count = part.is_counts();
    const bool is_estimate = part.quantity == kEscapement && !is_count;
    DrawnSeries one{.name = fit.column < 0 ? fit.name : record_.series[fit.column].name,
                    .gear = fit.gear,
                    .from = seen.empty() ? 0 : seen[0].year,
                    .log_scale = usual_scale(part),
                    .multiplier = multiplier,
                    .error_parameter = objective_.place_of(fit.dispersion),
                    .drift_parameter = objective_.place_of(structure_.drift_of(part))};
    if (is_count || part.quantity == kRun) {
      one.drift_sd =
          multiplier * (is_count ? sd_of(structure_.project_drift, "drift", kTypicalProjectDrift)
                                 : sd_of(structure_.catchability_drift, "catchability",
                                         kTypicalCatchabilityDrift));
    }
    if (!is_estimate)
      one.error_sd = multiplier * sd_of(fit.dispersion, "error " + part.name, typical_error(part));
    const auto count = std::ssize(seen);
    const auto drift_covariance = [&](int a, int b) {
      return square(one.drift_sd) * std::pow(river_.drift_correlation, std::abs(a - b));
    };
    Matrix covariance(count, count);
    Vector residuals(count);
    Vector with_last(count);
    for (Eigen::Index i = 0; i < count; ++i) {
      for (Eigen::Index j = 0; j < count; ++j)
        covariance(i, j) = drift_covariance(seen[i].year, seen[j].year);
      covariance(i, i) += square(one.error_sd) + seen[i].variance;
      residuals[i] = seen[i].log_value - level_of(part, seen[i].year);
      with_last[i] = drift_covariance(seen[i].year, last_);
      one.stated_sd =
          std::hypot(one.stated_sd, std::sqrt(seen[i].variance / static_cast<double>(count)));
    }
    const Vector noise = normals_from(source_, "series " + fit.name, 2);
    one.last_drift = one.drift_sd * noise[1];
    if (count > 0) {
      const Eigen::LLT<Matrix> factor(covariance);
      const Vector sums = factor.solve(Vector::Ones(count));
      one.log_scale = sums.dot(residuals) / sums.sum() + noise[0] / std::sqrt(sums.sum());
      if (fit.column >= 0 && (fit.scaler < 0 || structure_.parameters.is_fixed(fit.scaler)))
        one.log_scale =
            fit.scaler < 0 ? 0 : part.scaler_sign * structure_.parameters.lower[fit.scaler];
      const Vector gain = factor.solve(with_last);
      one.last_drift =
          gain.dot(residuals) - gain.sum() * one.log_scale +
          noise[1] * std::sqrt(std::max(square(one.drift_sd) - gain.dot(with_last), 0.0));
    }
    river_.series.push_back(std::move(one));
  }

  /// For a new project, the mean of its kind. It matters only for rounding to whole fish.
  double usual_scale(const Component& part) const {
    Moments scale;
    for (const auto& one : objective_.observed()) {
      if (one.part->name == part.name && one.fit->scaler >= 0)
        scale.add(part.scaler_sign * one.series.scaler());
    }
    return scale.count() > 0 ? scale.mean() : std::log(kUsualShare);
  }

  /// A project that is new, or that the fit left out, is like the others of its kind.
  void add_unfitted(const Series& series, bool in_record) {
    const bool is_count = series.role == Role::escapement_index;
    const auto is_this = [&](const DrawnSeries& one) { return one.name == series.name; };
    if (!(is_count || series.role == Role::run_index) ||
        std::any_of(river_.series.begin(), river_.series.end(), is_this))
      return;
    Component part{.name = series.gear > 0 ? "fishery" : series.kind,
                   .quantity = is_count ? kEscapement : kRun,
                   .scaler_sign = is_count ? -1.0 : 1.0,
                   .kind = is_count ? series.kind : ""};
    SeriesFit fit{.name = series.name};
    for (const Component& known : structure_.components) {
      if (known.name == part.name && known.quantity == part.quantity)
        fit.dispersion = known.series[0].dispersion;
    }
    for (int y = 0; y <= last_ && in_record; ++y) {
      if (series.value[y] > 0)
        part.observations.push_back({.year = y, .log_value = std::log(series.value[y])});
    }
    add_series(part, fit,
               is_count ? std::exp(kMultiplierSd * normal("multiplier " + series.name)) : 1,
               part.observations);
  }

  const Dataset& record_;
  const Structure& structure_;
  const Objective& objective_;
  std::span<const double> values_;
  RandomSource source_;
  int last_;
  Vector escapement_, counts_, surveys_;  // on the log scale
  DrawnRiver river_;
};

}  // namespace

DrawnRiver draw_river(const Dataset& record, const Structure& structure, const Objective& objective,
                      std::span<const double> values, const std::vector<Series>& others,
                      RandomSource source) {
  return RiverDrawer(record, structure, objective, values, std::move(source)).draw(others);
}

}  // namespace runrecon::state_space
