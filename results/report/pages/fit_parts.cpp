#include "results/report/pages/fit_parts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/goal_status.hpp"
#include "estimators/details.hpp"
#include "estimators/fit_tables.hpp"

namespace runrecon::inline pages {
namespace {

using Kind = Layer::Kind;

constexpr int kGoalColour = 2;

/// A column of `whole_river` with its limits, and the main stem's part if that is less.
Plot estimate_plot(const std::string& title, const Document& fit, const std::string& column,
                   const std::string& limits) {
  const Table whole = whole_river(fit);
  const auto& years = whole.column("year").numbers;
  Plot plot{.title = title,
            .x = {"Year", Style::year},
            .y = {"Fish", Style::fish, {0}},
            .layers = {{Kind::band, "95% interval", kBlack, years,
                        whole.column(limits + "lower95").numbers,
                        whole.column(limits + "upper95").numbers},
                       {Kind::line, "estimate", kBlack, years, whole.column(column).numbers}},
            .wide = true};
  if (find_fact(fit, "unmonitored") != nullptr)
    plot.layers.push_back(
        {Kind::line, "main stem only", 1, years, fit.table("runs").column(column).numbers});
  return plot;
}

}  // namespace

std::vector<DataKind> data_kinds(const Document& fit) {
  if (!fit.has_table("residuals")) return {};
  const Table& residuals = fit.table("residuals");
  const std::vector<DataKind> usual{{{"weir"}, "Weirs", 0},
                                    {{"aerial"}, "Aerial surveys", 1},
                                    {{"run estimates"}, "Run estimates", 3},
                                    {{"fishery"}, "Commercial fishery", 4}};
  auto groups = group_by(residuals, "component");
  std::vector<DataKind> kinds;
  std::vector<int> spare{4, 3, 0, 1, 6, 5};
  for (const auto& kind : usual) {
    const auto found = std::find_if(groups.begin(), groups.end(),
                                    [&](const RowGroup& one) { return one.key == kind.group.key; });
    if (found == groups.end()) continue;
    kinds.push_back({*found, kind.title, kind.colour});
    std::erase(spare, kind.colour);
    groups.erase(found);
  }
  for (const auto& group : groups) {
    DataKind& kind = kinds.emplace_back(DataKind{group, group.key.empty() ? "counts" : group.key});
    if (kind.title[0] >= 'a' && kind.title[0] <= 'z') kind.title[0] += 'A' - 'a';
    if (spare.empty()) continue;
    kind.colour = spare.back();
    spare.pop_back();
  }
  for (auto& kind : kinds) {
    kind.series =
        group_rows(kind.group.rows, [&](size_t row) { return residuals.text("series", row); });
    for (auto& series : kind.series) {
      const std::string& label = residuals.text("label", series.rows[0]);
      if (!label.empty()) series.key = label;
    }
  }
  return kinds;
}

Scale year_axis(const Dataset& data) {
  return {"Year", Style::year, {1.0 * data.years.front(), 1.0 * data.years.back()}};
}

Plot run_plot(const Dataset& data, const Document& fit) {
  Plot plot = estimate_plot("Total run", fit, "run", "");
  const Layer estimate = plot.layers[1];
  const auto is_used = [&](const Series& series) {
    if (!fit.has_table("residuals")) return !series.on_request;
    const auto& fitted = fit.table("residuals").column("series").texts;
    return std::count(fitted.begin(), fitted.end(), series.name) > 0;
  };
  int colour = 3;
  for (const auto& series : data.series) {
    if (series.role != Role::run_estimate || !is_used(series)) continue;
    Layer bars{Kind::whiskers, "", colour, estimate.x};
    for (size_t y = 0; y < series.sd.size(); ++y) {
      bars.y.push_back(std::max(series.value[y] - kZ95 * series.sd[y], 0.0));
      bars.upper.push_back(series.value[y] + kZ95 * series.sd[y]);
    }
    if (!bars.y.empty()) plot.layers.push_back(bars);
    plot.layers.push_back({Kind::points, series.label, colour++, estimate.x, series.value});
  }
  const Column& basis = fit.table("runs").columns.back();
  Layer interpolated{Kind::rings, "interpolated", kBlack};
  for (size_t y = 0; basis.name == "basis" && y < basis.size(); ++y) {
    if (basis.texts[y] != "interpolated") continue;
    interpolated.x.push_back(estimate.x[y]);
    interpolated.y.push_back(estimate.y[y]);
  }
  if (!interpolated.x.empty()) plot.layers.push_back(interpolated);
  return plot;
}

Plot escapement_plot(const Dataset& data, const Document& fit) {
  Plot plot = estimate_plot("Escapement", fit, "escapement", "escapement_");
  if (data.goal) {
    plot.layers.insert(plot.layers.begin(),
                       {Kind::band, "escapement goal", kGoalColour, year_axis(data).include,
                        std::vector(2, data.goal->lower), std::vector(2, data.goal->upper)});
  }
  return plot;
}

Plot implied_plot(const Dataset& data, const Document& fit, const std::vector<DataKind>& kinds) {
  const Table& residuals = fit.table("residuals");
  const Table main_stem = whole_river({.tables = {fit.table("runs")}});
  const auto column = [&](const char* name) { return main_stem.column(name).numbers; };
  Plot plot{find_fact(fit, "unmonitored") != nullptr
                ? "Main-stem escapement that each project implies"
                : "Escapement that each project implies",
            year_axis(data),
            {"Escapement (fish)", Style::fish, {0}}};
  for (auto kind = kinds.rbegin(); kind != kinds.rend(); ++kind) {
    const auto implied = numbers_at(residuals, "implied_escapement", kind->group.rows);
    if (!present(implied[0])) continue;
    plot.layers.push_back({Kind::points, kind->title, kind->colour,
                           numbers_at(residuals, "year", kind->group.rows), implied});
  }
  plot.layers.push_back({Kind::band, "95% interval", kBlack, column("year"),
                         column("escapement_lower95"), column("escapement_upper95")});
  plot.layers.push_back({Kind::line, "estimate", kBlack, column("year"), column("escapement")});
  return plot;
}

RowChart leave_out_chart(const Table& cases, const std::vector<std::string>& labels) {
  RowChart chart{.title = "The last run with some data left out, and its 95% interval",
                 .x = {"Run (fish)", Style::fish},
                 .reference = cases.number("last_run", 0),
                 .wide = true};
  for (const size_t row : all_rows(cases)) {
    chart.rows.push_back({labels[row], row == 0 ? kBlack : 0, cases.number("lower95", row),
                          cases.number("last_run", row), cases.number("upper95", row)});
  }
  return chart;
}

Table recent_tributaries(const Dataset& data) {
  constexpr int kYears = 5;
  const int first = std::max(data.year_count() - kYears, 0);
  Table table{
      "tributaries", tributaries_sentence(data), {{"project", Style::text}, {"goal", Style::text}}};
  // The last year comes first, so that a narrow screen shows it.
  for (int y = data.year_count() - 1; y >= first; --y)
    table.columns.push_back({std::to_string(data.years[y]), Style::text});
  const auto shown = [](double fish) { return format_number(fish, Style::general); };
  for (const auto& series : data.series) {
    if (!series.goal) continue;
    const EscapementGoal& goal = *series.goal;
    const bool bounded = present(goal.lower);
    std::vector<Cell> row{series.label,
                          bounded ? shown(goal.lower) + " to " + shown(goal.upper) : "not given"};
    for (int y = data.year_count() - 1; y >= first; --y) {
      const double count = series.value[y];
      const std::string status = goal_status(count, goal);
      row.emplace_back(!present(count) ? status : shown(count) + (bounded ? ", " + status : ""));
    }
    table.add_row(row);
  }
  return table;
}

void add_notes_and_command(Page& page, const Document& document, const std::string& command) {
  page.heading("Notes");
  page.notes(document.notes);
  page.paragraph("This command makes the report again:");
  page.code(command);
}

}  // namespace runrecon::inline pages
