#include "results/tally.hpp"

#include <tbb/parallel_for.h>

#include "estimators/fit.hpp"
#include "forecast/run_forecast.hpp"

namespace runrecon {
namespace {

void add_forecast(ForecastTally& tally, double point, double lower, double upper, double truth) {
  tally.error.add(point / truth - 1);
  tally.absolute_error.add(std::abs(point / truth - 1));
  tally.coverage.add(lower <= truth && truth <= upper ? 1 : 0);
}

void add_forecasts(CellTally& tally, std::span<const double> runs, double next_run) {
  if (const auto prior = prior_year_forecast(runs)) {
    add_forecast(tally.prior_year, prior->run, prior->lower(), prior->upper(), next_run);
  }
  if (const auto p_star = p_star_forecast(runs)) {
    add_forecast(tally.p_star, p_star->at_z(0), p_star->at_z(-kZ95), p_star->at_z(kZ95), next_run);
  }
}

}  // namespace

Tally::Tally(const Outline& outline)
    : outline_(outline),
      years_(outline.years.size()),
      comparisons_(comparisons(outline)),
      cells_(outline.cells(), {.error_by_year = std::vector<Moments>(years_),
                               .coverage_by_year = std::vector<Moments>(years_)}),
      contrasts_(comparisons_.size()),
      scores_(cells_.size()),
      covered_(cells_.size()) {}

void Tally::add(const Results& slice) {
  // Each task owns its sums and takes the replicates in order, so threads change nothing.
  tbb::parallel_for(0, outline_.cells(), [&](int cell) { add_cell(slice, cell); });
  tbb::parallel_for(size_t{0}, comparisons_.size(), [&](size_t i) { add_comparison(slice, i); });
}

Outcome Tally::outcome(const Results& slice, int cell, size_t row) const {
  const auto of_row = [&](const std::vector<double>& all) {
    return std::span(all).subspan(row * years_, years_);
  };
  const FitResults& fits = slice.fits[cell];
  const TruthResults& truth = slice.truth[outline_.cell(cell)[kScenario]];
  return {of_row(fits.run), of_row(fits.log_run_se), of_row(truth.run), of_row(truth.escapement),
          of_row(truth.reported_harvest)};
}

std::span<const double> Tally::covered(int cell, size_t row) const {
  return std::span(covered_[cell]).subspan(row * years_, years_);
}

void Tally::add_cell(const Results& slice, int cell) {
  CellTally& tally = cells_[cell];
  scores_[cell].assign(slice.replicates, std::nullopt);
  covered_[cell].resize(slice.replicates * years_);
  for (size_t row = 0; row < scores_[cell].size(); ++row) {
    const auto status = static_cast<int>(slice.fits[cell].status[row]);
    ++tally.statuses[status];
    if (!is_scored(static_cast<Status>(status))) continue;
    const Outcome one = outcome(slice, cell, row);
    const std::span<double> hits(&covered_[cell][row * years_], years_);
    find_coverage(one, hits);
    const Scores& scores = scores_[cell][row].emplace(score(one, hits, outline_.goal));
    ++tally.used;
    tally.years.add(scores.years[kNrmse]);
    for (int m = 0; m < kMeasures; ++m) tally.measures[m].add(scores.value[m]);
    for (size_t y = 0; y < years_; ++y) {
      tally.error_by_year[y].add(one.relative_error(y));
      tally.coverage_by_year[y].add(hits[y]);
    }
    if (outline_.score_forecasts) {
      add_forecasts(tally, one.estimate, slice.truth[outline_.cell(cell)[kScenario]].next_run[row]);
    }
  }
}

Scores Tally::score_shared_years(const Results& slice, int cell, int other, size_t row) const {
  const Scores& own = *scores_[cell][row];
  const Scores& theirs = *scores_[other][row];
  const auto all = static_cast<int>(years_);
  if (theirs.years[kNrmse] == all && (theirs.years[kCoverage] == all || own.years[kCoverage] == 0))
    return own;
  Outcome shared = outcome(slice, cell, row);
  std::vector<double> estimate(shared.estimate.begin(), shared.estimate.end());
  std::vector<double> hits(years_, kMissing);
  for (size_t y = 0; y < years_; ++y) {
    if (!present(slice.fits[other].run[row * years_ + y])) estimate[y] = kMissing;
    if (present(covered(other, row)[y])) hits[y] = covered(cell, row)[y];
  }
  shared.estimate = estimate;
  return score(shared, hits, outline_.goal);
}

void Tally::add_comparison(const Results& slice, size_t index) {
  const Comparison& pair = comparisons_[index];
  for (size_t row = 0; row < scores_[pair.cell].size(); ++row) {
    if (!scores_[pair.cell][row] || !scores_[pair.baseline][row]) continue;
    const Scores alternative = score_shared_years(slice, pair.cell, pair.baseline, row);
    const Scores baseline = score_shared_years(slice, pair.baseline, pair.cell, row);
    for (int m = 0; m < kMeasures; ++m) {
      contrasts_[index][m].add(alternative.value[m], baseline.value[m], alternative.years[m]);
    }
  }
}

}  // namespace runrecon
