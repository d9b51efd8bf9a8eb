#include "estimators/state_space/joint_mode.hpp"

#include <algorithm>

#include "support/vector_math.hpp"

namespace runrecon::state_space {
namespace {

/// A Newton step this short leaves an error of about its square.
constexpr double kShortStep = 1e-5;
constexpr double kLongestModeStep = 2;
constexpr int kMostModeSteps = 100;
constexpr int kMostModeHalvings = 30;

std::span<double> span_of(Vector& values) {
  return {values.data(), static_cast<size_t>(values.size())};
}

}  // namespace

JointMode::JointMode(const Structure& structure, Level& escapement, Level& run, Level* passage)
    : structure_(structure), escapement_(escapement), guard_(structure.years()) {
  sums_.push_back({&run, structure.harvest.data()});
  if (passage != nullptr) sums_.push_back({passage, structure.harvest_above_sonar.data()});
}

void JointMode::transform(const Vector& log_escapement) {
  const int years = structure_.years();
  fish_ = escapement_.mode = log_escapement;
  wide_exp(span_of(fish_), span_of(fish_));
  for (int y = 0; y < years; ++y)
    guard_[y] = square(square(structure_.guarded_escapement[y] / fish_[y]));
  for (Sum& sum : sums_) {
    Vector& total = sum.level->mode;
    total = fish_ + Eigen::Map<const Vector>(sum.harvest, years);
    sum.share = fish_.cwiseQuotient(total);
    sum.curvature = sum.share - sum.share.cwiseAbs2();
    vector_log(span_of(total), span_of(total));
  }
}

void JointMode::start_at(const Vector& log_escapement) {
  transform(log_escapement);
  escapement_.start = log_escapement;
  for (Sum& sum : sums_) sum.level->start = sum.level->mode;
}

/// Returns the objective less a constant, and leaves its gradient.
double JointMode::move_to(const Vector& log_escapement) {
  transform(log_escapement);
  double objective = guard();
  const auto add_quadratic = [&](const Level& level, Vector& gradient) {
    change_ = level.mode - level.start;
    gradient = level.starting_gradient;
    add_applied(gradient, level.precision, change_);
    objective += change_.dot(level.starting_gradient + gradient) / 2;
  };
  add_quadratic(escapement_, gradient_);
  gradient_ -= guard_;
  for (Sum& sum : sums_) {
    add_quadratic(*sum.level, sum.gradient);
    gradient_ += sum.share.cwiseProduct(sum.gradient);
  }
  return objective;
}

/// Leaves H⁻¹ as the covariance of z, and returns ln|H|.
double JointMode::invert_hessian(bool only_upward_curvature) {
  Matrix& hessian = copy_to(escapement_.covariance, escapement_.precision);
  for (const Sum& sum : sums_) add_scaled(hessian, sum.level->precision, sum.share);
  for (int y = 0; y < structure_.years(); ++y) {
    hessian(y, y) += 4 * guard_[y];
    for (const Sum& sum : sums_) {
      const double bend = sum.gradient[y] * sum.curvature[y];
      if (bend > 0 || !only_upward_curvature) hessian(y, y) += bend;
    }
  }
  return invert_symmetric(hessian, work_);
}

bool JointMode::find() {
  double objective = move_to(escapement_.start);
  for (int count = 0; count < kMostModeSteps; ++count) {
    const double log_determinant = invert_hessian(false);
    if (!present(log_determinant) && !present(invert_hessian(true))) return false;
    step_.setZero(gradient_.size());
    add_applied(step_, escapement_.covariance, gradient_, -1);
    from_ = escapement_.mode;
    const double longest = step_.cwiseAbs().maxCoeff();
    if (longest < kShortStep) {
      if (linearised_at_.size() > 0) return finish_linearised();
      if (!present(log_determinant)) return false;
      find_covariances();
      half_log_determinant_ = log_determinant / 2 + determinant_gradient_.dot(step_);
      transform(trial_ = from_ + step_);
      return true;
    }
    double length = std::min(1.0, kLongestModeStep / longest);
    for (int halving = 0;; ++halving, length /= 2) {
      if (halving == kMostModeHalvings) return false;
      const double reached = move_to(trial_ = from_ + length * step_);
      if (!(reached <= objective + 1e-9 * (1 + std::abs(objective)))) continue;
      objective = reached;
      break;
    }
  }
  return false;
}

bool JointMode::finish_linearised() {
  transform(linearised_at_);
  for (Sum& sum : sums_) sum.curvature.setZero();
  half_log_determinant_ = invert_hessian(false) / 2;
  find_covariances();
  determinant_gradient_.setZero();
  const std::vector<Sum> linear = sums_;
  transform(trial_ = from_ + step_);
  sums_ = linear;
  return present(half_log_determinant_);
}

/// With Σ = H⁻¹, and a sum's precision N and gradient g, the slope of ln|H| / 2 in z[y] is half of
///   2 p′[y] Σₜ N[y, t] p[t] Σ[y, t]  +  p[y] Σₜ N[y, t] p′[t] Σ[t, t]  +  g[y] p″[y] Σ[y, y],
/// summed over the sums, and of the guard's third derivative times Σ[y, y].
void JointMode::find_covariances() {
  const Matrix& covariance = escapement_.covariance;
  const Vector variance = covariance.diagonal();
  determinant_gradient_ = -8 * guard_.cwiseProduct(variance);
  for (const Sum& sum : sums_) {
    Level& level = *sum.level;
    change_ = sum.curvature.cwiseProduct(variance);
    level.covariance.setZero();
    add_scaled(level.covariance, covariance, sum.share);
    trial_.setZero(change_.size());
    add_applied(trial_, level.precision, change_);
    for (int y = 0; y < structure_.years(); ++y) {
      const double share = sum.share[y];
      determinant_gradient_[y] +=
          (1 - share) * level.precision.col(y).dot(level.covariance.col(y)) +
          share * trial_[y] / 2 + sum.gradient[y] * (1 - 2 * share) * change_[y] / 2;
    }
  }
}

void JointMode::pass_slopes_down(Vector& score) {
  for (const Sum& sum : sums_) {
    change_ = sum.curvature.cwiseProduct(escapement_.covariance.diagonal());
    for (Eigen::Index k = 0; k < score.size(); ++k) {
      score[k] += sum.level->gradient_slopes.col(k).dot(change_) / 2;
      escapement_.gradient_slopes.col(k) +=
          sum.share.cwiseProduct(sum.level->gradient_slopes.col(k));
    }
  }
}

}  // namespace runrecon::state_space
