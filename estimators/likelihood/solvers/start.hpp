#pragma once

#include <optional>
#include <vector>

#include "estimators/likelihood/problem.hpp"

namespace runrecon::inline solvers {

/// Starting values from the data alone: a few rounds of weighted least squares on the log scale,
/// by turns for the scalers and the years. If `run` is given, every year starts there instead.
std::vector<double> starting_values(const Problem& problem, std::optional<double> run = {});

}  // namespace runrecon::inline solvers
