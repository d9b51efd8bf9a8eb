#pragma once

#include "estimators/fit.hpp"
#include "support/table.hpp"

namespace runrecon {

/// year, run, lower95, upper95, escapement, log_run_se.
Table runs_table(const Dataset& data, const Fit& result);

/// All that there is to say about a fit: the tables `runs` and, for a built-in model,
/// `parameters`, `objective` (by component) and `residuals` (with each project's implied
/// escapement), and the notes of the reader and the fit.
Document describe_fit(const Dataset& data, const Model& model, const Fit& result);

}  // namespace runrecon
