#pragma once

#include "results/results.hpp"
#include "scenarios/study.hpp"

namespace runrecon {

/// Simulates `count` replicates from number `first`, and fits every estimator to every design of
/// every scenario. The result depends on nothing but the study and these numbers.
Results run_replicates(const Study& study, int first, int count);

}  // namespace runrecon
