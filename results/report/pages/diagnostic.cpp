#include <algorithm>

#include "estimators/fit_tables.hpp"
#include "results/report/pages.hpp"
#include "results/report/pages/fit_parts.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;
using Charts = std::vector<std::string>;

/// The runs of each group of rows. The first group is the one that the others are held against.
Plot run_lines(const std::string& title, const Table& runs, const std::string& column) {
  constexpr int kMostNamed = 8;
  Plot plot{.title = title,
            .x = {"Year", Style::year},
            .y = {"Run (fish)", Style::fish, {0}},
            .wide = true};
  const auto groups = group_by(runs, column);
  for (int i = static_cast<int>(groups.size()) - 1; i >= 0; --i) {
    const int colour = i == 0 ? kBlack : i < kMostNamed ? i - 1 : kGrey;
    const std::string name = i < kMostNamed    ? column + " " + groups[i].key
                             : i == kMostNamed ? "the rest"
                                               : "";
    plot.layers.push_back({Kind::line, name, colour, numbers_at(runs, "year", groups[i].rows),
                           numbers_at(runs, "run", groups[i].rows)});
  }
  return plot;
}

Charts starts_charts(const Document& document) {
  if (document.table("solutions").rows() < 2) return {};
  const Table& starts = document.table("starts");
  const auto& objective = starts.column("nll").numbers;
  // Without a least range, rounding in one solution would look like several.
  const Plot objectives{
      "Objective reached from each start",
      {"Starting run (fish)", Style::fish},
      {"Negative log-likelihood", Style::general, {objective[0] - 0.5, objective[0] + 0.5}},
      {{Kind::points, "", 0, starts.column("start_run").numbers, objective}}};
  return {draw(run_lines("Distinct solutions", document.table("runs"), "solution")),
          draw(objectives)};
}

Charts profile_charts(const Document& document) {
  const Table& curves = document.table("curves");
  const Table& intervals = document.table("intervals");
  Charts charts;
  Layer band{Kind::band, "profile interval", 0};
  std::vector<size_t> run_rows;
  size_t row = 0;
  for (const auto& curve : group_by(curves, "parameter")) {
    const auto rise = numbers_at(curves, "delta_nll", curve.rows);
    charts.push_back(
        draw(Plot{curve.key,
                  {curve.key},
                  {"Rise in objective", Style::general, {0}},
                  {{Kind::band,
                    "interval",
                    0,
                    {intervals.number("lower", row), intervals.number("upper", row)},
                    {0, 0},
                    std::vector(2, *std::max_element(rise.begin(), rise.end()))},
                   {Kind::line, "profile", 0, numbers_at(curves, "value", curve.rows), rise}}}));
    if (present(intervals.number("year", row))) run_rows.push_back(row);
    ++row;
  }
  if (run_rows.size() < 2) return charts;
  const auto of_runs = [&](const char* name) { return numbers_at(intervals, name, run_rows); };
  band.x = of_runs("year");
  band.y = of_runs("lower");
  band.upper = of_runs("upper");
  charts.insert(
      charts.begin(),
      draw(Plot{.title = "Profile and Wald intervals",
                .x = {"Year", Style::year},
                .y = {"Run (fish)", Style::fish, {0}},
                .layers = {band,
                           {Kind::line, "estimate", 0, band.x, of_runs("estimate")},
                           {Kind::dashed, "Wald limits", 1, band.x, of_runs("wald_lower")},
                           {Kind::dashed, "", 1, band.x, of_runs("wald_upper")}},
                .wide = true}));
  return charts;
}

Charts retro_charts(const Document& document) {
  const Table& peels = document.table("peels");
  const auto& last_years = peels.column("last_year").numbers;
  Plot runs = run_lines("Runs with the last years peeled off", document.table("runs"), "peel");
  runs.layers.push_back(
      {Kind::points, "a peel's last year", kBlack, last_years, peels.column("run").numbers});
  const Plot differences{
      "Last-year estimate against today's",
      {"Last year of the peel", Style::year},
      {"Relative difference", Style::percent, {-0.05, 0.05}},
      {{Kind::points, "", 0, last_years, peels.column("relative_difference").numbers}},
      0};
  return {draw(runs), draw(differences)};
}

/// Black is the fit to all the data, and blue a fit without some of them.
Charts leave_out_charts(const Document& document) {
  const Table& runs = document.table("runs");
  const auto case_of = [&](size_t row) {
    return runs.text("kind", row) + "\n" + runs.text("case", row);
  };
  std::vector<Plot> plots;
  for (const auto& line : group_rows(all_rows(runs), case_of)) {
    const std::string& kind = runs.text("kind", line.rows[0]);
    if (kind == "all data") continue;
    // The projects come first, and share one chart.
    if (kind != "project" || plots.empty()) {
      plots.push_back(
          {kind == "project" ? "Without each project in turn" : runs.text("label", line.rows[0]),
           {"Year", Style::year},
           {"Change in run", Style::percent, {-0.1, 0.1}},
           {},
           0});
    }
    plots.back().layers.push_back({Kind::line, "", 0, numbers_at(runs, "year", line.rows),
                                   numbers_at(runs, "change", line.rows)});
  }
  Charts charts{draw(leave_out_chart(document.table("cases"), case_labels(document)))};
  for (const auto& plot : plots) charts.push_back(draw(plot));
  return charts;
}

Charts cross_validation_charts(const Document& document) {
  const Table& predictions = document.table("predictions");
  Charts charts;
  for (const auto& kind : group_by(predictions, "kind")) {
    charts.push_back(draw(Plot{"Left out: " + kind.key,
                               {"Year", Style::year},
                               {"ln(predicted / observed)", Style::general, {-0.5, 0.5}},
                               {{Kind::points, "", 0, numbers_at(predictions, "year", kind.rows),
                                 numbers_at(predictions, "log_error", kind.rows)}},
                               0}));
  }
  return charts;
}

}  // namespace

std::string diagnostic_report(const std::string& kind, const Document& diagnostic,
                              const std::string& command) {
  Page page("Diagnostic: " + kind, join(opening(diagnostic), "\n"));
  const Charts charts = kind == "starts"           ? starts_charts(diagnostic)
                        : kind == "profile"        ? profile_charts(diagnostic)
                        : kind == "cross-validate" ? cross_validation_charts(diagnostic)
                        : kind == "retro"          ? retro_charts(diagnostic)
                                                   : leave_out_charts(diagnostic);
  const auto rest = charts.begin() + (charts.empty() || kind == "cross-validate" ? 0 : 1);
  if (rest != charts.begin()) page.figure({charts.front()});
  Table table = diagnostic.tables.front();
  if (kind == "leave-out") {
    table.columns.erase(table.columns.begin());
    table.columns.front().texts = case_labels(diagnostic);
  }
  page.table(table);
  if (rest != charts.end()) page.figure({rest, charts.end()});
  add_notes_and_command(page, diagnostic, command);
  return page.html();
}

}  // namespace runrecon
