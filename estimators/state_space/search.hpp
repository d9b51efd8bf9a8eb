#pragma once

#include <optional>

#include "estimators/state_space/objective.hpp"

namespace runrecon::state_space {

/// Where the search for the variances ended.
struct Optimum {
  std::vector<double> values;  ///< of all the structure's parameters; the scalers' are not set
  double objective = kMissing;
  double max_gradient = kMissing;
  /// Of the estimated parameters, with zeros for those on a bound.
  Matrix covariance;
  int evaluations = 0;
  bool converged = false;
  bool is_linearised = false;
};

/// The same ln escapement in every year: from the absolute observations, or from this run.
Vector starting_escapement(const Structure& structure, std::optional<double> run);

/// A bounded quasi-Newton search from the penalties' centres. It leaves `objective` evaluated where
/// it ends, unless the objective is missing.
///
/// Where data are few and the harvest rate high, a year's z can have two modes. The Hessian in z is
/// singular where they meet, and Laplace's objective falls without limit there. If the search
/// fails, it therefore starts again with the Hessian of the model made linear, which is always
/// positive, and moves the point of linearisation to the mode until that settles.
Optimum minimise(Objective& objective, const Structure& structure, const Vector& log_escapement);

}  // namespace runrecon::state_space
