#pragma once

#include "estimators/state_space/level.hpp"

namespace runrecon::state_space {

/// A stationary series over all years, with SD s and partial autocorrelations p₁ and p₂:
///   x[y] = p₁ (1 − p₂) x[y − 1] + p₂ x[y − 2] + e[y],  Var e = s² (1 − p₁²) (1 − p₂²).
/// The run is one around an unknown mean, the common drift has p₂ = 0, and the surveys' year effect
/// has neither. Its precision has five bands.
class Autoregression {
 public:
  Autoregression(int years, bool has_mean, const Columns& columns);

  const Columns& columns() const { return columns_; }
  void set(const Dual& variance, const Dual& lag1, const Dual& lag2);

  /// out += P.
  void add_precision(Matrix& out) const;
  /// out += factor · in · P, for a series without a mean and with p₂ = 0.
  void add_multiplied(Matrix& out, const Matrix& in, double factor) const;

  /// For the series at `values` with this covariance, of which only the diagonal and the two bands
  /// below it are read unless there is a mean. Leaves P · values in `gradient()`.
  Contribution evaluate(const Vector& values, const Matrix& covariance);
  const std::vector<Dual>& gradient() const { return gradient_; }

 private:
  /// How a year follows from the two before it. The first two years have rules of their own.
  struct Rule {
    std::array<Dual, 3> weights;  ///< e[y] = Σ weights[lag] · x[y − lag]
    Dual variance;
    Dual precision;
  };
  const Rule& rule(int year) const { return rules_[std::min(year, 2)]; }
  void add_slope_products(Contribution& out) const;

  int years_;
  bool has_mean_;
  Columns columns_;
  std::array<Rule, 3> rules_;
  std::vector<std::array<Dual, 3>> bands_;  ///< entry (y, y − lag) of V⁻¹
  std::vector<Dual> row_sums_;              ///< h
  Vector row_sum_values_;
  Dual inverse_total_;  ///< 1 / Σh, or 0 without a mean
  Dual log_determinant_;
  std::vector<Dual> gradient_;
};

}  // namespace runrecon::state_space
