#pragma once

#include "estimators/state_space/level.hpp"
#include "estimators/state_space/structure.hpp"

namespace runrecon::state_space {

/// The one step of the model that is not linear. The objective is quadratic in z = ln escapement,
/// in ln run = ln(eᶻ + harvest) and in ln passage, each by itself. Newton's method finds the z that
/// minimises their sum and the guard, ¼ (guarded escapement / escapement)⁴.
class JointMode {
 public:
  /// `passage` is null where nothing observes it.
  JointMode(const Structure& structure, Level& escapement, Level& run, Level* passage);

  /// From now on, H is that of the model made linear at this ln escapement, wherever the mode is.
  void linearise_at(const Vector& log_escapement) { linearised_at_ = log_escapement; }
  /// Sets each level's start from this ln escapement.
  void start_at(const Vector& log_escapement);
  /// Sets each level's mode and covariance. Returns false if it finds no proper minimum.
  bool find();

  double guard() const { return guard_.sum() / 4; }
  /// ln|H| / 2, with H the Hessian in z: the term that Laplace's method adds.
  double half_log_determinant() const { return half_log_determinant_; }
  /// Its gradient in z.
  const Vector& determinant_gradient() const { return determinant_gradient_; }
  /// Moves the gradient slopes on ln run and ln passage to z. Adds to `score` what they do to ln|H|
  /// / 2 through the curvature of the logs.
  void pass_slopes_down(Vector& score);

 private:
  /// ln(eᶻ + harvest), whose slope in z is the share p that escapes, and whose curvature is p(1 −
  /// p).
  struct Sum {
    Level* level;
    const double* harvest;
    Vector share, curvature, gradient;
  };

  void transform(const Vector& log_escapement);
  double move_to(const Vector& log_escapement);
  double invert_hessian(bool only_upward_curvature);
  void find_covariances();
  bool finish_linearised();

  const Structure& structure_;
  Level& escapement_;
  std::vector<Sum> sums_;
  Vector linearised_at_;  ///< empty for Laplace's method proper
  Vector fish_, guard_, change_, gradient_, step_, from_, trial_, determinant_gradient_;
  double half_log_determinant_ = 0;
  std::vector<double> work_;
};

}  // namespace runrecon::state_space
