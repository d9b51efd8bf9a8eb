#include "simulation/scoring/cell_scores.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "estimators/fit.hpp"
#include "forecast/run_forecast.hpp"
#include "support/stop.hpp"

namespace runrecon::inline scoring {
namespace {

/// Calls `visit(offset, count)` in parallel for each slice of the replicates.
template <class Visit>
void for_each_slice(const ResultSource& results, Visit visit) {
  const int size = slice_size(results.outline());
  tbb::parallel_for(0, results.replicates(), size, [&](int offset) {
    throw_if_stopped();
    visit(offset, std::min(size, results.replicates() - offset));
  });
}

/// Some replicates of a cell, with no estimates for the fits that failed.
class Slice {
 public:
  Slice(const ResultSource& results, const Scoring& scoring, int cell, int offset, int rows)
      : values_(results.read_cell(cell, offset, rows)),
        years_(results.outline().years.size()),
        first_published_(scoring.first_published) {
    const Outline& outline = results.outline();
    if (outline.levels[kEstimator][outline.cell(cell)[kEstimator]].intervals_on_escapement)
      scale_ = IntervalScale::log_escapement;
    if (!outline.goals_unassessed.empty())
      goals_unassessed_ = outline.goals_unassessed.at(cell / outline.count(kEstimator));
    for (int row = 0; row < rows; ++row) {
      if (!is_scored(status(row))) std::fill_n(&values_.fits.run[row * years_], years_, kMissing);
    }
  }

  Status status(size_t row) const { return static_cast<Status>(values_.fits.status[row]); }
  std::span<const double> final_runs(size_t row) const { return at(values_.fits.run, row); }
  /// What `p_star_forecast` needs beside those runs.
  std::span<const double> smoothed_se(size_t row) const {
    return is_smoothed(scale_) ? at(values_.fits.log_run_se, row) : std::span<const double>{};
  }
  /// How the fit behind each year's estimate ended.
  Status status(size_t row, size_t year) const {
    return first_published_ ? static_cast<Status>(values_.fits.first_status[row * years_ + year])
                            : status(row);
  }
  double next_run(size_t row) const {
    return (is_managed() ? values_.fits.true_next_run : values_.truth.next_run)[row];
  }

  Outcome outcome(size_t row) const {
    const FitResults& fits = values_.fits;
    const double goal_error =
        fits.s_msy.empty() ? kMissing : fits.s_msy[row] / fits.true_s_msy[row] - 1;
    const TruthResults& truth = values_.truth;
    const bool own = is_managed();
    Outcome outcome{at(first_published_ ? fits.first_run : fits.run, row),
                    at(first_published_ ? fits.first_log_run_se : fits.log_run_se, row),
                    at(own ? fits.true_run : truth.run, row),
                    at(own ? fits.true_escapement : truth.escapement, row),
                    at(own ? fits.reported_harvest : truth.reported_harvest, row),
                    scale_,
                    goal_error};
    outcome.goals_unassessed = goals_unassessed_;
    if (!own) return outcome;
    outcome.depleted = at(fits.depleted, row);
    outcome.forecast = at(fits.forecast, row);
    outcome.fallback = at(fits.fallback, row);
    return outcome;
  }

  /// The scenario's own river, whose manager's estimates are the truth.
  Outcome yardstick(size_t row) const {
    const TruthResults& truth = values_.truth;
    return {.estimate = at(truth.run, row),
            .true_run = at(truth.run, row),
            .true_escapement = at(truth.escapement, row),
            .reported_harvest = at(truth.reported_harvest, row),
            .depleted = at(truth.depleted, row)};
  }

 private:
  bool is_managed() const { return !values_.fits.true_run.empty(); }
  std::span<const double> at(const std::vector<double>& all, size_t row) const {
    return std::span(all).subspan(row * years_, years_);
  }

