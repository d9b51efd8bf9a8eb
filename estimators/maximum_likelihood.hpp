#pragma once

#include "estimators/fit_tables.hpp"

namespace runrecon {

/// Fits a model in which each year's run is a parameter of its own: the agency's models, and those
/// made by changing them. Throws InputError if the data lack something that the model needs.
Fit fit_maximum_likelihood(const Dataset& data, const Model& model, const FitOptions& options);

/// Adds the tables `parameters`, `objective` and `residuals` of such a fit.
WholeLikelihood describe_maximum_likelihood(const Dataset& data, const Model& model,
                                            const Fit& result, Document& document);

}  // namespace runrecon
