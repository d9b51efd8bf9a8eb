#include "simulation/summary.hpp"

#include <algorithm>

#include "estimators/fit.hpp"
#include "simulation/cell_scores.hpp"
#include "simulation/contrast.hpp"

namespace runrecon {
namespace {

constexpr Style kShare = Style::percent;

Table overall_columns() {
  Table overall = cell_table("overall", "Each cell over its scored fits.",
                             {{"fits", Style::count},
                              {"converged", Style::count},
                              {"used", Style::count},
                              {"failed", Style::count},
                              {"years", Style::general},
                              {"nrmse_median"},
                              {"nrmse_median_mcse"},
                              {"nrmse_q025"},
                              {"nrmse_q25"},
                              {"nrmse_q75"},
                              {"nrmse_q975"},
                              {"with_intervals", Style::count}});
  for (const auto& measure : kMeasureInfo) {
    overall.columns.push_back({measure.name, measure.style});
    overall.columns.push_back({std::string(measure.name) + "_mcse", measure.style});
  }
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

void add_overall_row(Table& table, const Outline& outline, int cell, const CellScores& scores) {
  Moments years;
  for (const Scores& one : scores.by_replicate) {
    if (one.scored) years.add(one.years[kNrmse]);
  }
  auto errors = scores.values(kNrmse);
  std::erase_if(errors, [](double value) { return !present(value); });
  const Estimate median = median_with_se(errors);
  const auto fits = static_cast<int>(scores.by_replicate.size());
  std::vector<Cell> row{fits,          scores.statuses.contains(0) ? scores.statuses.at(0) : 0,
                        years.count(), fits - years.count(),
                        years.mean(),  median.value,
                        median.se};
  for (const double share : {0.025, 0.25, 0.75, 0.975}) row.emplace_back(quantile(errors, share));
  row.emplace_back(moments_of(scores.values(kCoverage)).count());
  for (int m = 0; m < kMeasures; ++m) {
    const Moments measure = moments_of(scores.values(static_cast<Measure>(m)));
    row.insert(row.end(), {measure.mean(), measure.se()});
  }
  add_cell_row(table, outline, cell, row);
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

using Contrasts = std::vector<std::array<PairedDifference, kMeasures>>;

/// In the order of `comparisons(outline)`.
Contrasts contrast_cells(const ResultSource& results, const std::vector<CellScores>& cells) {
  Contrasts contrasts;
  for (const auto& pair : comparisons(results.outline())) {
    std::array scores{cells[pair.cell].by_replicate, cells[pair.baseline].by_replicate};
    keep_shared_years(results, {pair.cell, pair.baseline}, scores);
    auto& measures = contrasts.emplace_back();
    for (size_t r = 0; r < scores[0].size(); ++r) {
      for (int m = 0; m < kMeasures; ++m)
        measures[m].add(scores[0][r].value[m], scores[1][r].value[m], scores[0][r].years[m]);
    }
  }
  return contrasts;
}

Table contrasts_table(const Outline& outline, const Contrasts& contrasts) {
  Table table = cell_table(
      "contrasts", "Each cell less its baseline, on the replicates and years that both have.",
      {{"compared", Style::text},
       {"baseline", Style::text},
       {"measure", Style::text},
       {"mean"},
       {"baseline_mean"},
       {"difference"},
       {"mcse"},
       {"lower95"},
       {"upper95"},
       {"verdict", Style::text},
       {"replicates", Style::count},
       {"years", Style::general},
       {"replicates_needed", Style::fish}});
  const auto pairs = comparisons(outline);
  for (size_t i = 0; i < pairs.size(); ++i) {
    for (int m = 0; m < kMeasures; ++m) {
      if (m == kWrongSide && !outline.goal) continue;
      const auto result = contrasts[i][m].result(kMeasureInfo[m].ideal);
      add_cell_row(table, outline, pairs[i].cell,
                   {kAxisNames[pairs[i].axis], outline.name_of(pairs[i].baseline, pairs[i].axis),
                    kMeasureInfo[m].name, result.alternative, result.baseline, result.difference,
                    result.mcse, result.lower95, result.upper95, result.verdict, result.replicates,
                    result.years, result.replicates_needed});
    }
  }
  return table;
}

Table ranking_table(const Outline& outline, const Contrasts& contrasts) {
  Table table = cell_table("ranking", "Projects by the NRMSE that their loss adds.",
                           {{"rank", Style::count},
                            {"project", Style::text},
                            {"added_nrmse"},
                            {"mcse"},
                            {"lower95"},
                            {"upper95"},
                            {"verdict", Style::text},
                            {"replicates", Style::count}});
  using Loss = std::pair<int, PairedDifference::Result>;
  std::map<std::pair<int, int>, std::vector<Loss>> groups;  // by scenario and estimator
  const auto pairs = comparisons(outline);
  const auto project_of = [&](int cell) -> const std::string& {
    return outline.levels[kDesign][outline.cell(cell)[kDesign]].dropped_project;
  };
  for (size_t i = 0; i < pairs.size(); ++i) {
    if (pairs[i].axis != kDesign || project_of(pairs[i].cell).empty()) continue;
    const StudyCell cell = outline.cell(pairs[i].cell);
    const auto result = contrasts[i][kNrmse].result(0);
    if (present(result.difference))
      groups[{cell[kScenario], cell[kEstimator]}].emplace_back(pairs[i].cell, result);
  }
  for (auto& [group, losses] : groups) {
    if (losses.size() < 2) continue;
    std::stable_sort(losses.begin(), losses.end(), [](const Loss& a, const Loss& b) {
      return a.second.difference > b.second.difference;
    });
    int rank = 0;
    for (const auto& [cell, result] : losses) {
      add_cell_row(table, outline, cell,
                   {++rank, project_of(cell), result.difference, result.mcse, result.lower95,
                    result.upper95, result.verdict, result.replicates});
    }
  }
  return table;
}

Table failures_table(const ResultSource& file, const std::vector<CellScores>& cells) {
  size_t kinds = 0;
  for (const auto& cell : cells) kinds += cell.statuses.size() - cell.statuses.count(0);
  std::map<std::pair<int, int>, Failure> examples;
  file.for_each_failures([&](const std::vector<Failure>& failures) {
    for (const auto& failure : failures)
      examples.try_emplace({failure.cell, failure.status}, failure);
    return examples.size() < kinds;
  });
  Table table = cell_table("failures", "Fits that did not converge, with the first of each kind.",
                           {{"status", Style::text},
                            {"fits", Style::count},
                            {"scored", Style::text},
                            {"replicate", Style::count},
                            {"reason", Style::text}});
  for (const auto& [key, example] : examples) {
    const auto status = static_cast<Status>(example.status);
    add_cell_row(table, file.outline(), example.cell,
                 {status_name(status), cells[example.cell].statuses.at(example.status),
                  is_scored(status) ? "yes" : "no", example.replicate, example.reason});
  }
  return table;
}

Table forecasts_table(const Outline& outline, const std::vector<CellScores>& cells) {
  Table table = cell_table("forecasts",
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
  for (int c = 0; c < outline.cells(); ++c) {
    const auto add = [&](const char* method, const ForecastScores& one) {
      const Moments error = moments_of(one.error);
      const Moments covered = moments_of(one.covered);
      Moments size;
      for (const double value : one.error) size.add(std::abs(value));
      add_cell_row(table, outline, c,
                   {method, error.count(), size.mean(), size.se(), error.mean(), error.se(),
                    covered.mean(), covered.se()});
    };
    add("prior-year", cells[c].prior_year);
    add("p-star", cells[c].p_star);
  }
  return table;
}

}  // namespace

Table cell_table(std::string name, std::string title, const std::vector<Column>& columns) {
  Table table{std::move(name), std::move(title)};
  for (const char* axis : kAxisNames) table.columns.push_back({axis, Style::text});
  table.columns.insert(table.columns.end(), columns.begin(), columns.end());
  return table;
}

void add_cell_row(Table& table, const Outline& outline, int cell, const std::vector<Cell>& cells) {
  std::vector<Cell> row{outline.name_of(cell, kScenario), outline.name_of(cell, kDesign),
                        outline.name_of(cell, kEstimator)};
  row.insert(row.end(), cells.begin(), cells.end());
  table.add_row(row);
}

std::vector<Comparison> comparisons(const Outline& outline) {
  std::vector<Comparison> pairs;
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    for (int c = 0; c < outline.cells(); ++c) {
      StudyCell baseline = outline.cell(c);
      baseline[axis] = outline.levels[axis][baseline[axis]].compare_with;
      if (outline.index_of(baseline) != c) pairs.push_back({axis, c, outline.index_of(baseline)});
    }
  }
  return pairs;
}

Document summarise(const ResultSource& results) {
  const Outline& outline = results.outline();
  Table overall = overall_columns();
  Table by_year = by_year_columns();
  std::vector<CellScores> cells;
  for (int c = 0; c < outline.cells(); ++c) {
    const CellScores& scores = cells.emplace_back(score_cell(results, c));
    add_overall_row(overall, outline, c, scores);
    add_year_rows(by_year, outline, c, scores, overall.number("failed", c));
  }
  const Contrasts contrasts = contrast_cells(results, cells);
  Document document{.tables = {overall, by_year, contrasts_table(outline, contrasts),
                               failures_table(results, cells)}};
  if (Table ranking = ranking_table(outline, contrasts); ranking.rows() > 0)
    document.tables.push_back(std::move(ranking));
  if (outline.score_forecasts) document.tables.push_back(forecasts_table(outline, cells));
  return document;
}

}  // namespace runrecon