  CellResults values_;
  size_t years_;
  bool first_published_;
  std::span<const double> goals_unassessed_;
  IntervalScale scale_ = IntervalScale::log_run;
};

void score_forecasts(const Slice& slice, size_t row, size_t replicate, CellScores& scores) {
  const auto runs = slice.final_runs(row);
  const double truth = slice.next_run(row);
  if (!present(truth)) return;
  const auto add = [&](ForecastScores& method, double point, double lower, double upper) {
    method.error[replicate] = point / truth - 1;
    method.covered[replicate] = lower <= truth && truth <= upper ? 1 : 0;
  };
  if (const auto prior = prior_year_forecast(runs))
    add(scores.prior_year, prior->run, prior->lower(), prior->upper());
  if (const auto p_star = p_star_forecast(runs, slice.smoothed_se(row)))
    add(scores.p_star, p_star->at_z(0), p_star->at_z(-kZ95), p_star->at_z(kZ95));
}

/// One year of every replicate.
struct YearColumn {
  std::vector<double> error;
  std::vector<signed char> covered;  ///< -1 without an interval
};

YearErrors summarise_year(YearColumn& column, int rivers) {
  YearErrors year{moments_of(column.error, rivers), {}, grouped_median(column.error, rivers)};
  for (double& error : column.error) error = std::abs(error);
  year.median_absolute = grouped_median(column.error, rivers);
  std::transform(column.covered.begin(), column.covered.end(), column.error.begin(),
                 [](signed char holds) { return holds < 0 ? kMissing : holds; });
  year.covered = moments_of(column.error, rivers);
  return year;
}

Scores score_shared(Outcome own, const Outcome& other, const ScoringRules& rules) {
  std::vector<double> estimate(own.estimate.begin(), own.estimate.end());
  std::vector<double> covered(estimate.size());
  find_coverage(own, covered);
  for (size_t y = 0; y < estimate.size(); ++y) {
    if (!present(other.estimate[y])) estimate[y] = kMissing;
    if (!present(other.estimate[y] + other.log_run_se[y])) covered[y] = kMissing;
  }
  own.estimate = estimate;
  return score(own, covered, rules);
}

}  // namespace

ReplicateScores::ReplicateScores(const Outline& outline, int scenario, size_t replicates)
    : years(replicates),
      intervals(replicates),
      missed(replicates),
      rivers(outline.rivers_of(scenario)) {
  for (const Measure measure : measures_of(outline)) values[measure].resize(replicates);
}

void ReplicateScores::set(size_t replicate, const Scores& scores) {
  for (int m = 0; m < kMeasures; ++m) {
    if (!values[m].empty()) values[m][replicate] = scores.value[m];
  }
  years[replicate] = static_cast<short>(scores.years);
  intervals[replicate] = static_cast<short>(scores.intervals);
  missed[replicate] = static_cast<short>(scores.missed);
}

std::vector<double> ReplicateScores::by_replicate(Measure measure) const {
  std::vector<double> own = values[measure];
  if (measure != kMetIfMissed) return own;
  const Moments met = moments_of(own);
  const double mean_missed = std::accumulate(missed.begin(), missed.end(), 0.0) / met.count();
  const double share = met.mean() / mean_missed;
  for (size_t r = 0; r < own.size(); ++r)
    own[r] = share + (own[r] - share * missed[r]) / mean_missed;
  return own;
}

CellScores score_cell(const ResultSource& results, const Scoring& scoring, int cell,
                      size_t most_values) {
  const Outline& outline = results.outline();
  const ScoringRules rules = rules_for(outline, scoring, outline.cell(cell)[kScenario]);
  const size_t years = outline.years.size();
  const size_t count = results.replicates();
  const std::vector<double> no_forecasts(outline.score_forecasts ? count : 0, kMissing);
  CellScores scores{{outline, outline.cell(cell)[kScenario], count},
                    {},
                    {},
                    {no_forecasts, no_forecasts},
                    {no_forecasts, no_forecasts},
                    std::vector<YearErrors>(most_values > 0 ? years : 0)};
  std::vector<Status> statuses(count);
  std::atomic<std::int64_t> failed_years = 0;
  std::atomic<std::int64_t> collapsed_years = 0;

  const size_t years_at_once = most_values > 0 ? std::max<size_t>(1, most_values / count) : years;
  for (size_t first = 0; first < years; first += years_at_once) {
    std::vector<YearColumn> columns(std::min(years_at_once, scores.by_year.size() - first));
    tbb::parallel_for(size_t{0}, columns.size(), [&](size_t y) {
      columns[y] = {std::vector(count, kMissing), std::vector<signed char>(count, -1)};
    });
    for_each_slice(results, [&](int offset, int rows) {
      const Slice slice(results, scoring, cell, offset, rows);
      std::vector<double> covered(years);
      for (int row = 0; row < rows; ++row) {
        const size_t replicate = offset + row;
        const Outcome outcome = slice.outcome(row);
        find_coverage(outcome, covered);
        for (size_t y = 0; y < columns.size(); ++y) {
          columns[y].error[replicate] = outcome.relative_error(first + y);
          if (present(covered[first + y]))
            columns[y].covered[replicate] = static_cast<signed char>(covered[first + y]);
        }
        if (first > 0) continue;
        statuses[replicate] = slice.status(row);
        for (size_t y = 0; y < years && scoring.first_published; ++y) {
          if (rules.scored[y] == 0) continue;
          if (!is_scored(slice.status(row, y))) ++failed_years;
          if (slice.status(row, y) == Status::collapsed) ++collapsed_years;
        }
        scores.replicates.set(replicate, score(outcome, covered, rules));
        if (outline.score_forecasts) score_forecasts(slice, row, replicate, scores);
      }
    });
    tbb::parallel_for(size_t{0}, columns.size(), [&](size_t y) {
      scores.by_year[first + y] = summarise_year(columns[y], scores.replicates.rivers);
    });
  }
  for (size_t r = 0; r < count; ++r) {
    ++scores.statuses[static_cast<int>(statuses[r])];
    if (is_scored(statuses[r])) scores.years.add(scores.replicates.years[r]);
  }
  scores.yearly_failed = static_cast<double>(failed_years);
  scores.yearly_collapsed = static_cast<double>(collapsed_years);
  const auto collapsed = std::count(statuses.begin(), statuses.end(), Status::collapsed);
  scores.replicates.is_mostly_collapsed =
      scoring.first_published
          ? 2 * collapsed_years >
                std::ssize(statuses) * std::count(rules.scored.begin(), rules.scored.end(), 1)
          : 2 * collapsed > std::ssize(statuses);
  return scores;
}

ReplicateScores score_yardstick(const ResultSource& results, const Scoring& scoring, int scenario) {
  const Outline& outline = results.outline();
  const ScoringRules rules = rules_for(outline, scoring, scenario);
  const std::vector<double> no_intervals(outline.years.size(), kMissing);
  ReplicateScores scores(outline, scenario, results.replicates());
  for_each_slice(results, [&](int offset, int rows) {
    const Slice slice(results, scoring, outline.index_of({scenario, 0, 0}), offset, rows);
    for (int row = 0; row < rows; ++row)
      scores.set(offset + row, score(slice.yardstick(row), no_intervals, rules));
  });
  return scores;
}

void keep_shared_years(const ResultSource& results, const Scoring& scoring,
                       const std::array<int, 2>& cells, std::array<ReplicateScores, 2>& scores) {
  const Outline& outline = results.outline();
  const std::array rules{rules_for(outline, scoring, outline.cell(cells[0])[kScenario]),
                         rules_for(outline, scoring, outline.cell(cells[1])[kScenario])};
  const auto all = std::count(rules[0].scored.begin(), rules[0].scored.end(), 1);
  for_each_slice(results, [&](int offset, int rows) {
    std::vector<Slice> slices;  // read only if some replicate needs them
    for (int row = 0; row < rows; ++row) {
      const int r = offset + row;
      const int intervals = scores[0].intervals[r] + scores[1].intervals[r];
      if (scores[0].years[r] + scores[1].years[r] == 2 * all &&
          (intervals == 0 || intervals == 2 * all))
        continue;
      while (slices.size() < 2)
        slices.emplace_back(results, scoring, cells.at(slices.size()), offset, rows);
      for (const int side : {0, 1})
        scores[side].set(
            r, score_shared(slices[side].outcome(row), slices[1 - side].outcome(row), rules[side]));
    }
  });
}

}  // namespace runrecon::inline scoring
