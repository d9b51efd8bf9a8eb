#include "estimators/state_space/posterior.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "estimators/chosen_estimates.hpp"
#include "estimators/layout/linked_years.hpp"
#include "estimators/state_space/importance.hpp"
#include "estimators/state_space/search.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"

namespace runrecon {
namespace state_space {
namespace {

/// Of ln m, a counting project's multiplier.
constexpr double kMultiplierSd = 0.3;
/// What a new project counts of the escapement, where the record has none of its kind.
constexpr double kUsualShare = 0.03;

Vector normals_from(const RandomSource& source, const std::string& stream, Eigen::Index size) {
  Vector values(size);
  source(Variate::normal, stream, {values.data(), static_cast<size_t>(size)});
  return values;
}

/// The model at a point of its posterior: the estimated parameters, and then each count's ln m.
struct Posterior {
  Posterior(const Structure& laid_out, const Optimum& optimum, const Vector& mode)
      : structure(laid_out), objective(structure), values(optimum.values), start(mode) {
    if (optimum.is_linearised) objective.linearise_at(mode);
    for (size_t j = 0; j < objective.observed().size(); ++j) {
      if (objective.observed()[j].part->quantity == kEscapement) counts.push_back(j);
    }
  }

  double evaluate(const Vector& at, Vector& gradient) {
    const auto estimated = std::ssize(objective.estimated());
    for (Eigen::Index k = 0; k < estimated; ++k) {
      const int i = objective.estimated()[k];
      if (at[k] < structure.parameters.lower[i] || at[k] > structure.parameters.upper[i])
        return kMissing;
      values[i] = at[k];
    }
    for (Eigen::Index j = 0; j < std::ssize(counts); ++j)
      objective.set_multiplier(counts[j], std::exp(at[estimated + j]));
    const double total = objective.evaluate(values, start);
    gradient = at / square(kMultiplierSd);
    gradient.head(estimated) = objective.score().head(estimated);
    for (Eigen::Index j = 0; j < std::ssize(counts); ++j)
      gradient[estimated + j] += objective.observed()[counts[j]].multiplier_slope;
    return total + at.tail(at.size() - estimated).squaredNorm() / (2 * square(kMultiplierSd));
  }

  const Structure& structure;
  Objective objective;
  std::vector<double> values;
  const Vector& start;
  std::vector<size_t> counts;  ///< among the observed series
};

/// Draws all but the parameters, at which the posterior has just been evaluated.
class RiverDrawer {
 public:
  RiverDrawer(const Dataset& record, const Posterior& at, RandomSource source)
      : record_(record),
        structure_(at.structure),
        at_(at),
        source_(std::move(source)),
        last_(record.year_count() - 1) {}

