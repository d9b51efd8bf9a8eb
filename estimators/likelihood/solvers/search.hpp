#pragma once

#include <optional>

#include "estimators/likelihood/solvers/newton.hpp"

namespace runrecon::inline solvers {

/// Whether nothing is left to gain, although rounding may keep the gradient above the tolerance.
/// That happens where an error CV is almost zero and the curvature is huge.
inline bool is_settled(const Solution& solution) {
  return solution.converged() || (solution.is_minimum && solution.expected_gain < 1e-7);
}

/// Newton's method from `start`; if that fails, NLopt from `start` and then Newton's method again.
/// Like `newton_search`, it leaves the problem evaluated and factorised at the solution.
Solution minimise(Problem& problem, const std::vector<double>& start, bool& used_fallback);

/// Runs the search that a model asks for, from the data or from one run in every year.
Solution search(Problem& problem, Search method, std::optional<double> start_run,
                bool& used_fallback);

}  // namespace runrecon::inline solvers
