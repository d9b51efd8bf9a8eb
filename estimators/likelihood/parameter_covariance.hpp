#pragma once

#include "estimators/fit.hpp"
#include "estimators/likelihood/problem.hpp"
#include "support/table.hpp"

namespace runrecon::inline likelihood {

/// The inverse Hessian for each pair of the rows of the table `parameters` that have a standard
/// error. The runs are estimated with them, so their uncertainty is in it.
Table parameter_covariance_table(Problem& problem, const Fit& result);

}  // namespace runrecon::inline likelihood
