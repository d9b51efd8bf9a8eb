#pragma once

#include <optional>
#include <vector>

#include "estimators/likelihood/problem.hpp"

namespace runrecon::inline solvers {

/// Searches as ADF&G searched the 2014 model: bounded L-BFGS on numerical gradients, with the
/// fishery's variances concentrated out, from the agency's starting values or from `start_run`.
std::vector<double> agency_search(Problem& problem, std::optional<double> start_run);

}  // namespace runrecon::inline solvers
