#pragma once

#include "estimators/fit.hpp"
#include "estimators/likelihood/problem.hpp"

namespace runrecon::inline likelihood {

/// Gives a fit its totals. Each of the model's unmonitored tributaries adds ratio · E / k to the
/// run and to the escapement, with k its project's scaler. `problem` must stand at the fit's
/// solution.
void add_unmonitored(Problem& problem, const Model& model, Fit& result);

}  // namespace runrecon::inline likelihood
