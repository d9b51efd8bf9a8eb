#include "results/report/draw/study_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "estimators/fit.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/words/study_words.hpp"
#include "scenarios/identity.hpp"
#include "simulation/scoring/contrast.hpp"
#include "simulation/summary.hpp"
#include "support/text.hpp"

namespace runrecon::inline drawing {
namespace {

using Kind = Layer::Kind;

constexpr size_t kMostRows = 150;
constexpr size_t kMostLines = 14;

std::string titled(const std::string& title, const std::string& context) {
  return context.empty() ? title : title + ": " + context;
}

/// The rows of a summary table that `picks` lets through, by their cells.
template <class Picks>
std::vector<size_t> rows_of_cells(const Outline& outline, const Table& table, Picks picks) {
  auto rows = all_rows(table);
  std::erase_if(rows, [&](size_t row) { return !picks(cell_of(outline, table, row)); });
  return rows;
}

std::string context_in(const Outline& outline, const Table& table, size_t row,
                       Axis except = kAxes) {
  return context_of(outline, cell_of(outline, table, row), except);
}

std::string name_in(const Outline& outline, const Table& table, size_t row, Axis axis) {
  return shown_name(outline, axis, cell_of(outline, table, row)[axis]);
}

std::vector<size_t> contrast_rows(const Table& contrasts, Axis axis, Measure measure) {
  return rows_where(contrasts,
                    {{"compared", kAxisNames[axis]}, {"measure", info_of(measure).name}});
}

/// The baseline estimator under the design that this cell's is contrasted with, or else in the
/// scenario; nothing for a cell of both baselines.
std::optional<Layer> baseline_line(const Outline& outline, const Table& by_year,
                                   const std::string& column, StudyCell other) {
  const Axis axis =
      outline.levels[kDesign][other[kDesign]].compare_with != other[kDesign] ? kDesign : kScenario;
  if (outline.levels[axis][other[axis]].compare_with == other[axis]) return std::nullopt;
  for (const Axis moved : {axis, kEstimator})
    other[moved] = outline.levels[moved][other[moved]].compare_with;
  const auto rows =
      rows_of_cells(outline, by_year, [&](const StudyCell& cell) { return cell == other; });
  std::string name = "Baseline: " + shown_name(outline, axis, other[axis]);
  if (outline.count(kEstimator) > 1)
    name += " / " + shown_name(outline, kEstimator, other[kEstimator]);
  return Layer{Kind::dashed, name, kBlack, numbers_at(by_year, "year", rows),
               numbers_at(by_year, column, rows)};
}

/// A chart for each scenario and design, with a line for each estimator, all on one scale.
Charts lines_by_year(const Outline& outline, const Table& by_year, const std::string& column,
                     Plot base) {
  const auto& values = by_year.column(column).numbers;
  base.y.include.insert(base.y.include.end(), values.begin(), values.end());
  std::erase_if(base.y.include, [](double value) { return !present(value); });
  const auto [lowest, highest] = std::minmax_element(base.y.include.begin(), base.y.include.end());
  base.y.include = {*lowest, *highest};
  base.x = {"Year", Style::year};
  Charts charts;
  for (const auto& panel : group_rows(all_rows(by_year), [&](size_t row) {
         return context_in(outline, by_year, row, kEstimator);
       })) {
    if (charts.size() > kMostCharts) break;
    Plot plot = base;
    plot.title = panel.key.empty() ? base.y.label : panel.key;
    auto lines = group_rows(panel.rows,
                            [&](size_t row) { return name_in(outline, by_year, row, kEstimator); });
    if (lines.size() > kMostLines) {
      lines.resize(kMostLines);
      plot.title += fmt::format(" (the first {} estimators)", kMostLines);
    }
    for (const auto& line : lines) {
      plot.layers.push_back({Kind::line, line.key, static_cast<int>(plot.layers.size()),
                             numbers_at(by_year, "year", line.rows),
                             numbers_at(by_year, column, line.rows)});
    }
    if (auto line =
            baseline_line(outline, by_year, column, cell_of(outline, by_year, panel.rows[0])))
      plot.layers.push_back(std::move(*line));
    if (!base.strip_label.empty()) plot.strip = numbers_at(by_year, "projects", lines[0].rows);
    charts.push_back(draw(plot));
  }
  return charts;
}

int colour_of(const std::string& verdict) {
  switch (verdict_named(verdict)) {
    case Verdict::better:
    case Verdict::gains_years: return kGood;
    case Verdict::worse: return kBad;
    case Verdict::loses_years:
    case Verdict::trade_off:
    case Verdict::mixed: return kWarning;
    case Verdict::equivalent: return kSame;
    case Verdict::higher:
    case Verdict::lower: return kBlack;
    default: return kGrey;
  }
}

void add_verdict_row(RowChart& chart, const Table& table, size_t row, const std::string& label,
                     const char* column) {
  const std::string& verdict = table.text("verdict", row);
  const std::pair entry(verdict, colour_of(verdict));
  if (std::count(chart.legend.begin(), chart.legend.end(), entry) == 0)
    chart.legend.push_back(entry);
  chart.rows.push_back({label, entry.second, table.number("lower95", row),
                        table.number(column, row), table.number("upper95", row)});
}

/// An axis that holds these columns' values in these rows, so that charts can share it.
Scale reaching(Scale scale, const Table& table, const std::vector<size_t>& rows,
               std::initializer_list<const char*> columns) {
  for (const char* column : columns) {
    const auto values = numbers_at(table, column, rows);
    scale.include.insert(scale.include.end(), values.begin(), values.end());
  }
  return scale;
}

std::string draw_capped(RowChart chart) {
  if (chart.rows.size() > kMostRows) {
    chart.rows.resize(kMostRows);
    chart.title += fmt::format(" (the first {} rows)", kMostRows);
  }
  return draw(chart);
}

/// Some rows of `overall` along one sweep: a curve if its values are numbers, and otherwise a row
/// for each value. Each estimator has its usual colour.
std::string sweep_chart(const FinishedStudy& study, Axis axis, const std::string& title,
                        std::vector<size_t> rows) {
  const Outline& outline = study.outline();
  const Table& overall = study.summary.table("overall");
  const MeasureInfo& measure = info_of(main_measure(study));
  const auto cell_in = [&](size_t row) { return cell_of(outline, overall, row); };
  const auto level_of = [&](size_t row) -> const Level& {
    return outline.levels[axis][cell_in(row)[axis]];
  };
  const auto value_of = [&](size_t row) {
    return parse_number(level_of(row).sweep_value).value_or(kMissing);
  };
  const bool numeric =
      std::all_of(rows.begin(), rows.end(), [&](size_t row) { return present(value_of(row)); });
  if (numeric)
    std::stable_sort(rows.begin(), rows.end(),
                     [&](size_t a, size_t b) { return value_of(a) < value_of(b); });

  const std::string& key = level_of(rows[0]).sweep_key;
  const Scale shared =
      reaching({measure.label, measure.style, {0}}, overall, all_rows(overall), {measure.name});
  Plot plot{title, {key}, shared};
  RowChart chart{title + ": " + key, shared};
  auto lines = group_rows(rows, [&](size_t row) {
    return axis == kEstimator ? "" : name_in(outline, overall, row, kEstimator);
  });
  lines.resize(std::min(lines.size(), kMostLines));
  for (const auto& line : lines) {
    const int colour = axis == kEstimator ? kBlack : cell_in(line.rows[0])[kEstimator];
    Layer whiskers{Kind::whiskers, "", colour};
    const auto means = numbers_at(overall, measure.name, line.rows);
    for (const size_t row : line.rows) {
      const double mean = overall.number(measure.name, row);
      const double margin = kZ95 * overall.number(std::string(measure.name) + "_mcse", row);
      whiskers.x.push_back(value_of(row));
      whiskers.y.push_back(mean - margin);
      whiskers.upper.push_back(mean + margin);
      chart.rows.push_back({level_of(row).sweep_value, colour, mean - margin, mean, mean + margin});
    }
    plot.layers.insert(plot.layers.end(), {whiskers,
                                           {Kind::line, line.key, colour, whiskers.x, means},
                                           {Kind::points, "", colour, whiskers.x, means}});
    if (!line.key.empty()) chart.legend.emplace_back(line.key, colour);
  }
  return numeric ? draw(plot) : draw_capped(chart);
}

}  // namespace

Charts nrmse_boxes(const Outline& outline, const Table& overall) {
  RowChart base{.x = {"NRMSE", Style::percent, overall.column("nrmse_q975").numbers}};
  base.x.include.push_back(0);
  const bool by_design = outline.count(kDesign) > 1;
  for (int e = 0; e < outline.count(kEstimator) && by_design; ++e)
    base.legend.emplace_back(shown_name(outline, kEstimator, e), e);
  Charts charts;
  for (const auto& scenario : group_by(overall, "scenario")) {
    RowChart chart = base;
    chart.title = name_in(outline, overall, scenario.rows[0], kScenario);
    for (const size_t row : scenario.rows) {
      const int estimator = cell_of(outline, overall, row)[kEstimator];
      const std::string label =
          by_design && estimator > 0
              ? ""
              : name_in(outline, overall, row, by_design ? kDesign : kEstimator);
      chart.rows.push_back({label, estimator, overall.number("nrmse_q025", row),
                            overall.number("nrmse_median", row), overall.number("nrmse_q975", row),
                            overall.number("nrmse_q25", row), overall.number("nrmse_q75", row)});
    }
    charts.push_back(draw_capped(chart));
  }
  return charts;
}

Charts error_by_year(const Outline& outline, const Table& by_year) {
  return lines_by_year(
      outline, by_year, "median_abs_error",
      {.y = {"Median absolute error", Style::percent, {0}}, .strip_label = "Projects"});
}

Charts coverage_by_year(const Outline& outline, const Table& by_year) {
  return lines_by_year(outline, by_year, "coverage",
                       {.y = {"Coverage", Style::percent, {0.5, 1}}, .reference = 0.95});
}

Charts paired_differences(const FinishedStudy& study, Axis axis) {
  const Outline& outline = study.outline();
  const Table& contrasts = study.summary.table("contrasts");
  const bool one_alternative = outline.count(axis) == 2;
  auto measures = measures_of(outline);
  std::stable_partition(measures.begin(), measures.end(),
                        [&](Measure one) { return one == main_measure(study); });
  Charts charts;
  for (const Measure measure : measures) {
    const auto rows = contrast_rows(contrasts, axis, measure);
    if (rows.empty()) continue;
    const auto name = [&](size_t row) { return name_in(outline, contrasts, row, axis); };
    const auto context = [&](size_t row) { return context_in(outline, contrasts, row, axis); };
    Scale x{"Change from the baseline", info_of(measure).style};
    x = reaching(x, contrasts, rows, {"lower95", "upper95"});
    for (const auto& panel :
         group_rows(rows, [&](size_t row) { return one_alternative ? name(row) : context(row); })) {
      RowChart chart{titled(info_of(measure).label, panel.key), x, {}, {}, 0};
      for (const size_t row : panel.rows)
        add_verdict_row(chart, contrasts, row,
                        one_alternative && !context(row).empty() ? context(row) : name(row),
                        "difference");
      charts.push_back(draw_capped(chart));
    }
  }
  return charts;
}

Charts project_ranking(const FinishedStudy& study) {
  const Table& ranking = study.summary.table("ranking");
  const MeasureInfo& measure = info_of(main_measure(study));
  Charts charts;
  for (const auto& panel : group_rows(all_rows(ranking), [&](size_t row) {
         return context_in(study.outline(), ranking, row, kDesign);
       })) {
    RowChart chart{titled("Without each project", panel.key),
                   reaching({fmt::format("{}, {}: change", measure.label,
                                         years_scored(study, main_measure(study))),
                             measure.style},
                            ranking, all_rows(ranking), {"lower95", "upper95"}),
                   {},
                   {},
                   0};
    for (const size_t row : panel.rows)
      add_verdict_row(chart, ranking, row, ranking.text("label", row), "added");
    charts.push_back(draw_capped(chart));
  }
  return charts;
}

Charts sweeps(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  const Table& overall = study.summary.table("overall");
  Charts charts;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    const auto level_of = [&](size_t row) -> const Level& {
      return outline.levels[axis][cell_of(outline, overall, row)[axis]];
    };
    auto rows = all_rows(overall);
    // A sweep over single projects is shown as the ranking.
    std::erase_if(rows, [&](size_t row) {
      return level_of(row).sweep.empty() || !level_of(row).dropped_project.empty();
    });
    const auto title_of = [&](size_t row) {
      std::string title = level_of(row).sweep;
      for (const Axis other : {kScenario, kDesign}) {
        if (other != axis && outline.count(other) > 1)
          title += " / " + name_in(outline, overall, row, other);
      }
      return title;
    };
    for (const auto& panel : group_rows(rows, title_of))
      charts.push_back(sweep_chart(study, axis, panel.key, panel.rows));
  }
  return charts;
}

