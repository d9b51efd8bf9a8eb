#pragma once

#include "estimators/state_space/objective.hpp"

namespace runrecon::state_space {

/// Coordinates for the estimated parameters in which their posterior is nearly normal. In ln SD and
/// atanh it has thin, curved ridges, which grow thinner with every project, because the data fix
/// sums and products of the parameters. Each coordinate here is one of those. With the projects'
/// drift innovation u = τ √(1 − ρ²), and N counts in n years:
///
///   ρ                  b, with sinh(atanh ρ) = h sinh b and h = 3 / √N. Within h of 0, drift looks
///                      like error and τ is free, and b stretches that narrow band.
///   the least error σ  ln √(σ² + u²), the scatter that the counts show.
///   τ                  ln(u / σ) + H(ρ), the autocorrelation that they show, where
///                      H = ¼ ln(ρ² + h²) − ¾ ln(1 − ρ² + 8 / n).
///   other errors σ     t, with 1 + σ² / u² = (1 + exp(2β(t − ln u)))^(1 / β). This is
///                      ln √(σ² + u²) unless σ is well under u.
///   τ_c                Its distance from its prior's centre, which follows τ.
///   the run's s        The ln SD of its innovations.
///
/// Any such map leaves the posterior as it is, so the constants decide only a sampler's speed.
class Coordinates {
 public:
  /// `fitted` has the estimated parameters at their optimum, in the objective's order.
  Coordinates(const Structure& structure, const Objective& objective, const Vector& fitted);

  /// Roughly the coordinates of the optimum.
  const Vector& start() const { return start_; }
  /// Turns coordinates into parameters, and returns the log of the Jacobian's determinant.
  double to_parameters(Eigen::Ref<Vector> values) const;
  /// Turns the gradient of an objective in the parameters into that of the objective less the log
  /// Jacobian in the coordinates.
  void pull_back(const Vector& coordinates, const Vector& parameters,
                 Eigen::Ref<Vector> gradient) const;
  /// The move of ρ's coordinate alone to this uniform number's place in its usual range. There is
  /// none from outside that range, so that the move is as likely as its reverse.
  Vector move_correlation(const Vector& coordinates, double uniform) const;

 private:
  double visibility(double rho) const;

  // Places among the estimated parameters, or -1.
  int run_sd_, rho_, drift_, common_drift_;
  std::array<int, 2> run_lags_;
  std::vector<int> errors_;  ///< of the counts, the least first; none without drifting counts
  double common_slope_ = 0;
  double band_ = 1;     ///< h
  double horizon_ = 0;  ///< 8 / n
  Vector start_;
};

}  // namespace runrecon::state_space
