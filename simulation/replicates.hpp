#pragma once

#include "scenarios/study.hpp"
#include "simulation/results.hpp"

namespace runrecon {

/// Simulates `count` replicates from number `first`, and fits every estimator to every design of
/// every scenario. The result depends on nothing but the study and these numbers.
Results run_replicates(const Study& study, int first, int count);

/// How many replicates make one parallel task: enough to hide its overhead, and one where a fit may
/// take seconds.
int batch_size(const Study& study);

/// Runs a whole study in parallel on the current TBB arena, with no file.
///
///   const Document summary = summarise(simulate_study(load_study("panel")));
ResultsInMemory simulate_study(const Study& study);

}  // namespace runrecon
