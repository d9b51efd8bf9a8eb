#include "estimators/state_space/posterior.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "estimators/chosen_estimates.hpp"
#include "estimators/layout/linked_years.hpp"
#include "estimators/state_space/coordinates.hpp"
#include "estimators/state_space/river_drawer.hpp"
#include "estimators/state_space/search.hpp"
#include "support/error.hpp"
#include "support/stop.hpp"

namespace runrecon {
namespace state_space {
namespace {

Vector estimated_values(const Objective& objective, const Optimum& optimum) {
  Vector values(objective.estimated().size());
  for (Eigen::Index k = 0; k < values.size(); ++k)
    values[k] = optimum.values[objective.estimated()[k]];
  return values;
}

/// The model at a point of its posterior: the `Coordinates`, and then each count's ln m.
class ModelAtPoint {
 public:
  ModelAtPoint(const Structure& structure, const Optimum& optimum, const Vector& mode)
      : structure_(structure),
        optimum_(optimum),
        mode_(mode),
        objective_(structure),
        coordinates_(structure, objective_, estimated_values(objective_, optimum)),
        values_(optimum.values) {
    if (optimum.is_linearised) objective_.linearise_at(mode);
    for (size_t j = 0; j < objective_.observed().size(); ++j) {
      if (objective_.observed()[j].part->is_counts()) counts_.push_back(j);
    }
  }
  /// With working space of its own.
  ModelAtPoint(const ModelAtPoint& other)
      : ModelAtPoint(other.structure_, other.optimum_, other.mode_) {}
  ModelAtPoint& operator=(const ModelAtPoint&) = delete;

  const Objective& objective() const { return objective_; }
  const std::vector<double>& values() const { return values_; }

  const Coordinates& coordinates() const { return coordinates_; }

  /// The fitted parameters, and multipliers of 1.
  Vector fitted_point() const {
    const Vector& start = coordinates_.start();
    Vector point = Vector::Zero(start.size() + std::ssize(counts_));
    point.head(start.size()) = start;
    return point;
  }

  /// Minus the log density, or a missing value where there is none. The gradient in a multiplier
  /// leaves out a small term, which costs a sampler some speed and none of its exactness.
  double evaluate(const Vector& at, Vector& gradient) {
    const auto& estimated = objective_.estimated();
    const auto first_count = std::ssize(estimated);
    parameters_ = at.head(first_count);
    const double log_jacobian = coordinates_.to_parameters(parameters_);
    for (Eigen::Index k = 0; k < first_count; ++k) values_[estimated[k]] = parameters_[k];
    for (Eigen::Index j = 0; j < std::ssize(counts_); ++j)
      objective_.set_multiplier(counts_[j], std::exp(at[first_count + j]));
    const double total = objective_.evaluate(values_, mode_) - log_jacobian;
    gradient = at / square(kMultiplierSd);
    if (!present(total)) return kMissing;
    gradient.head(first_count) = objective_.score().head(first_count);
    coordinates_.pull_back(at, parameters_, gradient.head(first_count));
    for (Eigen::Index j = 0; j < std::ssize(counts_); ++j)
      gradient[first_count + j] += objective_.observed()[counts_[j]].multiplier_slope;
    return total + at.tail(std::ssize(counts_)).squaredNorm() / (2 * square(kMultiplierSd));
  }

 private:
  const Structure& structure_;
  const Optimum& optimum_;
  const Vector& mode_;
  Objective objective_;
  Coordinates coordinates_;
  Vector parameters_;
  std::vector<double> values_;
  std::vector<size_t> counts_;  ///< among the observed series
};

/// A normal distribution that is close to the posterior.
struct NearbyNormal {
  Vector centre;
  Eigen::LLT<Matrix> precision;

