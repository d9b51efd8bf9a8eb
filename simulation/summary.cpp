#include "simulation/summary.hpp"

#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>

#include "estimators/fit.hpp"
#include "scenarios/identity.hpp"
#include "simulation/scoring/cell_pairs.hpp"
#include "simulation/scoring/cell_table.hpp"

namespace runrecon {
namespace {

constexpr Style kShare = Style::percent;

/// The first release's columns keep their places, and stand even where the study has no goal.
constexpr std::array kFirstMeasures{kNrmse, kBias, kLastYearError, kCoverage, kWrongSide};

std::vector<Measure> overall_measures(const Outline& outline) {
  std::vector<Measure> measures(kFirstMeasures.begin(), kFirstMeasures.end());
  for (const Measure measure : measures_of(outline)) {
    if (measure > kFirstMeasures.back() && measure < kMetIfMissed) measures.push_back(measure);
  }
  return measures;
}

/// The measures whose columns come last.
std::vector<Measure> later_measures(const Outline& outline) {
  auto measures = measures_of(outline);
  std::erase_if(measures, [](Measure measure) { return measure <= kMetIfMissed; });
  return measures;
}

void add_measure_columns(Table& table, Measure measure) {
  const MeasureInfo& info = info_of(measure);
  table.columns.insert(table.columns.end(),
                       {{info.name, info.style}, {std::string(info.name) + "_mcse", info.style}});
}

Table overall_columns(const Outline& outline) {
  Table overall = cell_table("overall", "Each cell over its scored fits.",
                             {{"fits", Style::count},
                              {"converged", Style::count},
                              {"used", Style::count},
                              {"failed", Style::count},
                              {"years", Style::general},
                              {"nrmse_median", kShare},
                              {"nrmse_median_mcse", kShare},
                              {"nrmse_q025", kShare},
                              {"nrmse_q25", kShare},
                              {"nrmse_q75", kShare},
                              {"nrmse_q975", kShare},
                              {"with_intervals", Style::count}});
  for (const Measure measure : overall_measures(outline)) add_measure_columns(overall, measure);
  overall.columns.insert(overall.columns.end(),
                         {{"collapsed", Style::count}, {"dominant_replicates", Style::text}});
  if (outline.goal) {
    add_measure_columns(overall, kMetIfMissed);
    overall.columns.push_back({"missed_years", Style::fish});
  }
  if (outline.has_first_runs)
    overall.columns.insert(overall.columns.end(),
                           {{"yearly_failed", Style::fish}, {"yearly_collapsed", Style::fish}});
  for (const Measure measure : later_measures(outline)) add_measure_columns(overall, measure);
  return overall;
}

Table by_year_columns() {
  return cell_table("by_year", "Relative error and coverage in each year.",
                    {{"year", Style::year},
                     {"projects", Style::general},
                     {"used", Style::count},
                     {"failed", Style::count},
                     {"bias", kShare},
                     {"bias_mcse", kShare},
                     {"median_error", kShare},
                     {"median_error_mcse", kShare},
                     {"median_abs_error", kShare},
                     {"median_abs_error_mcse", kShare},
                     {"with_intervals", Style::count},
                     {"coverage", kShare},
                     {"coverage_mcse", kShare}});
}

void add_overall_row(Table& table, const ResultSource& results, int cell,
                     const CellScores& scores) {
  const auto& values = scores.replicates.values;
  const auto count_of = [&](Status status) {
    const auto found = scores.statuses.find(static_cast<int>(status));
    return found == scores.statuses.end() ? 0 : found->second;
  };
  auto errors = values[kNrmse];
  std::erase_if(errors, [](double value) { return !present(value); });
  const Estimate median = grouped_median(values[kNrmse], scores.replicates.rivers);
  const int fits = results.replicates();
  const int used = scores.years.count();
  std::vector<Cell> row{fits,        count_of(Status::converged), used,
                        fits - used, scores.years.mean(),         median.value,
                        median.se};
  for (const double share : {0.025, 0.25, 0.75, 0.975}) row.emplace_back(quantile(errors, share));
  row.emplace_back(moments_of(values[kCoverage]).count());
  const auto add = [&](Measure measure) {
    const Moments moments = scores.replicates.moments(measure);
    row.insert(row.end(), {moments.mean(), moments.se()});
  };
  std::ranges::for_each(overall_measures(results.outline()), add);
  row.insert(row.end(), {count_of(Status::collapsed),
                         replicate_numbers(dominant_values(values[kNrmse]), results.first())});
  if (results.outline().goal) {
    add(kMetIfMissed);
    const auto& missed = scores.replicates.missed;
    row.emplace_back(std::accumulate(missed.begin(), missed.end(), 0.0));
  }
  if (results.outline().has_first_runs)
    row.insert(row.end(), {scores.yearly_failed, scores.yearly_collapsed});
  std::ranges::for_each(later_measures(results.outline()), add);
  add_cell_row(table, results.outline(), cell, row);
}

void add_year_rows(Table& table, const Outline& outline, int cell, const CellScores& scores,
                   double failed) {
  for (size_t y = 0; y < outline.years.size(); ++y) {
    const YearErrors& year = scores.by_year[y];
    add_cell_row(table, outline, cell,
                 {outline.years[y], outline.projects[outline.cell(cell)[kDesign]][y],
                  year.error.count(), failed, year.error.mean(), year.error.se(), year.median.value,
                  year.median.se, year.median_absolute.value, year.median_absolute.se,
                  year.covered.count(), year.covered.mean(), year.covered.se()});
  }
}

Table failures_table(const ResultSource& results, const std::vector<std::map<int, int>>& statuses) {
  size_t kinds = 0;
  for (const auto& cell : statuses) kinds += cell.size() - cell.count(0);
  std::map<std::pair<int, int>, Failure> examples;
  results.for_each_failures([&](const std::vector<Failure>& failures) {
    for (const auto& failure : failures)
      examples.try_emplace({failure.cell, failure.status}, failure);
    return examples.size() < kinds;
  });
  Table table = cell_table("failures", "Fits that did not converge, with an example of each kind.",
                           {{"status", Style::text},
                            {"fits", Style::count},
                            {"scored", Style::text},
                            {"replicate", Style::count},
                            {"reason", Style::text}});
  for (const auto& [key, example] : examples) {
    const auto status = static_cast<Status>(example.status);
    add_cell_row(table, results.outline(), example.cell,
                 {status_name(status), statuses[example.cell].at(example.status),
                  is_scored(status) ? "yes" : "no", example.replicate, example.reason});
  }
  return table;
}

Table forecast_columns() {
  return cell_table("forecasts",
                    "Forecasts from each fit against the next true run. P-star is scored by "
                    "its median and 95% interval.",
                    {{"method", Style::text},
                     {"used", Style::count},
                     {"mape", kShare},
                     {"mape_mcse", kShare},
                     {"bias", kShare},
                     {"bias_mcse", kShare},
                     {"coverage", kShare},
                     {"coverage_mcse", kShare}});
}

void add_forecast_row(Table& table, const Outline& outline, int cell, const char* method,
                      const ForecastScores& scores) {
  const int rivers = outline.rivers_of(outline.cell(cell)[kScenario]);
  const Moments error = moments_of(scores.error, rivers);
  const Moments covered = moments_of(scores.covered, rivers);
  std::vector<double> sizes = scores.error;
  for (double& value : sizes) value = std::abs(value);
  const Moments size = moments_of(sizes, rivers);
  add_cell_row(table, outline, cell,
               {method, error.count(), size.mean(), size.se(), error.mean(), error.se(),
                covered.mean(), covered.se()});
}

Table management_columns(const Outline& outline) {
  Table table =
      cell_table("management",
                 "What comes of each cell's decisions. The yardstick is a manager who knows the "
                 "true run, and `harvest_gap` is the paired difference from its harvest.",
                 {{"harvest_gap", Style::fish}, {"harvest_gap_mcse", Style::fish}});
  for (const Measure measure : measures_of(outline)) {
    if (info_of(measure).is_of_management()) add_measure_columns(table, measure);
  }
  return table;
}

void add_management_row(Table& table, const Outline& outline, std::vector<Cell> row,
                        const ReplicateScores& scores, const ReplicateScores& yardstick) {
  std::vector<double> gaps = scores.values[kMeanHarvest];
  for (size_t r = 0; r < gaps.size(); ++r) gaps[r] -= yardstick.values[kMeanHarvest][r];
  const Moments gap = moments_of(gaps, scores.rivers);
  row.insert(row.end(), {gap.mean(), gap.se()});
  for (const Measure measure : measures_of(outline)) {
    const Moments moments = scores.moments(measure);
    if (info_of(measure).is_of_management()) row.insert(row.end(), {moments.mean(), moments.se()});
  }
  table.add_row(row);
}

/// Names, for each cell, the cell on the same river with the most harvest among those that have
/// more harvest and fewer years below the goal.
Table with_beaten(const Outline& outline, Table table) {
  const auto rivers = same_rivers(outline);
  const auto river_of = [&](size_t row) {
    // The yardstick is no rival, and has none.
    return table.text("estimator", row) == kYardstick
               ? -1
               : rivers[cell_of(outline, table, row)[kScenario]];
  };
  const auto& harvest = table.column("mean_harvest").numbers;
  const auto& below = table.column("below_goal").numbers;
  Column beaten{"beaten_by", Style::text};
  for (size_t row = 0; row < table.rows(); ++row) {
    size_t best = row;
    for (size_t other = 0; other < table.rows(); ++other) {
      if (harvest[other] > harvest[best] && below[other] < below[row] && river_of(row) >= 0 &&
          river_of(other) == river_of(row))
        best = other;
    }
    beaten.texts.push_back(best == row
                               ? ""
                               : table.text("scenario", best) + " / " + table.text("design", best) +
                                     " / " + table.text("estimator", best));
  }
  table.columns.push_back(std::move(beaten));
  return table;
}

/// The cells whose scores stay in memory for the comparisons. The others are scored again.
int cells_kept(const ResultSource& results) {
  constexpr double kBytes = 40e6;
  const auto values = static_cast<double>(measures_of(results.outline()).size() + 1);
  return static_cast<int>(kBytes / (sizeof(double) * values * results.replicates()));
}

}  // namespace

Document summarise(const ResultSource& results, const Scoring& scoring) {
  const Outline& outline = results.outline();
  const Measure ranked = find_measure(outline, scoring.rank_by);
  check_scoring(outline, scoring);
  Table overall = overall_columns(outline);
  Table by_year = by_year_columns();
  Table forecasts = forecast_columns();
  std::vector<std::map<int, int>> statuses;
  std::vector<ReplicateScores> kept;
  Table management = management_columns(outline);
  std::optional<ReplicateScores> yardstick;
  const auto add_rows = [&](int c, CellScores& scores) {
    add_overall_row(overall, results, c, scores);
    add_year_rows(by_year, outline, c, scores, overall.number("failed", c));
    add_forecast_row(forecasts, outline, c, "prior-year", scores.prior_year);
    add_forecast_row(forecasts, outline, c, "p-star", scores.p_star);
    if (outline.managed_from > 0) {
      const StudyCell cell = outline.cell(c);
      const std::string& scenario = outline.name_of(c, kScenario);
      if (cell[kDesign] == 0 && cell[kEstimator] == 0) {
        yardstick = score_yardstick(results, scoring, cell[kScenario]);
        add_management_row(management, outline, {scenario, "", kYardstick}, *yardstick, *yardstick);
      }
      add_management_row(management, outline,
                         {scenario, outline.name_of(c, kDesign), outline.name_of(c, kEstimator)},
                         scores.replicates, *yardstick);
    }
    statuses.push_back(scores.statuses);
    if (c < cells_kept(results)) kept.push_back(std::move(scores.replicates));
  };
  // One cell's rows are made while the next is scored.
  std::optional<CellScores> next = score_cell(results, scoring, 0);
  for (int c = 0; c < outline.cells(); ++c) {
    std::optional<CellScores> scores;
    scores.swap(next);
    tbb::parallel_invoke([&] { add_rows(c, scores.value()); },
                         [&] {
                           if (c + 1 < outline.cells()) next = score_cell(results, scoring, c + 1);
                         });
  }
  const auto comparisons = compare_cells(results, scoring, [&](int cell) {
    return cell < std::ssize(kept) ? kept[cell] : score_cell(results, scoring, cell, 0).replicates;
  });

  Document document{.tables = {overall, by_year, contrasts_table(results, comparisons),
                               failures_table(results, statuses)}};
  if (Table ranking = ranking_table(outline, comparisons, ranked); ranking.rows() > 0)
    document.tables.push_back(std::move(ranking));
  if (outline.score_forecasts) document.tables.push_back(std::move(forecasts));
  if (outline.managed_from > 0)
    document.tables.push_back(with_beaten(outline, std::move(management)));
  return document;
}

}  // namespace runrecon
