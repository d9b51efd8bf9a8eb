#pragma once

#include "estimators/fit_tables.hpp"

namespace runrecon {

class Problem;

/// Fits a model in which each year's run is a parameter of its own: the agency's models, and those
/// made by changing them. `problem` is that of these data and this model.
Fit fit_maximum_likelihood(Problem& problem, const Dataset& data, const Model& model,
                           const FitOptions& options);

/// Adds the tables `parameters`, `objective` and `residuals` of such a fit.
WholeLikelihood describe_maximum_likelihood(const Dataset& data, const Model& model,
                                            const Fit& result, Document& document);

}  // namespace runrecon