  Vector point_at(const Vector& standard) const {
    return centre + precision.matrixU().solve(standard);
  }
};

/// Newton's method, with the curvature from differences of the gradient over about one SD, since a
/// chain meets that average and not the curvature at the mode.
NearbyNormal nearby_normal(ModelAtPoint at) {
  constexpr int kRounds = 3;
  constexpr int kStepsInRound = 4;
  constexpr int kMostHalvings = 6;
  constexpr double kLeastPrecision = 0.1;  // the priors alone give more
  Vector centre = at.fitted_point();
  const Eigen::Index size = centre.size();
  const Matrix identity = Matrix::Identity(size, size);
  Matrix precision = identity / square(0.1);
  Vector above;
  Vector below;
  for (int round = 0; round < kRounds; ++round) {
    Matrix measured = precision;
    for (Eigen::Index k = 0; k < size; ++k) {
      throw_if_stopped();
      const Vector step = identity.col(k) / std::sqrt(precision(k, k));
      if (present(at.evaluate(centre + step, above) + at.evaluate(centre - step, below)))
        measured.col(k) = (above - below) / (2 * step[k]);
    }
    // Where the posterior is not convex, the last precision is kept in part.
    for (const double share : {1.0, 0.9, 0.5, 0.1}) {
      const Matrix mixed = share / 2 * (measured + measured.transpose()) + (1 - share) * precision;
      if (Matrix(mixed - kLeastPrecision * identity).llt().info() != Eigen::Success) continue;
      precision = mixed;
      break;
    }
    const Eigen::LLT<Matrix> factor(precision);
    for (int steps = 0; steps < kStepsInRound; ++steps) {
      const double here = at.evaluate(centre, above);
      Vector step = factor.solve(above);
      for (int halving = 0; halving < kMostHalvings; ++halving, step /= 2) {
        // A gain that rounding could decide is none, so that all machines take the same steps.
        if (!(at.evaluate(centre - step, below) < here - 1e-3)) continue;
        centre -= step;
        break;
      }
    }
  }
  return {centre, Eigen::LLT<Matrix>(precision)};
}

Vector vector_of(std::span<const double> values) {
  return Eigen::Map<const Vector>(values.data(), std::ssize(values));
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
  whole.own_errors = model.own_errors;
  whole.assumed_cvs = model.assumed_cvs;
  whole.leave_out = model.leave_out;
  for (Rule& rule : whole.weights) rule.value = rule.value > 0 ? 1 : 0;
  std::copy_if(model.fixed.begin(), model.fixed.end(), std::back_inserter(whole.fixed),
               [](const Rule& rule) {
                 return rule.pattern.starts_with("log_k") || rule.pattern.starts_with("log_q") ||
                        rule.pattern.starts_with("log_share");
               });
  return whole;
}

struct RiverPosterior::Fitted {
  Fitted(const Dataset& data, const Model& whole, bool linear)
      : record(with_chosen_estimates(data, whole)), structure(record, whole) {
    using namespace state_space;
    if (structure.components.empty()) refuse(why_unscaled(record, whole));
    Objective objective(structure);
    optimum = minimise(objective, structure, starting_escapement(structure, {}));
    if (!optimum.converged) refuse("the state-space model does not converge on it");
    optimum.is_linearised = optimum.is_linearised || linear;
    mode = objective.escapement().mode;
    coordinates = model().coordinates();
    normal = nearby_normal(model());
  }

  state_space::ModelAtPoint model() const { return {structure, optimum, mode}; }
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(record.name, "this record cannot support plausible rivers: " + cause);
  }

  Dataset record;
  state_space::Structure structure;
  state_space::Optimum optimum;
  state_space::Vector mode;  ///< of ln escapement
  std::optional<state_space::Coordinates> coordinates;
  state_space::NearbyNormal normal;
};

RiverPosterior::RiverPosterior(const Dataset& data, const Model& model, bool linear)
    : fitted_(std::make_shared<const Fitted>(data, state_space_version(model), linear)) {}

size_t RiverPosterior::size() const { return fitted_->normal.centre.size(); }

std::vector<std::string> RiverPosterior::parameter_names() const {
  std::vector<std::string> names;
  for (const auto at = fitted_->model(); const int i : at.objective().estimated()) {
    const ParameterName& name = fitted_->structure.parameters.names[i];
    names.push_back((name.family == "log_sd" ? "sd_" : "correlation_") + name.label);
  }
  return names;
}

RiverPosterior::LogDensity RiverPosterior::standard_density() const {
  return [fitted = fitted_, at = fitted_->model(), slopes = state_space::Vector()](
             std::span<const double> standard, std::span<double> gradient) mutable {
    const auto& normal = fitted->normal;
    const double total = at.evaluate(normal.point_at(state_space::vector_of(standard)), slopes);
    slopes = -normal.precision.matrixL().solve(slopes);
    std::copy(slopes.begin(), slopes.end(), gradient.begin());
    return present(total) ? -total : -kInfinity;
  };
}

std::vector<double> RiverPosterior::point_at(std::span<const double> standard) const {
  auto point = fitted_->normal.point_at(state_space::vector_of(standard));
  fitted_->coordinates->to_parameters(point.head(fitted_->coordinates->start().size()));
  return {point.begin(), point.end()};
}

void RiverPosterior::jump(std::span<double> standard, double uniform) const {
  Eigen::Map<state_space::Vector> at(standard.data(), std::ssize(standard));
  const auto& normal = fitted_->normal;
  const auto move = fitted_->coordinates->move_correlation(normal.point_at(at), uniform);
  at += normal.precision.matrixU() * move;
}

DrawnRiver RiverPosterior::river_at(std::span<const double> standard,
                                    const std::vector<Series>& others, RandomSource source) const {
  auto at = fitted_->model();
  state_space::Vector gradient;
  at.evaluate(fitted_->normal.point_at(state_space::vector_of(standard)), gradient);
  return state_space::draw_river(fitted_->record, fitted_->structure, at.objective(), at.values(),
                                 others, std::move(source));
}

}  // namespace runrecon
