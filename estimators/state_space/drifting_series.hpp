#pragma once

#include <span>

#include "estimators/state_space/level.hpp"
#include "estimators/state_space/structure.hpp"

namespace runrecon::state_space {

/// The observations of one project or gear class, with its scaler and its drift integrated out:
///   ln x[y] = level[y] + ln scale + u[y] + e[y],
///   V[s, t] = τ² ρ^|s − t|, plus σ² and any known variance on the diagonal.
///
/// A Kalman filter over its own years gives V⁻¹ without a factorisation (Durbin and Koopman's
/// disturbance smoother). With the innovation variance F, the gain K and L = ρ^gap − K, and with
/// N[i − 1] = 1 / F[i] + L[i]² N[i] from N[last] = 0:
///   V⁻¹[t, t] = 1 / F[t] + K[t]² N[t],
///   V⁻¹[s, t] = −K[s] L[s + 1] ⋯ L[t − 1] W[t] for s < t,  where W = 1 / F − K N L.
class DriftingSeries {
 public:
  DriftingSeries(const Structure& structure, const Component& part, const SeriesFit& series,
                 const Columns& columns);

  const Columns& columns() const { return columns_; }
  /// Takes σ², τ², and ρ^gap for each gap in years.
  void set(const Dual& error_variance, const Dual& drift_variance, std::span<const Dual> decay);
  /// Adds to the level's starting gradient, and to the upper half of its precision. The lower half
  /// is spoilt.
  void add_to(Level& level);
  /// At the level's mode. Adds to its gradient slopes.
  Contribution evaluate(Level& level);

  /// ln k or ln q and its variance, as of the last `evaluate`, if it is not fixed.
  double scaler() const { return scaler_; }
  double scaler_variance() const { return scaler_variance_; }

 private:
  struct Step {
    int year = 0;
    double log_value = 0;  ///< less a fixed ln scale
    double known_variance = 0;
    double variance = 0;  ///< of e
    double decay = 0;     ///< ρ^gap to the next observation
    Dual precision;       ///< 1 / F
    Dual gain;            ///< K
    Dual carry;           ///< L
    Dual closing;         ///< W
    Dual diagonal;        ///< of V⁻¹
    Dual row_sum;         ///< h
    Dual gradient;        ///< P r
    Dual chain;           ///< K[s] L[s + 1] ⋯ L[t − 1], on the way to the trace
  };

  template <class Value>
  Dual solve(Value value, Dual Step::*out);
  void filter(const Dual& error_variance, const Dual& drift_variance, std::span<const Dual> decay);
  template <size_t Count>
  void add_pairs(const Matrix& covariance, size_t first, Dual& total, Dual& spread);
  Dual find_gradient(const Vector& level);
  Dual trace(const Matrix& covariance);
  void add_slope_products(Contribution& out) const;

  Columns columns_;
  double weight_;
  double scaler_sign_;
  bool has_scaler_;
  std::vector<Step> steps_;
  double drift_variance_ = 0;
  Dual inverse_total_;  ///< 1 / Σh, or 0 without a scaler
  Dual log_determinant_;
  double scaler_ = 0;
  double scaler_variance_ = 0;
};

}  // namespace runrecon::state_space
