#include "results/report/study_charts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/fit.hpp"
#include "results/report/chart.hpp"
#include "results/report/headline.hpp"
#include "results/report/rows.hpp"
#include "simulation/measures.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

constexpr size_t kMostRows = 150;
constexpr size_t kMostLines = 14;

std::string titled(const std::string& title, const std::string& context) {
  return context.empty() ? title : title + ": " + context;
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
         return context_of(outline, by_year, row, kEstimator);
       })) {
    Plot plot = base;
    plot.title = panel.key.empty() ? base.y.label : panel.key;
    auto lines = group_rows(panel.rows, [&](size_t row) { return by_year.text("estimator", row); });
    if (lines.size() > kMostLines) {
      lines.resize(kMostLines);
      plot.title += fmt::format(" (the first {} estimators)", kMostLines);
    }
    for (const auto& line : lines) {
      plot.layers.push_back({Kind::line, line.key, static_cast<int>(plot.layers.size()),
                             numbers_at(by_year, "year", line.rows),
                             numbers_at(by_year, column, line.rows)});
    }
    if (!base.strip_label.empty()) plot.strip = numbers_at(by_year, "projects", lines[0].rows);
    charts.push_back(draw(plot));
  }
  return charts;
}

RowChart verdict_chart(const std::string& title, const Scale& x) {
  return {title, x, {}, {{"better", 0}, {"worse", 1}, {"not distinguishable", kGrey}}, 0};
}

Row verdict_row(const Table& table, size_t row, const std::string& label, const char* column) {
  const std::string& verdict = table.text("verdict", row);
  return {label,
          verdict == "better"  ? 0
          : verdict == "worse" ? 1
                               : kGrey,
          table.number("lower95", row), table.number(column, row), table.number("upper95", row)};
}

std::string draw_capped(RowChart chart) {
  if (chart.rows.size() > kMostRows) {
    chart.rows.resize(kMostRows);
    chart.title += fmt::format(" (the first {} rows)", kMostRows);
  }
  return draw(chart);
}

/// One sweep: a curve if its values are numbers, and otherwise a row for each value.
std::string sweep_chart(const Outline& outline, const Table& overall, Axis axis,
                        const std::string& sweep) {
  const auto level_of = [&](size_t row) -> const Level& {
    return outline.levels[axis][outline.cell(static_cast<int>(row))[axis]];
  };
  auto rows = all_rows(overall);
  std::erase_if(rows, [&](size_t row) { return level_of(row).sweep != sweep; });
  const auto value_of = [&](size_t row) {
    return parse_number(level_of(row).sweep_value).value_or(kMissing);
  };
  const bool numeric =
      std::all_of(rows.begin(), rows.end(), [&](size_t row) { return present(value_of(row)); });
  if (numeric)
    std::stable_sort(rows.begin(), rows.end(),
                     [&](size_t a, size_t b) { return value_of(a) < value_of(b); });
  const std::string& key = level_of(rows[0]).sweep_key;
  Plot plot{sweep, {key}, {"Mean NRMSE", Style::decimal, {0}}};
  RowChart chart{sweep + ": " + key, {"Mean NRMSE", Style::decimal}};
  int colour = 0;
  for (const auto& line :
       group_rows(rows, [&](size_t row) { return context_of(outline, overall, row, axis); })) {
    if (static_cast<size_t>(colour) == kMostLines) break;
    Layer whiskers{Kind::whiskers, "", colour};
    const auto means = numbers_at(overall, "nrmse", line.rows);
    for (const size_t row : line.rows) {
      const double mean = overall.number("nrmse", row);
      const double margin = kZ95 * overall.number("nrmse_mcse", row);
      whiskers.x.push_back(value_of(row));
      whiskers.y.push_back(mean - margin);
      whiskers.upper.push_back(mean + margin);
      chart.rows.push_back({level_of(row).sweep_value, colour, mean - margin, mean, mean + margin});
    }
    plot.layers.insert(plot.layers.end(), {whiskers,
                                           {Kind::line, line.key, colour, whiskers.x, means},
                                           {Kind::points, "", colour, whiskers.x, means}});
    if (!line.key.empty()) chart.legend.emplace_back(line.key, colour);
    ++colour;
  }
  return numeric ? draw(plot) : draw_capped(chart);
}

}  // namespace

