#pragma once

// The models' densities, whole and on the data's own scale. Each function returns the log.
// The terms in terms/ are tuned forms of these, with derivatives and without the constants.

#include <cmath>
#include <numbers>

#include "support/numbers.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline estimators {

/// ln Γ(z). Unlike std::lgamma, it may be called from several threads.
inline double log_gamma(double z) {
  double value = 0;
  double digamma = 0;
  double trigamma = 0;
  gamma_family({&z, 1}, {&value, 1}, {&digamma, 1}, {&trigamma, 1});
  return value;
}

/// Normal: f(x) = exp(−(x − μ)² / 2σ²) / (σ √2π).
inline double normal_log_density(double x, double mean, double sd) {
  return -square((x - mean) / sd) / 2 - std::log(sd * std::sqrt(2 * std::numbers::pi));
}

/// Lognormal: ln x is normal around the log of the median, so f(x) = normal(ln x) / x.
inline double lognormal_log_density(double x, double median, double log_sd) {
  return normal_log_density(std::log(x), std::log(median), log_sd) - std::log(x);
}

/// Student's t on the log scale, with t = ln(x / median) / σ and ν degrees of freedom:
///   f(x) = Γ((ν + 1) / 2) / (Γ(ν / 2) √(νπ) σ x) · (1 + t² / ν)^(−(ν + 1) / 2).
inline double log_student_t_log_density(double x, double median, double scale, double nu) {
  const double t = std::log(x / median) / scale;
  return log_gamma((nu + 1) / 2) - log_gamma(nu / 2) -
         std::log(std::sqrt(nu * std::numbers::pi) * scale * x) -
         (nu + 1) / 2 * std::log1p(t * t / nu);
}

/// Negative binomial with mean μ and size r, so that the variance is μ + μ² / r:
///   P(x) = Γ(x + r) / (Γ(r) x!) · (r / (μ + r))^r · (μ / (μ + r))^x.
inline double negative_binomial_log_density(double x, double mean, double size) {
  return log_gamma(x + size) - log_gamma(size) - log_gamma(x + 1) +
         size * std::log(size / (mean + size)) + x * std::log(mean / (mean + size));
}

}  // namespace runrecon::inline estimators
