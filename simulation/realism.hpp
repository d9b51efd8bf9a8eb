#pragma once

#include "scenarios/study.hpp"
#include "support/table.hpp"

namespace runrecon::inline simulation {

/// Statistics of the real record beside the same statistics of each scenario's simulated records,
/// under the study's first design and first estimator. Runs are the fitted ones on both sides.
/// Table: `realism`.
Document compare_with_record(const Study& study);

}  // namespace runrecon::inline simulation