  DrawnRiver draw(const std::vector<Series>& others) {
    for (const int i : at_.objective.estimated())
      river_.parameters.push_back(structure_.parameters.names[i].family == "log_sd"
                                      ? std::exp(at_.values[i])
                                      : std::tanh(at_.values[i]));
    river_.log_run_sd = std::exp(at_.values[structure_.run_sd]);
    river_.lag1 = std::tanh(at_.values[structure_.run_lag1]);
    river_.lag2 = std::tanh(at_.values[structure_.run_lag2]);
    river_.drift_correlation =
        std::tanh(structure_.drift_correlation < 0 ? 1 + normal("correlation")
                                                   : at_.values[structure_.drift_correlation]);
    river_.common_drift_sd = sd_of(structure_.common_drift, "common drift", kTypicalCommonDrift);
    river_.survey_effect_sd =
        sd_of(structure_.survey_effect, "survey effect", kTypicalSurveyEffect);
    draw_levels();
    draw_run_mean();
    for (const auto& one : at_.objective.observed()) {
      if (one.fit->column >= 0 && record_.series[one.fit->column].is_estimate()) continue;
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
    return parameter >= 0 ? std::exp(at_.values[parameter])
                          : typical * std::exp(kLogSdPenalty * normal("prior " + stream));
  }

  Vector around(const Vector& mean, const Matrix& covariance, const std::string& stream) const {
    return mean + covariance.llt().matrixL() * normals_from(source_, stream, mean.size());
  }

  /// z from its Laplace normal, and then each level of the chain given the one below it.
  void draw_levels() {
    const Level& level = at_.objective.escapement();
    escapement_ = counts_ = surveys_ = around(level.mode, level.covariance, "escapement");
    const auto& links = at_.objective.links();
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
    if (part.quantity == kEscapement) return is_survey(part) ? surveys_[y] : counts_[y];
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
    const bool is_count = part.quantity == kEscapement;
    DrawnSeries one{.name = fit.column < 0 ? fit.name : record_.series[fit.column].name,
                    .gear = fit.gear,
                    .from = seen.empty() ? 0 : seen[0].year,
                    .log_scale = usual_scale(part),
                    .multiplier = multiplier};
    if (part.quantity != kPassage) {
      one.drift_sd =
          multiplier * (is_count ? sd_of(structure_.project_drift, "drift", kTypicalProjectDrift)
                                 : sd_of(structure_.catchability_drift, "catchability",
                                         kTypicalCatchabilityDrift));
    }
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
    for (const auto& one : at_.objective.observed()) {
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
  const Posterior& at_;
  RandomSource source_;
  int last_;
  Vector escapement_, counts_, surveys_;  // on the log scale
  DrawnRiver river_;
};

Resample draw_parameters(const Structure& structure, const Optimum& optimum,
                         const Objective& at_mode, const Vector& mode, int count,
                         const std::function<RandomSource(int)>& source_of) {
  const auto estimated = std::ssize(at_mode.estimated());
  const auto size = estimated + std::ssize(Posterior(structure, optimum, mode).counts);
  Vector mean = Vector::Zero(size);
  for (Eigen::Index k = 0; k < estimated; ++k) mean[k] = optimum.values[at_mode.estimated()[k]];
  Matrix precision = Matrix::Identity(size, size) * (2 / square(kMultiplierSd));
  precision.topLeftCorner(estimated, estimated) =
      at_mode.information().topLeftCorner(estimated, estimated);
  const auto make_density = [&]() -> Density {
    return [own = std::make_shared<Posterior>(structure, optimum, mode)](
               const Vector& at, Vector& gradient) { return own->evaluate(at, gradient); };
  };
  return resample(make_density, mean, precision, count, [&](int number, Eigen::Index length) {
    return normals_from(source_of(number), "parameters", length);
  });
}

}  // namespace
}  // namespace state_space

Model state_space_version(Model model) {
  constexpr double kLeastSonarCv = 0.01;
  Model whole{.name = "state-space",
              .passage_estimates = model.passage_estimates,
              .sonar = {std::max(model.sonar.assumed_cv, kLeastSonarCv), true},
              .sonar_use = model.sonar_use == SonarUse::none ? SonarUse::index : model.sonar_use,
              .scaler_changes = std::move(model.scaler_changes),
              .weights = std::move(model.weights),
              .state_space = {.enabled = true}};
  whole.use_estimates = model.use_estimates;
  for (Rule& rule : whole.weights) rule.value = rule.value > 0 ? 1 : 0;
  std::copy_if(model.fixed.begin(), model.fixed.end(), std::back_inserter(whole.fixed),
               [](const Rule& rule) {
                 return rule.pattern.starts_with("log_k") || rule.pattern.starts_with("log_q");
               });
  return whole;
}

DrawnRivers draw_rivers(const Dataset& data, const Model& model, const std::vector<Series>& others,
                        int count, const std::function<RandomSource(int number)>& source_of) {
  using namespace state_space;
  constexpr double kFewestEffective = 50;
  const auto refuse = [&](const std::string& cause) {
    throw InputError(data.name, "this record cannot support plausible rivers: " + cause);
  };
  const Model whole = state_space_version(model);
  Dataset record = with_chosen_estimates(data, whole);
  std::erase_if(record.series,
                [](const Series& one) { return one.role == Role::escapement_estimate; });
  const Structure structure(record, whole);
  if (structure.components.empty()) refuse(why_unscaled(record, whole));
  Objective objective(structure);
  const Optimum optimum = minimise(objective, structure, starting_escapement(structure, {}));
  if (!optimum.converged) refuse("the state-space model does not converge on it");
  const Vector mode = objective.escapement().mode;
  const Resample sample = draw_parameters(structure, optimum, objective, mode, count, source_of);
  if (sample.effective < std::max(kFewestEffective, count / 2.0)) {
    refuse(
        fmt::format("only {:.0f} draws of the state-space model's parameters are effective, which "
                    "is too few for {} rivers",
                    sample.effective, count));
  }

  DrawnRivers drawn{std::vector<DrawnRiver>(count), {}, sample.effective};
  for (const int i : objective.estimated()) {
    const ParameterName& name = structure.parameters.names[i];
    drawn.parameter_names.push_back((name.family == "log_sd" ? "sd_" : "correlation_") +
                                    name.label);
  }
  tbb::parallel_for(0, count, [&](int i) {
    throw_if_stopped();
    Posterior at(structure, optimum, mode);
    Vector gradient;
    at.evaluate(sample.points[i], gradient);
    drawn.rivers[i] = RiverDrawer(record, at, source_of(i)).draw(others);
  });
  return drawn;
}

}  // namespace runrecon
