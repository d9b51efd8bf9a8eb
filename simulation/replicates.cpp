#include "simulation/replicates.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/fit.hpp"
#include "simulation/measures.hpp"
#include "support/stop.hpp"

namespace runrecon {
namespace {

void extend(std::vector<double>& all, const std::vector<double>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

void store(FitResults& fits, const Fit& result, const Truth& truth, std::span<const char> scored) {
  extend(fits.run, result.run);
  extend(fits.log_run_se, result.log_run_se);
  fits.nrmse.push_back(nrmse(result.run, truth.run, scored));
  fits.status.push_back(static_cast<double>(result.status));
  fits.nll.push_back(result.nll);
  fits.max_gradient.push_back(result.max_gradient);
  fits.on_bounds.push_back(static_cast<double>(result.on_bounds.size()));
}

void run_scenario(const Study& study, int scenario, int replicate, Results& results) {
  const Truth truth = study.truth(scenario, replicate);
  const auto scored = scored_years(study.outline, study.outline.scoring);
  TruthResults& stored = results.truth[scenario];
  extend(stored.run, truth.run);
  extend(stored.escapement, truth.escapement);
  stored.next_run.push_back(truth.next_run);
  for (int design = 0; design < study.outline.count(kDesign); ++design) {
    const Dataset data = study.data(scenario, design, truth, replicate);
    if (design == 0) extend(stored.reported_harvest, data.harvest());
    for (int estimator = 0; estimator < study.outline.count(kEstimator); ++estimator) {
      throw_if_stopped();
      const int cell = study.outline.index_of({scenario, design, estimator});
      const Fit result = fit(data, study.estimators[estimator]);
      store(results.fits[cell], result, truth, scored);
      if (result.status != Status::converged) {
        results.failures.push_back(
            {cell, replicate, static_cast<int>(result.status), result.reason});
      }
    }
  }
}

}  // namespace

Results run_replicates(const Study& study, int first, int count) {
  Results results(study.outline);
  for (; results.replicates < count; ++results.replicates) {
    for (int scenario = 0; scenario < study.outline.count(kScenario); ++scenario) {
      run_scenario(study, scenario, first + results.replicates, results);
    }
  }
  return results;
}

int batch_size(const Study& study) {
  constexpr int kYearFitsPerBatch = 2500;
  const bool slow = std::any_of(
      study.estimators.begin(), study.estimators.end(),
      [](const Model& model) { return model.is_external() || model.search != Search::newton; });
  return slow ? 1
              : std::max(1, kYearFitsPerBatch / study.outline.cells() /
                                static_cast<int>(study.outline.years.size()));
}

ResultsInMemory simulate_study(const Study& study) {
  const int count = study.outline.replicates;
  const int size = batch_size(study);
  std::vector<Results> batches((count + size - 1) / size, Results(study.outline));
  tbb::parallel_for(0, static_cast<int>(batches.size()), [&](int batch) {
    batches[batch] = run_replicates(study, 1 + batch * size, std::min(size, count - batch * size));
  });
  Results all(study.outline);
  for (auto& batch : batches) {
    Results finished = std::move(batch);
    all.append(finished);
  }
  return {study.outline, std::move(all)};
}

}  // namespace runrecon
