#pragma once

#include <optional>
#include <vector>

#include "estimators/problem.hpp"

namespace runrecon {

/// Narrows the problem to ADF&G's fixed bounds: N <= 500,000; ln k in [2, 7] for weirs and [3, 8]
/// for other projects; ln q in [-14, -5].
void apply_agency_bounds(Problem& problem);

/// Searches as ADF&G searched the 2014 model: bounded L-BFGS on numerical gradients, with the
/// fishery's variances concentrated out, from N = 250,000 (or `start_run`), ln k = 5 for weirs and
/// 4 for other projects, ln q = -10 and ln size = 2.
std::vector<double> agency_search(Problem& problem, std::optional<double> start_run);

}  // namespace runrecon
