#include "estimators/state_space/search.hpp"

#include <algorithm>

#include "support/statistics.hpp"
#include "support/stop.hpp"

namespace runrecon::state_space {
namespace {

/// The search ends when one more step promises less than this. The parameters are then within
/// about 0.005 standard errors of their optimum.
constexpr double kLeastGain = 1e-5;
constexpr double kLongestStep = 1;
constexpr int kMostSteps = 100;
constexpr int kMostHalvings = 8;
/// Keeps the step finite in a parameter that the data and the penalties say nothing about.
constexpr double kLeastCurvature = 1e-3;
/// The curvature changes too much over a longer step for its change in score to be of use.
constexpr double kLongestSecant = 0.4;

class OuterSearch {
 public:
  OuterSearch(Objective& objective, const Structure& structure)
      : objective_(objective),
        bounds_(structure.parameters),
        estimated_(objective.estimated()),
        count_(static_cast<int>(estimated_.size())) {
    optimum_.values = bounds_.lower;
    for (const Penalty& penalty : structure.penalties) {
      const int i = penalty.parameter;
      optimum_.values[i] = std::clamp(penalty.centre, bounds_.lower[i], bounds_.upper[i]);
    }
  }

  Optimum run(const Vector& log_escapement) {
    optimum_.objective = evaluate(optimum_.values, log_escapement);
    for (int steps = 0; present(optimum_.objective); ++steps) {
      throw_if_stopped();
      const double gain = find_step();
      optimum_.converged = gain < kLeastGain;
      if (optimum_.converged || steps == kMostSteps || !present(gain) || !line_search()) break;
    }
    return std::move(optimum_);
  }

 private:
  struct Secant {
    Vector step, score_change;
  };

  double evaluate(const std::vector<double>& values, const Vector& log_escapement) {
    ++optimum_.evaluations;
    return objective_.evaluate(values, log_escapement);
  }

  /// The average information, corrected by the BFGS formula to match each recent step.
  Matrix curvature() const {
    Matrix hessian = objective_.information();
    hessian.diagonal().array() += kLeastCurvature;
    for (const Secant& secant : secants_) {
      Vector pushed = Vector::Zero(hessian.rows());
      add_applied(pushed, hessian, secant.step);
      const double assumed = secant.step.dot(pushed);
      const double found = secant.step.dot(secant.score_change);
      if (!(found > 0.1 * assumed)) continue;
      for (int j = 0; j < count_; ++j)
        hessian.col(j) +=
            secant.score_change[j] / found * secant.score_change - pushed[j] / assumed * pushed;
    }
    return hessian;
  }

  /// Returns the fall in the objective that the step promises.
  double find_step() {
    score_ = objective_.score();
    Matrix& inverse = optimum_.covariance = curvature();
    std::vector<int> held;
    optimum_.max_gradient = 0;
    for (int k = 0; k < score_.size(); ++k) {
      const int i = k < count_ ? estimated_[k] : -1;
      if (i < 0 || (score_[k] > 0 ? optimum_.values[i] <= bounds_.lower[i]
                                  : optimum_.values[i] >= bounds_.upper[i])) {
        held.push_back(k);
        inverse.row(k).setZero();
        inverse.col(k).setZero();
        inverse(k, k) = 1;
      } else {
        optimum_.max_gradient = std::max(optimum_.max_gradient, std::abs(score_[k]));
      }
    }
    if (!present(invert_symmetric(inverse, work_))) return kMissing;
    for (const int k : held) inverse(k, k) = 0;
    step_.setZero(score_.size());
    add_applied(step_, inverse, score_, -1);
    return -score_.dot(step_) / 2;
  }

  /// Halves the step, projected onto the bounds, until the objective falls enough (Armijo).
  bool line_search() {
    const Vector mode = objective_.escapement().mode;
    const Matrix sensitivity = objective_.sensitivity();
    std::vector<double> trial = optimum_.values;
    Vector moved = Vector::Zero(step_.size());
    double length = std::min(1.0, kLongestStep / step_.cwiseAbs().maxCoeff());
    for (int halving = 0; halving < kMostHalvings; ++halving, length /= 2) {
      for (int k = 0; k < count_; ++k) {
        const int i = estimated_[k];
        trial[i] =
            std::clamp(optimum_.values[i] + length * step_[k], bounds_.lower[i], bounds_.upper[i]);
        moved[k] = trial[i] - optimum_.values[i];
      }
      Vector predicted = mode;
      add_applied(predicted, sensitivity, moved);
      const double reached = evaluate(trial, predicted);
      if (!(reached <= optimum_.objective + 1e-4 * std::min(score_.dot(moved), 0.0))) continue;
      secants_.push_back({moved, objective_.score() - score_});
      if (moved.cwiseAbs().maxCoeff() > kLongestSecant) secants_.clear();
      optimum_.objective = reached;
      optimum_.values = std::move(trial);
      return true;
    }
    optimum_.objective = evaluate(optimum_.values, mode);
    return false;
  }

  Objective& objective_;
  const Parameters& bounds_;
  const std::vector<int>& estimated_;
  int count_;
  Optimum optimum_;
  Vector score_, step_;
  std::vector<Secant> secants_;
  std::vector<double> work_;
};

}  // namespace

Vector starting_escapement(const Structure& structure, std::optional<double> run) {
  constexpr double kLeastShare = 0.2;
  Moments log_escapement;
  for (const auto& part : structure.components) {
    for (const auto& series : part.series) {
      if (series.scaler >= 0 && !structure.parameters.is_fixed(series.scaler)) continue;
      const double scaler = series.scaler < 0 ? 0 : structure.parameters.lower[series.scaler];
      for (int i = series.begin; i < series.end; ++i) {
        const Observation& one = part.observations[i];
        const double fish = run.value_or(one.value * std::exp(-part.scaler_sign * scaler));
        const double harvest =
            part.quantity == kRun || run ? structure.harvest[structure.position[one.year]] : 0;
        log_escapement.add(std::log(std::max(fish - harvest, kLeastShare * fish)));
      }
    }
  }
  Vector start(structure.years());
  for (int y = 0; y < structure.years(); ++y)
    start[y] = std::max(log_escapement.mean(), std::log(structure.guarded_escapement[y]));
  return start;
}

Optimum minimise(Objective& objective, const Structure& structure, const Vector& log_escapement) {
  constexpr int kMostRounds = 8;
  constexpr double kSettled = 0.01;
  Optimum optimum = OuterSearch(objective, structure).run(log_escapement);
  if (optimum.converged) return optimum;
  Vector mode = log_escapement;
  for (int round = 0; round < kMostRounds; ++round) {
    const int evaluations = optimum.evaluations;
    objective.linearise_at(mode);
    optimum = OuterSearch(objective, structure).run(mode);
    optimum.evaluations += evaluations;
    optimum.is_linearised = true;
    if (!present(optimum.objective)) break;
    const double moved = (objective.escapement().mode - mode).cwiseAbs().maxCoeff();
    if (moved < kSettled) break;
    mode = objective.escapement().mode;
  }
  return optimum;
}

}  // namespace runrecon::state_space
