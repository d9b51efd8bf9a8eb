#pragma once

#include "estimators/fit.hpp"

namespace runrecon {

/// Fits a model in which each year's run is a parameter of its own: the agency's models, and those
/// made by changing them. Throws InputError if the data lack something that the model needs.
Fit fit_maximum_likelihood(const Dataset& data, const Model& model, const FitOptions& options);

}  // namespace runrecon
