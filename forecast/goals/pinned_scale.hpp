#pragma once

#include "datasets/dataset.hpp"
#include "estimators/fit.hpp"

namespace runrecon::inline goals {

/// A fit's covariance takes a run on its bound as exact, and through the counts that one year fixes
/// the scale of every other. If the run estimates leave the scale much vaguer than that, this gives
/// the covariance their error, and returns a warning. It also warns of any very vague scale.
Notes unpin_scale(const Dataset& data, Fit& fitted);

}  // namespace runrecon::inline goals
