#include "simulation/replicates.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "datasets/io.hpp"
#include "estimators/method.hpp"
#include "simulation/replicate.hpp"
#include "simulation/scoring/measures.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// Enough to pay for a schedule's layout, and few enough to stay in the processor's cache.
constexpr int kRiversAtOnce = 32;

void extend(std::vector<double>& all, const std::vector<double>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// For how many years from the start two data sets with the same columns hold the same numbers.
size_t years_alike(const Dataset& one, const Dataset& other) {
  const auto alike = [](std::span<const double> a, std::span<const double> b) -> size_t {
    const auto same = [](double x, double y) { return x == y || (!present(x) && !present(y)); };
    return std::ranges::mismatch(a, b, same).in1 - a.begin();
  };
  size_t years = one.years.size();
  if (one.series.size() != other.series.size() || one.fishery.size() != other.fishery.size())
    return 0;
  if (!one.fishery.empty())
    years =
        alike(one.fishery_values(), other.fishery_values()) * years / one.fishery_values().size();
  for (size_t j = 0; j < one.series.size(); ++j) {
    const Series& a = one.series[j];
    const Series& b = other.series[j];
    if (a.name != b.name || a.sd.size() != b.sd.size()) return 0;
    years = std::min({years, alike(a.value, b.value), a.sd.empty() ? years : alike(a.sd, b.sd)});
  }
  return years;
}

/// Runs one scenario for some replicates, and adds what comes of it to the results.
class ScenarioRun {
 public:
  ScenarioRun(const Study& study, int scenario, std::vector<Fitter>& fitters, Results& results)
      : study_(study),
        outline_(study.outline),
        scenario_(scenario),
        fitters_(fitters),
        results_(results),
        scored_(scored_years(outline_, outline_.scoring)) {}

  /// Every design and estimator sees the same rivers. One design is done for them all before the
  /// next, so that the fitters meet one schedule many times in a row.
  void run(int first, int count) {
    std::vector<Replicate> replicates;
    replicates.reserve(count);
    for (int i = 0; i < count; ++i) replicates.emplace_back(study_, scenario_, first + i);
    CellRoom room;
    CellRoom first_room;
    const Monitoring first_design = monitoring_of(study_, 0);
    for (int design = 0; design < outline_.count(kDesign); ++design) {
      const Monitoring monitoring = monitoring_of(study_, design);
      for (int i = 0; i < count; ++i) {
        const Replicate& replicate = replicates[i];
        std::optional<CellRiver> river;
        if (design == 0)
          store_truth(river.emplace(replicate.cell(monitoring, Replicate::kKnowsTruth, room)));
        const bool may_share = outline_.has_first_runs && design > 0 && !replicate.is_steered() &&
                               monitoring.is_part_of_whole && first_design.is_part_of_whole;
        const Dataset* first_data =
            may_share ? &replicate.cell(first_design, 0, first_room).data : nullptr;
        for (int estimator = 0; estimator < outline_.count(kEstimator); ++estimator) {
          if (!river || replicate.is_steered())
            river.emplace(replicate.cell(monitoring, estimator, room, &fitters_[estimator]));
          fit_and_store(first + i, design, estimator, *river,
                        may_share ? years_alike(river->data, *first_data) : 0);
        }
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

  void store_truth(const CellRiver& river) {
    const auto& [truth, data, decisions] = river;
    TruthResults& stored = results_.truth[scenario_];
    extend(stored.run, truth.run);
    extend(stored.escapement, truth.escapement);
    extend(stored.reported_harvest, data.harvest());
    extend_depleted(stored.depleted, truth);
    stored.next_run.push_back(truth.next_run);
  }

  /// In its first `shared` years the design has the first design's data, and so publishes the same.
  void fit_and_store(int replicate, int design, int estimator, const CellRiver& river,
                     size_t shared) {
    const auto& [truth, data, decisions] = river;
    throw_if_stopped();
    const int cell = outline_.index_of({scenario_, design, estimator});
    const Fit result = fit_replicate(study_, fitters_[estimator], data, replicate);
    if (result.status != Status::converged)
      results_.failures.push_back(
          {cell, replicate, static_cast<int>(result.status), result.reason});

    FitResults& fits = results_.fits[cell];
    extend(fits.run, result.run);
    extend(fits.log_run_se, result.log_run_se);
    if (outline_.has_first_runs) {
      std::vector<char> own_years = scored_;
      std::fill_n(own_years.begin(), shared, 0);
      FirstPublished first =
          first_published(study_, fitters_[estimator], data, result, own_years, replicate);
      const FitResults& known = results_.fits[outline_.index_of({scenario_, 0, estimator})];
      for (size_t y = 0, at = fits.first_run.size(); y < shared; ++y, ++at) {
        first.run[y] = known.first_run[at];
        first.log_run_se[y] = known.first_log_run_se[at];
        first.status[y] = known.first_status[at];
      }
      extend(fits.first_run, first.run);
      extend(fits.first_log_run_se, first.log_run_se);
      extend(fits.first_status, first.status);
    }
    fits.nrmse.push_back(
        nrmse(std::span(outline_.has_first_runs ? fits.first_run : fits.run).last(scored_.size()),
              truth.run, scored_));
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
  std::vector<Fitter>& fitters_;  ///< by estimator
  Results& results_;
  std::vector<char> scored_;
};

}  // namespace

Fit fit_replicate(const Study& study, Fitter& fitter, const Dataset& data, int replicate) {
  if (!fitter.method().offers().needs_seed) return fitter.fit(data);
  const std::uint64_t hash = stable_hash(std::to_string(study.outline.seed) + " " +
                                         std::to_string(replicate) + " " + to_keyed_csv(data));
  return fitter.fit(data, {.seed = static_cast<int>(1 + hash % std::numeric_limits<int>::max())});
}

Results run_replicates(const Study& study, int first, int count) {
  Results results(study.outline);
  std::vector<Fitter> fitters;
  fitters.reserve(study.estimators.size());
  for (int e = 0; e < std::ssize(study.estimators); ++e) fitters.push_back(fitter_for(study, e));
  const int most = std::min(batch_size(study), kRiversAtOnce);
  while (results.replicates < count) {
    const int from = first + results.replicates;
    const int rivers = std::min(most, count - results.replicates);
    for (int scenario = 0; scenario < study.outline.count(kScenario); ++scenario)
      ScenarioRun(study, scenario, fitters, results).run(from, rivers);
    results.replicates += rivers;
  }
  std::stable_sort(results.failures.begin(), results.failures.end(),
                   [](const Failure& a, const Failure& b) { return a.replicate < b.replicate; });
  return results;
}

int batch_size(const Study& study) {
  int years = std::numeric_limits<int>::max();
  for (const Model& model : study.estimators)
    years = std::min(years, offers_of(model).years_per_task);
  const Outline& outline = study.outline;
  const auto scored = scored_years(outline, outline.scoring);
  int fits =
      outline.has_first_runs ? static_cast<int>(std::count(scored.begin(), scored.end(), 1)) : 1;
  if (outline.managed_from > 0) fits += outline.years.back() - outline.managed_from + 1;
  return std::max(1, years / fits / outline.cells() / static_cast<int>(outline.years.size()));
}

ResultsInMemory simulate_study(const Study& study, const std::function<void(int)>& on_batch) {
  const int count = study.outline.replicates;
  const int size = batch_size(study);
  std::vector<Results> batches((count + size - 1) / size, Results(study.outline));
  tbb::parallel_for(0, static_cast<int>(batches.size()), [&](int batch) {
    batches[batch] = run_replicates(study, 1 + batch * size, std::min(size, count - batch * size));
    if (on_batch) on_batch(batches[batch].replicates);
  });
  Results all(study.outline);
  for (auto& batch : batches) {
    Results finished = std::move(batch);
    all.append(finished);
  }
  return {study.outline, std::move(all)};
}

}  // namespace runrecon
