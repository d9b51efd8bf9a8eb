#pragma once

#include "estimators/fit_tables.hpp"

namespace runrecon {

/// Fits a model in which the runs form a time series and the indices drift; see
/// docs/state-space.md. Throws InputError for a model or data that cannot be fitted this way.
Fit fit_state_space(const Dataset& data, const Model& model, const FitOptions& options);

/// Adds the tables `parameters`, `objective`, `residuals`, `drifts`, `year_effects` and `forecast`
/// of such a fit.
WholeLikelihood describe_state_space(const Dataset& data, const Model& model, const Fit& result,
                                     Document& document);

}  // namespace runrecon
