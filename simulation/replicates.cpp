#include "simulation/replicates.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "datasets/io.hpp"
#include "estimators/fit.hpp"
#include "simulation/measures.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void extend(std::vector<double>& all, const std::vector<double>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// Runs one scenario of one replicate, and adds what comes of it to the results.
class ScenarioRun {
 public:
  ScenarioRun(const Study& study, int scenario, int replicate, Results& results)
      : study_(study),
        outline_(study.outline),
        scenario_(scenario),
        replicate_(replicate),
        results_(results),
        scored_(scored_years(outline_, outline_.scoring)) {}

  /// Every design and estimator sees the one river.
  void run_unmanaged() {
    const Truth truth = study_.truth(scenario_, replicate_);
    const Decisions none(outline_.managed_from > 0 ? truth.run.size() : 0);
    const Random random = study_.random(replicate_);
    const bool can_share =
        study_.is_part_of_widest.size() == study_.designs.size() && truth.stocks > 0;
    const Dataset whole = can_share ? sample_all(study_.designs[study_.widest_design],
                                                 study_.scenarios[scenario_], truth, random)
                                    : Dataset{};
    Dataset data;
    for (int design = 0; design < outline_.count(kDesign); ++design) {
      if (can_share && study_.is_part_of_widest[design]) {
        data = whole;
        study_.designs[design].thin(data, random);
      } else {
        data = study_.data(scenario_, design, truth, replicate_);
      }
      if (design == 0) store_truth(truth, data);
      for (int estimator = 0; estimator < outline_.count(kEstimator); ++estimator)
        fit_and_store(design, estimator, truth, data, none);
    }
  }

  /// Each cell steers a river of its own, and the scenario's truth is the yardstick's.
  void run_managed() {
    const Scenario& scenario = study_.scenarios[scenario_];
    const Random random = study_.random(replicate_);
    const ManagedRiver yardstick =
        manage_knowing_truth({study_.record, scenario, outline_.years.back(), random}, scenario,
                             study_.designs[0], random);
    store_truth(yardstick.truth, yardstick.data);
    for (int design = 0; design < outline_.count(kDesign); ++design) {
      for (int estimator = 0; estimator < outline_.count(kEstimator); ++estimator) {
        const ManagedRiver river =
            manage_replicate(study_, scenario_, study_.designs[design], estimator, replicate_);
        fit_and_store(design, estimator, river.truth, river.data, river.decisions);
      }
    }
  }

 private:
  /// A river from a model's fit has no stocks.
  void extend_depleted(std::vector<double>& all, const Truth& truth) const {
    if (outline_.managed_from > 0)
      extend(all,
             truth.depleted.empty() ? std::vector(truth.run.size(), kMissing) : truth.depleted);
  }

  void store_truth(const Truth& truth, const Dataset& data) {
    TruthResults& stored = results_.truth[scenario_];
    extend(stored.run, truth.run);
    extend(stored.escapement, truth.escapement);
    extend(stored.reported_harvest, data.harvest());
    extend_depleted(stored.depleted, truth);
    stored.next_run.push_back(truth.next_run);
  }

  void fit_and_store(int design, int estimator, const Truth& truth, const Dataset& data,
                     const Decisions& decisions) {
    throw_if_stopped();
    const int cell = outline_.index_of({scenario_, design, estimator});
    const Fit result = fit_replicate(study_, estimator, data, replicate_);
    if (result.status != Status::converged)
      results_.failures.push_back(
          {cell, replicate_, static_cast<int>(result.status), result.reason});

    FitResults& fits = results_.fits[cell];
    extend(fits.run, result.run);
    extend(fits.log_run_se, result.log_run_se);
    fits.nrmse.push_back(nrmse(result.run, truth.run, scored_));
    fits.status.push_back(static_cast<double>(result.status));
    fits.nll.push_back(result.nll);
    fits.max_gradient.push_back(result.max_gradient);
    fits.on_bounds.push_back(static_cast<double>(result.on_bounds.size()));
    if (outline_.score_goals) {
      fits.s_msy.push_back(
          is_scored(result.status) ? s_msy_from(result.run, result.escapement, truth) : kMissing);
      fits.true_s_msy.push_back(s_msy_from(truth.run, truth.escapement, truth));
    }
    if (outline_.managed_from == 0) return;
    extend(fits.true_run, truth.run);
    extend(fits.true_escapement, truth.escapement);
    extend(fits.reported_harvest, data.harvest());
    extend_depleted(fits.depleted, truth);
    extend(fits.forecast, decisions.forecast);
    extend(fits.target, decisions.target);
    extend(fits.fallback, decisions.fallback);
    fits.true_next_run.push_back(truth.next_run);
  }

  const Study& study_;
  const Outline& outline_;
  int scenario_;
  int replicate_;
  Results& results_;
  std::vector<char> scored_;
};

}  // namespace

Fit fit_replicate(const Study& study, int estimator, const Dataset& data, int replicate) {
  const Model& model = study.estimators[estimator];
  if (!model.is_external()) return fit(data, model);
  const std::uint64_t hash = stable_hash(std::to_string(study.outline.seed) + " " +
                                         std::to_string(replicate) + " " + to_csv(data));
  return fit(data, model, {.seed = static_cast<int>(1 + hash % std::numeric_limits<int>::max())});
}

ManagedRiver manage_replicate(const Study& study, int scenario, const Programme& programme,
                              int estimator, int replicate,
                              const std::function<void(Dataset&)>& thin) {
  const Random random = study.random(replicate);
  Dataset plan = programme.plan();
  programme.lose_at_random(plan, random);
  if (thin) thin(plan);
  const Scenario& settings = study.scenarios[scenario];
  return manage({study.record, settings, study.outline.years.back(), random}, settings, programme,
                std::move(plan), random, [&](const Dataset& known) {
                  return fit_replicate(study, estimator, known, replicate);
                });
}

Results run_replicates(const Study& study, int first, int count) {
  Results results(study.outline);
  for (; results.replicates < count; ++results.replicates) {
    for (int scenario = 0; scenario < study.outline.count(kScenario); ++scenario) {
      ScenarioRun run(study, scenario, first + results.replicates, results);
      study.scenarios[scenario].management.from > 0 ? run.run_managed() : run.run_unmanaged();
    }
  }
  return results;
}

int batch_size(const Study& study) {
  constexpr int kYearFitsPerBatch = 2500;
  const bool slow = std::any_of(study.estimators.begin(), study.estimators.end(),
                                [](const Model& model) {
                                  return model.is_external() || model.search != Search::newton;
                                }) ||
                    study.outline.managed_from > 0;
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
