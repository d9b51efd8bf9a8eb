#include "estimators/state_space/coordinates.hpp"

#include <algorithm>

namespace runrecon::state_space {
namespace {

constexpr double kSharpness = 3;  // β

double log_cosh(double x) { return std::log(std::cosh(x)); }
double logistic(double x) { return 1 / (1 + std::exp(-x)); }
double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

}  // namespace

Coordinates::Coordinates(const Structure& structure, const Objective& objective,
                         const Vector& fitted)
    : run_sd_(objective.place_of(structure.run_sd)),
      rho_(objective.place_of(structure.drift_correlation)),
      drift_(objective.place_of(structure.project_drift)),
      common_drift_(objective.place_of(structure.common_drift)),
      run_lags_{objective.place_of(structure.run_lag1), objective.place_of(structure.run_lag2)},
      horizon_(8.0 / structure.years()),
      start_(fitted) {
  for (const int lag : run_lags_) start_[run_sd_] -= log_cosh(fitted[lag]);
  size_t counts = 0;
  for (const Component& part : structure.components) {
    if (!part.is_counts()) continue;
    counts += part.observations.size();
    const int error = objective.place_of(part.series[0].dispersion);
    if (std::ranges::count(errors_, error) == 0) errors_.push_back(error);
  }
  if (errors_.empty()) return;
  std::ranges::stable_sort(errors_, {}, [&](int k) { return fitted[k]; });
  band_ = std::min(1.0, 3 / std::sqrt(static_cast<double>(counts)));
  for (const Penalty& penalty : structure.penalties) {
    if (penalty.parameter == structure.common_drift) common_slope_ = penalty.follows.slope;
  }
  const double log_u = fitted[drift_] - log_cosh(fitted[rho_]);
  start_[rho_] = std::asinh(std::sinh(fitted[rho_]) / band_);
  start_[drift_] = log_u - fitted[errors_[0]] + visibility(std::tanh(fitted[rho_]));
  start_[common_drift_] -= common_slope_ * fitted[drift_];
  for (const int k : errors_) start_[k] += softplus(2 * (log_u - fitted[k])) / 2;
}

/// H(ρ).
double Coordinates::visibility(double rho) const {
  return (std::log(square(rho) + square(band_)) - 3 * std::log(1 - square(rho) + horizon_)) / 4;
}

double Coordinates::to_parameters(Eigen::Ref<Vector> values) const {
  for (const int lag : run_lags_) values[run_sd_] += log_cosh(values[lag]);
  if (errors_.empty()) return 0;
  const double b = values[rho_];
  const double a = values[rho_] = std::asinh(band_ * std::sinh(b));
  double log_jacobian = std::log(band_) + log_cosh(b) - log_cosh(a);
  const double log_ratio = values[drift_] - visibility(std::tanh(a));
  values[errors_[0]] -= softplus(2 * log_ratio) / 2;
  const double log_u = values[errors_[0]] + log_ratio;
  values[drift_] = log_u + log_cosh(a);
  values[common_drift_] += common_slope_ * values[drift_];
  for (const int k : std::span(errors_).subspan(1)) {
    const double excess = 2 * kSharpness * (values[k] - log_u);
    const double log_sum = softplus(excess) / kSharpness;  // ln(1 + σ² / u²)
    values[k] = log_u + std::log(std::expm1(log_sum)) / 2;
    log_jacobian -= softplus(-excess) + std::log(-std::expm1(-log_sum));
  }
  return log_jacobian;
}

Vector Coordinates::move_correlation(const Vector& coordinates, double uniform) const {
  const double least = std::asinh(std::sinh(-0.2) / band_);
  const double most = std::asinh(std::sinh(3.5) / band_);
  Vector move = Vector::Zero(coordinates.size());
  if (rho_ >= 0 && coordinates[rho_] >= least && coordinates[rho_] <= most)
    move[rho_] = std::lerp(least, most, uniform) - coordinates[rho_];
  return move;
}

// The chain rule through the steps of `to_parameters`, from the last to the first.
void Coordinates::pull_back(const Vector& coordinates, const Vector& parameters,
                            Eigen::Ref<Vector> gradient) const {
  for (const int lag : run_lags_) gradient[lag] += gradient[run_sd_] * std::tanh(parameters[lag]);
  if (errors_.empty()) return;
  const double a = parameters[rho_];
  const double rho = std::tanh(a);
  const double log_u = parameters[drift_] - log_cosh(a);
  const double by_drift = gradient[drift_] + common_slope_ * gradient[common_drift_];
  double by_log_u = by_drift;
  for (const int k : std::span(errors_).subspan(1)) {
    const double rising = logistic(2 * kSharpness * (coordinates[k] - log_u));
    const double ratio = std::exp(2 * (log_u - parameters[k]));
    const double by_t =
        gradient[k] * rising * (1 + ratio) - 2 * kSharpness * (1 - rising) + 2 * rising * ratio;
    by_log_u += gradient[k] - by_t;
    gradient[k] = by_t;
  }
  const int least = errors_[0];
  gradient[least] += by_log_u;
  gradient[drift_] = by_log_u - gradient[least] * logistic(2 * (log_u - parameters[least]));
  const double rest = 1 - square(rho);
  const double visibility_slope =
      rho * rest * (1 / (square(rho) + square(band_)) + 3 / (rest + horizon_)) / 2;
  const double by_a = gradient[rho_] + (by_drift + 1) * rho - gradient[drift_] * visibility_slope;
  const double b = coordinates[rho_];
  gradient[rho_] = by_a * band_ * std::cosh(b) / std::cosh(a) - std::tanh(b);
}

}  // namespace runrecon::state_space
