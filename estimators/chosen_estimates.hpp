#pragma once

#include "datasets/dataset.hpp"
#include "estimators/model.hpp"

namespace runrecon::inline estimators {

/// Whether the series is an estimate that `Model::use_estimates`, or its default, leaves out.
bool passes_over(const Model& model, const Series& series);

/// The data without the estimates that the model passes over.
Dataset with_chosen_estimates(Dataset data, const Model& model);

/// Throws InputError unless each pattern of `use_estimates` picks an estimate of the data.
void check_chosen_estimates(const Model& model, const Dataset& data);

}  // namespace runrecon::inline estimators
