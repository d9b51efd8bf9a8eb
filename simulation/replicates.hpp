#pragma once

#include "estimators/fitter.hpp"
#include "scenarios/study.hpp"
#include "simulation/closed_loop.hpp"
#include "simulation/results.hpp"

namespace runrecon {

/// Fits one of a study's estimators to a replicate's data. An external estimator gets a seed that
/// depends on the study's seed, the replicate and the data, and on nothing else.
Fit fit_replicate(const Study& study, Fitter& fitter, const Dataset& data, int replicate);

/// One cell's river in a managed scenario. `thin` may remove more from the programme's plan.
ManagedRiver manage_replicate(const Study& study, int scenario, const Programme& programme,
                              int estimator, int replicate,
                              const std::function<void(Dataset&)>& thin = {});

/// Simulates `count` replicates from number `first`, and fits every estimator to every design of
/// every scenario. The result depends on nothing but the study and these numbers.
Results run_replicates(const Study& study, int first, int count);

/// How many replicates make one parallel task: enough to hide its overhead, and one where a fit may
/// take seconds.
int batch_size(const Study& study);

/// Runs a whole study in parallel on the current TBB arena, with no file. `on_batch` is told
/// the size of each finished batch, from any thread.
///
///   const Document summary = summarise(simulate_study(load_study("panel")));
ResultsInMemory simulate_study(const Study& study, const std::function<void(int)>& on_batch = {});

}  // namespace runrecon
