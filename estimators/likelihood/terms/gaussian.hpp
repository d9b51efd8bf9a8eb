#pragma once

// What the terms with a normal residual share.

#include <cmath>

#include "estimators/likelihood/term.hpp"

namespace runrecon::inline likelihood {

/// A residual with its derivatives in n and s (see Partials), in which it must be separable.
struct Residual {
  double value = 0;
  double n = 0, s = 0;
  double nn = 0, ss = 0;
};

/// ln σ and 1 / σ², with the derivatives of ln σ in the dispersion parameter.
struct Spread {
  double log_sd = 0;
  double precision = 0;
  double d = 0, dd = 0;

  double sd() const { return 1 / std::sqrt(precision); }
};

/// A known variance. ln σ is then a constant, and is left out.
inline Spread known_spread(double variance) { return {.precision = 1 / variance}; }

inline Spread spread_from_log_sd(double log_sd) { return {log_sd, std::exp(-2 * log_sd), 1, 0}; }

/// σ² = ln(CV² + 1), plus any known variance.
inline Spread spread_from_log_cv(double log_cv, double known = 0) {
  const double cv2 = std::exp(2 * log_cv);
  const double variance = std::log1p(cv2) + known;
  const double d = cv2 / ((1 + cv2) * variance);
  return {std::log(variance) / 2, 1 / variance, d, 2 * d * (1 / (1 + cv2) - d)};
}

/// ln σ + r² / 2σ².
inline Partials gaussian(const Residual& r, const Spread& spread) {
  const double pull = r.value * spread.precision;
  const double z2 = r.value * pull;
  return {.value = spread.log_sd + z2 / 2,
          .n = pull * r.n,
          .s = pull * r.s,
          .d = (1 - z2) * spread.d,
          .nn = spread.precision * r.n * r.n + pull * r.nn,
          .ns = spread.precision * r.n * r.s,
          .nd = -2 * pull * r.n * spread.d,
          .ss = spread.precision * r.s * r.s + pull * r.ss,
          .sd = -2 * pull * r.s * spread.d,
          .dd = 2 * z2 * spread.d * spread.d + (1 - z2) * spread.dd};
}

/// The sum of `gaussian`, apart from its derivatives in n, over residuals that share one spread and
/// one slope in s. It depends only on their count, their sum and the sum of their squares.
inline Partials gaussian_sum(double count, double sum, double squares, double s,
                             const Spread& spread) {
  const double pull = sum * spread.precision;
  const double z2 = squares * spread.precision;
  return {.value = count * spread.log_sd + z2 / 2,
          .s = pull * s,
          .d = (count - z2) * spread.d,
          .ss = count * spread.precision * s * s,
          .sd = -2 * pull * s * spread.d,
          .dd = 2 * z2 * spread.d * spread.d + (count - z2) * spread.dd};
}

/// The prediction for a lognormal observation whose log is `residual` above its expectation.
inline Prediction log_scale_prediction(const Observation& one, double residual,
                                       const Spread& spread) {
  const double median = one.value * std::exp(-residual);
  return {median, residual / spread.sd(), lognormal_log_density(one.value, median, spread.sd())};
}

}  // namespace runrecon::inline likelihood