std::string example_river(const ResultSource& results) {
  const Outline& outline = results.outline();
  // Under management each estimator has a river of its own, so only the first is shown.
  const bool managed = outline.managed_from > 0;
  const std::vector<double> years(outline.years.begin(), outline.years.end());
  const StudyCell cell{0, outline.levels[kDesign][0].compare_with, 0};
  const CellResults first = results.read_cell(outline.index_of(cell), 0, 1);
  Plot plot{
      titled(fmt::format("Replicate {}", results.first()), context_of(outline, cell, kEstimator)),
      {"Year", Style::year},
      {"Run (fish)", Style::fish, {0}},
      {{Kind::line, "True run", kBlack, years, managed ? first.fits.true_run : first.truth.run}}};
  for (int e = 0; e < std::min<int>(outline.count(kEstimator), managed ? 1 : kMostLines); ++e) {
    const FitResults fits = results.read_cell(outline.index_of({0, cell[kDesign], e}), 0, 1).fits;
    if (is_scored(static_cast<Status>(fits.status[0])))
      plot.layers.push_back({Kind::line, shown_name(outline, kEstimator, e), e, years, fits.run});
  }
  plot.wide = true;
  return draw(plot);
}

Charts river_spreads(const FinishedStudy& study) {
  const Table& contrasts = study.summary.table("contrasts");
  const MeasureInfo& measure = info_of(main_measure(study));
  Charts charts;
  for (const Axis axis : {kDesign, kEstimator, kScenario}) {
    auto rows = contrast_rows(contrasts, axis, main_measure(study));
    std::erase_if(rows, [&](size_t row) { return !present(contrasts.number("river_q05", row)); });
    std::stable_sort(rows.begin(), rows.end(), [&](size_t a, size_t b) {
      return contrasts.number("difference", a) > contrasts.number("difference", b);
    });
    const Scale x = reaching({fmt::format("{}: change", measure.label), measure.style}, contrasts,
                             rows, {"river_q05", "river_q95", "lower95", "upper95"});
    for (const auto& panel : group_rows(
             rows, [&](size_t row) { return context_in(study.outline(), contrasts, row, axis); })) {
      RowChart chart{
          titled(fmt::format("Each {} against its baseline", kAxisNames[axis]), panel.key),
          x,
          {},
          {},
          0};
      for (const size_t row : panel.rows) {
        add_verdict_row(chart, contrasts, row, name_in(study.outline(), contrasts, row, axis),
                        "difference");
        Row& added = chart.rows.back();
        added.lower_quartile = std::exchange(added.low, contrasts.number("river_q05", row));
        added.upper_quartile = std::exchange(added.high, contrasts.number("river_q95", row));
      }
      charts.push_back(draw_capped(chart));
    }
  }
  return charts;
}

Charts harvest_against_goal(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  const Table& table = study.summary.table("management");
  const auto rivers = same_rivers(outline);
  auto cells = all_rows(table);
  std::erase_if(cells, [&](size_t row) { return table.text("estimator", row) == kYardstick; });
  Charts charts;
  for (const auto& river : group_rows(cells, [&](size_t row) {
         return shown_name(outline, kScenario, rivers[cell_of(outline, table, row)[kScenario]]);
       })) {
    Plot plot{river.key,
              reaching({info_of(kBelowGoal).label, Style::percent}, table, cells, {"below_goal"}),
              reaching({"Mean harvest (fish)", Style::fish}, table, cells, {"mean_harvest"})};
    for (const size_t row : river.rows) {
      const bool is_beaten = !table.text("beaten_by", row).empty();
      plot.layers.push_back({is_beaten ? Kind::crosses : Kind::points,
                             plot.layers.size() < kMostLines ? context_in(outline, table, row) : "",
                             static_cast<int>(plot.layers.size()),
                             {table.number("below_goal", row)},
                             {table.number("mean_harvest", row)}});
    }
    charts.push_back(draw(plot));
  }
  return charts;
}

}  // namespace runrecon::inline drawing
