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
};

/// The same ln escapement in every year: from the absolute observations, or from this run.
Vector starting_escapement(const Structure& structure, std::optional<double> run);

/// A bounded quasi-Newton search from the penalties' centres. It leaves `objective` evaluated where
/// it ends, unless the objective is missing.
Optimum minimise(Objective& objective, const Structure& structure, const Vector& log_escapement);

}  // namespace runrecon::state_space
