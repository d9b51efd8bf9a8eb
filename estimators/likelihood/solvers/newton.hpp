#pragma once

#include <vector>

#include "estimators/likelihood/problem.hpp"

namespace runrecon::inline solvers {

/// A fit has converged when no projected gradient is this large.
inline constexpr double kGradientTolerance = 1e-6;

/// Where a search ended.
struct Solution {
  std::vector<double> values;
  double nll = kMissing;
  double max_gradient = kMissing;
  /// Whether the Hessian is positive definite there, in the parameters that are free to move.
  bool is_minimum = false;
  /// The fall in the objective that one more Newton step promises; 0 if the gradient is small.
  double expected_gain = kMissing;
  int evaluations = 0;

  bool converged() const { return max_gradient < kGradientTolerance && is_minimum; }
};

/// A damped, bounded Newton search. It leaves the problem's Hessian factorised at the solution,
/// ready for standard errors. With no iterations it only judges the starting point.
Solution newton_search(Problem& problem, std::vector<double> start, int max_iterations = 200);

}  // namespace runrecon::inline solvers
