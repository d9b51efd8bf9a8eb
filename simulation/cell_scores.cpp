#include "simulation/cell_scores.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/fit.hpp"
#include "forecast/run_forecast.hpp"
#include "support/stop.hpp"

namespace runrecon {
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

Outcome outcome_of(const CellResults& slice, size_t row, size_t years) {
  const auto of_row = [&](const std::vector<double>& all) {
    return std::span(all).subspan(row * years, years);
  };
  return {of_row(slice.fits.run), of_row(slice.fits.log_run_se), of_row(slice.truth.run),
          of_row(slice.truth.escapement), of_row(slice.truth.reported_harvest)};
}

void score_forecasts(std::span<const double> runs, double truth, size_t replicate,
                     CellScores& scores) {
  const auto add = [&](ForecastScores& method, double point, double lower, double upper) {
    method.error[replicate] = point / truth - 1;
    method.covered[replicate] = lower <= truth && truth <= upper ? 1 : 0;
  };
  if (const auto prior = prior_year_forecast(runs))
    add(scores.prior_year, prior->run, prior->lower(), prior->upper());
  if (const auto p_star = p_star_forecast(runs))
    add(scores.p_star, p_star->at_z(0), p_star->at_z(-kZ95), p_star->at_z(kZ95));
}

/// One year of every replicate.
struct YearColumn {
  std::vector<double> error;
  std::vector<signed char> covered;  ///< -1 without an interval
};

YearErrors summarise_year(YearColumn& column) {
  YearErrors year;
  for (const double error : column.error) year.error.add(error);
  for (const signed char covered : column.covered) {
    if (covered >= 0) year.covered.add(covered);
  }
  std::erase_if(column.error, [](double error) { return !present(error); });
  year.median = median_with_se(column.error);
  for (double& error : column.error) error = std::abs(error);
  year.median_absolute = median_with_se(column.error);
  return year;
}

/// Whether `own` has nothing that `other` lacks.
bool needs_no_trimming(const Scores& own, const Scores& other, int years) {
  return other.years[kNrmse] == years &&
         (other.years[kCoverage] == years || own.years[kCoverage] == 0);
}

Scores score_shared(Outcome own, const Outcome& other, const Outline& outline) {
  std::vector<double> estimate(own.estimate.begin(), own.estimate.end());
  std::vector<double> covered(estimate.size());
  find_coverage(own, covered);
  for (size_t y = 0; y < estimate.size(); ++y) {
    if (!present(other.estimate[y])) estimate[y] = kMissing;
    if (!present(other.estimate[y] + other.log_run_se[y])) covered[y] = kMissing;
  }
  own.estimate = estimate;
  return score(own, covered, outline.goal);
}

}  // namespace

std::vector<double> CellScores::values(Measure measure) const {
  std::vector<double> all(by_replicate.size());
  for (size_t r = 0; r < all.size(); ++r) all[r] = by_replicate[r].value[measure];
  return all;
}

CellScores score_cell(const ResultSource& results, int cell, size_t most_values) {
  const Outline& outline = results.outline();
  const size_t years = outline.years.size();
  const size_t count = results.replicates();
  const std::vector<double> no_forecasts(outline.score_forecasts ? count : 0, kMissing);
  CellScores scores{std::vector(count, Scores::none()),
                    {},
                    {no_forecasts, no_forecasts},
                    {no_forecasts, no_forecasts},
                    std::vector<YearErrors>(years)};
  std::vector<int> statuses(count);

  const size_t years_at_once = std::max<size_t>(1, most_values / count);
  for (size_t first = 0; first < years; first += years_at_once) {
    std::vector<YearColumn> columns(std::min(years_at_once, years - first));
    tbb::parallel_for(size_t{0}, columns.size(), [&](size_t y) {
      columns[y] = {std::vector(count, kMissing), std::vector<signed char>(count, -1)};
    });
    for_each_slice(results, [&](int offset, int rows) {
      const CellResults slice = results.read_cell(cell, offset, rows);
      std::vector<double> covered(years);
      for (int row = 0; row < rows; ++row) {
        const size_t replicate = offset + row;
        statuses[replicate] = static_cast<int>(slice.fits.status[row]);
        if (!is_scored(static_cast<Status>(statuses[replicate]))) continue;
        const Outcome outcome = outcome_of(slice, row, years);
        find_coverage(outcome, covered);
        for (size_t y = 0; y < columns.size(); ++y) {
          columns[y].error[replicate] = outcome.relative_error(first + y);
          if (present(covered[first + y]))
            columns[y].covered[replicate] = static_cast<signed char>(covered[first + y]);
        }
        if (first > 0) continue;
        scores.by_replicate[replicate] = score(outcome, covered, outline.goal);
        if (outline.score_forecasts)
          score_forecasts(outcome.estimate, slice.truth.next_run[row], replicate, scores);
      }
    });
    tbb::parallel_for(size_t{0}, columns.size(),
                      [&](size_t y) { scores.by_year[first + y] = summarise_year(columns[y]); });
  }
  for (const int status : statuses) ++scores.statuses[status];
  return scores;
}

void keep_shared_years(const ResultSource& results, const std::array<int, 2>& cells,
                       std::array<std::vector<Scores>, 2>& scores) {
  const Outline& outline = results.outline();
  const auto years = static_cast<int>(outline.years.size());
  for_each_slice(results, [&](int offset, int rows) {
    std::vector<CellResults> slices;  // read only if some replicate needs them
    for (int row = 0; row < rows; ++row) {
      Scores& one = scores[0][offset + row];
      Scores& other = scores[1][offset + row];
      if (!one.scored || !other.scored) continue;
      if (needs_no_trimming(one, other, years) && needs_no_trimming(other, one, years)) continue;
      if (slices.empty())
        slices = {results.read_cell(cells[0], offset, rows),
                  results.read_cell(cells[1], offset, rows)};
      const std::array outcomes{outcome_of(slices[0], row, years),
                                outcome_of(slices[1], row, years)};
      one = score_shared(outcomes[0], outcomes[1], outline);
      other = score_shared(outcomes[1], outcomes[0], outline);
    }
  });
}

}  // namespace runrecon