Charts nrmse_boxes(const Outline& outline, const Table& overall) {
  RowChart base{.x = {"NRMSE", Style::decimal, overall.column("nrmse_q975").numbers}};
  base.x.include.push_back(0);
  const bool by_design = outline.count(kDesign) > 1;
  for (int e = 0; e < outline.count(kEstimator) && by_design; ++e)
    base.legend.emplace_back(outline.levels[kEstimator][e].name, e);
  Charts charts;
  for (const auto& scenario : group_by(overall, "scenario")) {
    RowChart chart = base;
    chart.title = titled(scenario.key, by_design ? "" : outline.levels[kDesign][0].name);
    for (const size_t row : scenario.rows) {
      const int estimator = outline.cell(static_cast<int>(row))[kEstimator];
      const std::string label = !by_design       ? overall.text("estimator", row)
                                : estimator == 0 ? overall.text("design", row)
                                                 : "";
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

Charts paired_differences(const Outline& outline, const Table& contrasts, Axis axis) {
  const bool one_alternative = outline.count(axis) == 2;
  Charts charts;
  for (const auto& measure : kMeasureInfo) {
    auto rows = all_rows(contrasts);
    std::erase_if(rows, [&](size_t row) {
      return contrasts.text("compared", row) != kAxisNames[axis] ||
             contrasts.text("measure", row) != measure.name;
    });
    if (rows.empty()) continue;
    const auto name_of = [&](size_t row) { return contrasts.text(kAxisNames[axis], row); };
    const auto context = [&](size_t row) { return context_of(outline, contrasts, row, axis); };
    const auto baselines =
        group_rows(rows, [&](size_t row) { return contrasts.text("baseline", row); });
    Scale x{"Difference from " + (baselines.size() == 1 ? baselines[0].key : "its baseline"),
            measure.style};
    for (const char* end : {"lower95", "upper95"}) {
      const auto ends = numbers_at(contrasts, end, rows);
      x.include.insert(x.include.end(), ends.begin(), ends.end());
    }
    for (const auto& panel : group_rows(
             rows, [&](size_t row) { return one_alternative ? name_of(row) : context(row); })) {
      RowChart chart = verdict_chart(titled(measure.label, panel.key), x);
      for (const size_t row : panel.rows) {
        const std::string label =
            one_alternative && !context(row).empty() ? context(row) : name_of(row);
        chart.rows.push_back(verdict_row(contrasts, row, label, "difference"));
      }
      charts.push_back(draw_capped(chart));
    }
  }
  return charts;
}

Charts project_ranking(const Outline& outline, const Table& ranking) {
  Charts charts;
  for (const auto& panel : group_rows(all_rows(ranking), [&](size_t row) {
         return context_of(outline, ranking, row, kDesign);
       })) {
    RowChart chart =
        verdict_chart(titled("Without each project", panel.key), {"Added NRMSE", Style::decimal});
    for (const size_t row : panel.rows)
      chart.rows.push_back(verdict_row(ranking, row, ranking.text("project", row), "added_nrmse"));
    charts.push_back(draw_capped(chart));
  }
  return charts;
}

Charts sweeps(const Outline& outline, const Table& overall) {
  Charts charts;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    std::string last;
    for (const auto& level : outline.levels[axis]) {
      // A sweep over single projects is shown as the ranking.
      if (level.sweep.empty() || level.sweep == last || !level.dropped_project.empty()) continue;
      charts.push_back(sweep_chart(outline, overall, axis, last = level.sweep));
    }
  }
  return charts;
}

Charts example_replicates(const ResultSource& results) {
  const Outline& outline = results.outline();
  const int shown = std::min(3, results.replicates());
  const std::vector<double> years(outline.years.begin(), outline.years.end());
  const auto& designs = outline.levels[kDesign];
  int design = 0;
  while (design + 1 < outline.count(kDesign) && designs[design].compare_with != design) ++design;
  Charts charts;
  for (int s = 0; s < std::min(outline.count(kScenario), 4); ++s) {
    for (int r = 0; r < shown; ++r) {
      const auto of_replicate = [&](const std::vector<double>& all) {
        const auto width = static_cast<std::ptrdiff_t>(years.size());
        return std::vector(all.begin() + r * width, all.begin() + (r + 1) * width);
      };
      Plot plot{fmt::format("{} / {}, replicate {}", outline.levels[kScenario][s].name,
                            designs[design].name, results.first() + r),
                {"Year", Style::year},
                {"Run (fish)", Style::fish, {0}},
                {{Kind::line, "truth", kBlack, years,
                  of_replicate(
                      results.read_cell(outline.index_of({s, design, 0}), 0, shown).truth.run)}}};
      for (int e = 0; e < std::min<int>(outline.count(kEstimator), kMostLines); ++e) {
        const FitResults fits = results.read_cell(outline.index_of({s, design, e}), 0, shown).fits;
        if (!is_scored(static_cast<Status>(fits.status[r]))) continue;
        plot.layers.push_back(
            {Kind::line, outline.levels[kEstimator][e].name, e, years, of_replicate(fits.run)});
      }
      charts.push_back(draw(plot));
    }
  }
  return charts;
}

}  // namespace runrecon
