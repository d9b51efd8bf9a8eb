#include "results/summary.hpp"

#include <algorithm>

#include "estimators/fit.hpp"
#include "results/medians.hpp"
#include "results/tally.hpp"

namespace runrecon {
namespace {

constexpr Style kShare = Style::percent;

void add_cell_tables(const ResultReader& file, const Tally& tally, Document& document) {
  const Outline& outline = file.outline();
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
  Table by_year = cell_table("by_year", "Relative error and coverage in each year.",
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
  const int fits = file.replicates();
  for (int c = 0; c < outline.cells(); ++c) {
    const CellTally& cell = tally.cells()[c];
    const CellMedians medians = find_medians(file, c);
    const int converged = cell.statuses.contains(0) ? cell.statuses.at(0) : 0;
    std::vector<Cell> row{fits,
                          converged,
                          cell.used,
                          fits - cell.used,
                          cell.years.mean(),
                          medians.nrmse.value,
                          medians.nrmse.se};
    row.insert(row.end(), medians.nrmse_quantiles.begin(), medians.nrmse_quantiles.end());
    row.emplace_back(cell.measures[kCoverage].count());
    for (const auto& measure : cell.measures) row.insert(row.end(), {measure.mean(), measure.se()});
    add_cell_row(overall, outline, c, row);
    for (size_t y = 0; y < outline.years.size(); ++y) {
      const Moments& error = cell.error_by_year[y];
      const Moments& coverage = cell.coverage_by_year[y];
      add_cell_row(
          by_year, outline, c,
          {outline.years[y], outline.projects[outline.cell(c)[kDesign]][y], error.count(),
           fits - cell.used, error.mean(), error.se(), medians.error[y].value, medians.error[y].se,
           medians.absolute_error[y].value, medians.absolute_error[y].se, coverage.count(),
           coverage.mean(), coverage.se()});
    }
  }
  document.tables.push_back(std::move(overall));
  document.tables.push_back(std::move(by_year));
}

Table contrasts_table(const Outline& outline, const Tally& tally) {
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
      const auto result = tally.contrasts()[i][m].result(kMeasureInfo[m].ideal);
      add_cell_row(table, outline, pairs[i].cell,
                   {kAxisNames[pairs[i].axis], outline.name_of(pairs[i].baseline, pairs[i].axis),
                    kMeasureInfo[m].name, result.alternative, result.baseline, result.difference,
                    result.mcse, result.lower95, result.upper95, result.verdict, result.replicates,
                    result.years, result.replicates_needed});
    }
  }
  return table;
}

Table ranking_table(const Outline& outline, const Tally& tally) {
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
    const auto result = tally.contrasts()[i][kNrmse].result(0);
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

Table failures_table(const ResultReader& file, const Tally& tally) {
  size_t kinds = 0;
  for (const auto& cell : tally.cells()) kinds += cell.statuses.size() - cell.statuses.count(0);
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
                 {status_name(status), tally.cells()[example.cell].statuses.at(example.status),
                  is_scored(status) ? "yes" : "no", example.replicate, example.reason});
  }
  return table;
}

Table forecasts_table(const Outline& outline, const Tally& tally) {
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
    const auto add = [&](const char* method, const ForecastTally& one) {
      add_cell_row(table, outline, c,
                   {method, one.error.count(), one.absolute_error.mean(), one.absolute_error.se(),
                    one.error.mean(), one.error.se(), one.coverage.mean(), one.coverage.se()});
    };
    add("prior-year", tally.cells()[c].prior_year);
    add("p-star", tally.cells()[c].p_star);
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

Document summarise(const ResultReader& file) {
  const Outline& outline = file.outline();
  Tally tally(outline);
  file.for_each_slice([&](const Results& slice) { tally.add(slice); });
  Document document;
  add_cell_tables(file, tally, document);
  document.tables.push_back(contrasts_table(outline, tally));
  document.tables.push_back(failures_table(file, tally));
  if (Table ranking = ranking_table(outline, tally); ranking.rows() > 0)
    document.tables.push_back(std::move(ranking));
  if (outline.score_forecasts) document.tables.push_back(forecasts_table(outline, tally));
  return document;
}

}  // namespace runrecon
