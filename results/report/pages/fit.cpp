#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "estimators/cautions.hpp"
#include "estimators/details.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/pages.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

// Black and grey are the model's estimates and their intervals. Each kind of data has a colour.
constexpr int kGoalColour = 2;

bool is_interpolated(const Table& runs, size_t row) {
  const Column& basis = runs.columns.back();
  return basis.name == "basis" && basis.texts[row] == "interpolated";
}

bool has_totals(const Document& fit) { return find_fact(fit, "unmonitored") != nullptr; }

/// The last year's run and escapement, from the columns whose names start with `prefix`.
std::string last_fish(const Table& runs, const std::string& prefix) {
  const size_t last = runs.rows() - 1;
  const auto fish = [&](const char* name) {
    return with_thousands(runs.number(prefix + name, last));
  };
  std::string text = fish("run") + " fish";
  if (present(runs.number(prefix + "lower95", last)))
    text += fmt::format(" (95% interval {} to {})", fish("lower95"), fish("upper95"));
  return text + ", and the escapement " + fish("escapement");
}

std::string answer(const Dataset& data, const Document& fit) {
  const Table& runs = fit.table("runs");
  const size_t last = runs.rows() - 1;
  if (!present(runs.number("escapement", last)))
    return fmt::format("There is no estimate for {}. {}", data.years.back(), fit.lead[0]);
  std::string text = fmt::format("The {} {} was {}", data.years.back(),
                                 has_totals(fit) ? "main-stem run" : "run", last_fish(runs, ""));
  if (has_totals(fit)) {
    text += ". With " + std::get<std::string>(find_fact(fit, "unmonitored")->value) +
            ", the total run " +
            (present(runs.number("total_escapement", last)) ? "was " + last_fish(runs, "total_")
                                                            : "is unknown");
  }
  text += ".";
  if (is_interpolated(runs, last))
    text += " That year has no data of its own: its run is carried on from earlier years.";
  if (const std::string goal = goal_sentences(data, fit); !goal.empty()) text += " " + goal;
  // A fit that went wrong says so first.
  const bool converged = std::get<std::string>(find_fact(fit, "status")->value) == "converged";
  return converged ? text + " " + fit.lead[0] : fit.lead[0] + " " + text;
}

/// One kind of data in the fit, with its rows of the table `residuals`.
struct DataKind {
  RowGroup group;
  std::string title;
  int colour = kGrey;
  std::vector<RowGroup> series;  ///< by label
};

/// Weirs first. The usual kinds have the same colour in every report.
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

std::vector<std::string> run_charts(const Dataset& data, const Document& fit,
                                    const std::vector<DataKind>& kinds) {
  const Table& runs = fit.table("runs");
  const auto& years = runs.column("year").numbers;
  const auto& run = runs.column("run").numbers;
  const auto& escapement = runs.column("escapement").numbers;
  Layer band{Kind::band,
             "95% interval",
             kBlack,
             years,
             runs.column("lower95").numbers,
             runs.column("upper95").numbers};
  Plot of_run{has_totals(fit) ? "Main-stem run" : "Total run",
              {"Year", Style::year},
              {"Run (fish)", Style::fish, {0}},
              {band, {Kind::line, "estimate", kBlack, years, run}}};
  const auto is_shown = [&](const Series& series) {
    if (kinds.empty()) return !series.on_request;
    const auto& fitted = fit.table("residuals").column("series").texts;
    return std::count(fitted.begin(), fitted.end(), series.name) > 0;
  };
  for (const auto& series : data.series) {
    if (series.role == Role::run_estimate && is_shown(series))
      of_run.layers.push_back({Kind::points, series.label, 3, years, series.value});
  }
  Layer interpolated{Kind::points, "interpolated", kBlack};
  for (size_t y = 0; y < years.size(); ++y) {
    if (!is_interpolated(runs, y)) continue;
    interpolated.x.push_back(years[y]);
    interpolated.y.push_back(run[y]);
  }
  if (!interpolated.x.empty()) of_run.layers.push_back(interpolated);
  for (size_t y = 0; y < years.size(); ++y) {
    band.y[y] = std::max(band.y[y] - (run[y] - escapement[y]), 0.0);
    band.upper[y] -= run[y] - escapement[y];
  }
  Plot of_escapement{has_totals(fit) ? "Main-stem escapement" : "Escapement",
                     of_run.x,
                     {"Escapement (fish)", Style::fish, {0}},
                     {band, {Kind::line, "estimate", kBlack, years, escapement}}};
  if (has_totals(fit)) {
    of_run.layers.push_back({Kind::line, "total", 1, years, runs.column("total_run").numbers});
    of_escapement.layers.push_back(
        {Kind::line, "total", 1, years, runs.column("total_escapement").numbers});
  }
  if (data.goal) {
    of_escapement.layers.insert(of_escapement.layers.begin(),
                                {Kind::band,
                                 "escapement goal",
                                 kGoalColour,
                                 {years.front(), years.back()},
                                 {data.goal->lower, data.goal->lower},
                                 {data.goal->upper, data.goal->upper}});
  }
  return {draw(of_run), draw(of_escapement)};
}

/// A value for every year, so that a line breaks where the series did not run.
std::vector<double> by_year(const Dataset& data, const std::vector<double>& years,
                            const std::vector<double>& values) {
  std::vector<double> spread(data.years.size(), kMissing);
  for (size_t i = 0; i < years.size(); ++i) {
    double& total = spread[std::lower_bound(data.years.begin(), data.years.end(), years[i]) -
                           data.years.begin()];
    total = or_zero(total) + values[i];
  }
  return spread;
}

Scale year_axis(const Dataset& data) {
  return {"Year", Style::year, {1.0 * data.years.front(), 1.0 * data.years.back()}};
}

void add_overview(Page& page, const Dataset& data, const Document& fit,
                  const std::vector<DataKind>& kinds) {
  const Table& residuals = fit.table("residuals");
  const auto& years = fit.table("runs").column("year").numbers;
  Timeline timeline{"Data in the fit", {}, years};
  Plot implied{"Escapement that each project implies",
               year_axis(data),
               {"Escapement (fish)", Style::fish, {0}}};
  for (const auto& kind : kinds) {
    for (const auto& series : kind.series)
      timeline.rows.push_back(
          {series.key, kind.colour, numbers_at(residuals, "year", series.rows)});
    const auto escapements = numbers_at(residuals, "implied_escapement", kind.group.rows);
    if (!present(escapements[0])) continue;
    implied.layers.insert(implied.layers.begin(),
                          {Kind::points, kind.title, kind.colour,
                           numbers_at(residuals, "year", kind.group.rows), escapements});
  }
  implied.layers.push_back(
      {Kind::line, "estimate", kBlack, years, fit.table("runs").column("escapement").numbers});
  page.heading("What the estimates rest on");
  page.figure({draw(timeline), draw(implied)});
}

void add_fitted_values(Page& page, const Dataset& data, const Document& fit,
                       const std::vector<DataKind>& kinds) {
  // A figure of up to this many charts is shown whole.
  constexpr size_t kUnfolded = 12;
  const Table& residuals = fit.table("residuals");
  const auto& all_years = fit.table("runs").column("year").numbers;
  page.heading("Observed and fitted");
  std::vector<std::string> charts;
  size_t drawn = 0;
  for (const auto& kind : kinds) {
    for (const auto& series : kind.series) {
      const auto years = numbers_at(residuals, "year", series.rows);
      const Series* column = data.find(residuals.text("series", series.rows[0]));
      const bool is_index = column != nullptr && column->role == Role::run_index;
      const char* unit = series.key.starts_with("CPUE") ? "CPUE" : is_index ? "Index" : "Fish";
      const auto values = [&](const char* name) {
        return by_year(data, years, numbers_at(residuals, name, series.rows));
      };
      charts.push_back(
          draw(Plot{series.key,
                    year_axis(data),
                    {unit, Style::general, {0}},
                    {{Kind::line, "fitted", kBlack, all_years, values("fitted")},
                     {Kind::points, "observed", kind.colour, all_years, values("observed")}}}));
      if (++drawn <= kMostCharts && charts.size() == kUnfolded)
        page.figure(std::exchange(charts, {}));
    }
  }
  if (!charts.empty()) page.figure(charts);
}

void add_residuals(Page& page, const Dataset& data, const Document& fit,
                   const std::vector<DataKind>& kinds) {
  const Table& residuals = fit.table("residuals");
  std::vector<std::string> charts;
  charts.reserve(kinds.size());
  for (const auto& kind : kinds) {
    charts.push_back(
        draw(Plot{kind.title,
                  year_axis(data),
                  {"Standard deviations", Style::general, {-3, 3}},
                  {{Kind::points, "", kind.colour, numbers_at(residuals, "year", kind.group.rows),
                    numbers_at(residuals, "standardised", kind.group.rows)}},
                  0}));
  }
  page.heading("Residuals");
  page.paragraph("Points above zero were observed higher than the model expects.");
  page.figure(charts);
}

/// A value on the log scale as a change in percent, with its 95% band.
Plot effect_plot(const std::string& title, const Dataset& data, const Table& table,
                 const char* column, const std::vector<size_t>& rows) {
  Layer band{Kind::band, "", kBlack, numbers_at(table, "year", rows)};
  Layer line{Kind::line, "", kBlack, band.x};
  for (const size_t row : rows) {
    const double margin = kZ95 * table.number("se", row);
    line.y.push_back(std::expm1(table.number(column, row)));
    band.y.push_back(std::expm1(table.number(column, row) - margin));
    band.upper.push_back(std::expm1(table.number(column, row) + margin));
  }
  return {
      title, year_axis(data), {"Against the usual", Style::percent, {-0.5, 1}}, {band, line}, 0};
}

void add_drifts(Page& page, const Dataset& data, const Document& fit,
                const std::vector<DataKind>& kinds) {
  const Table& effects = fit.table("year_effects");
  std::vector<std::string> charts;
  for (const auto& effect : group_by(effects, "effect")) {
    const char* title = effect.key == "survey_effect" ? "The year's aerial survey conditions"
                                                      : "Drift of all monitored stocks together";
    charts.push_back(draw(effect_plot(title, data, effects, "estimate", effect.rows)));
  }
  const Table& drifts = fit.table("drifts");
  const auto all_series = group_by(drifts, "series");
  for (const auto& kind : kinds) {
    for (const auto& series : all_series) {
      if (drifts.text("component", series.rows[0]) != kind.group.key) continue;
      const std::string& label = drifts.text("label", series.rows[0]);
      charts.push_back(draw(effect_plot("Drift: " + (label.empty() ? series.key : label), data,
                                        drifts, "drift", series.rows)));
    }
  }
  if (charts.empty()) return;
  page.heading("Drifts and survey conditions");
  page.paragraph(
      "Above zero, an index saw more than its usual share of the fish. The bands are 95% "
      "intervals at the estimated variances.");
  page.figure(charts);
}

/// The table `parameters`, with the name of the project that each belongs to.
Table named_parameters(const Document& fit) {
  const Table& residuals = fit.table("residuals");
  std::map<std::string, std::string> labels;
  for (size_t row = 0; row < residuals.rows(); ++row)
    labels["[" + residuals.text("series", row) + "]"] = residuals.text("label", row);
  Table table = fit.table("parameters");
  Column projects{"of", Style::text};
  for (const auto& name : table.column("parameter").texts)
    projects.texts.push_back(labels[name.substr(name.find('['))]);
  table.columns.insert(table.columns.begin() + 1, std::move(projects));
  return table;
}

}  // namespace

std::string fit_report(const Dataset& data, const Document& fit, const std::string& command) {
  Page page("Run reconstruction: " + data.name, answer(data, fit));
  page.notes(fit.notes);
  const auto kinds = data_kinds(fit);
  page.heading("Run and escapement");
  page.paragraph(
      "Intervals and chances take the model to be right. They are too sure where the monitored "
      "stocks stray from the rest by more than it allows.");
  page.figure(run_charts(data, fit, kinds));
  if (has_totals(fit)) page.paragraph(fit.lead[1] + " " + fit.lead[2]);
  page.table(fit.table("runs"));
  if (fit.has_table("forecast")) page.table(fit.table("forecast"));
  if (!kinds.empty()) {
    add_overview(page, data, fit, kinds);
    add_fitted_values(page, data, fit, kinds);
    if (fit.has_table("drifts")) add_drifts(page, data, fit, kinds);
    add_residuals(page, data, fit, kinds);
    page.heading("Parameters and objective");
    std::vector<std::string> rest(fit.lead.begin() + (has_totals(fit) ? 3 : 1), fit.lead.end());
    std::erase(rest, goal_sentences(data, fit));
    page.paragraph(join(rest, " "));
    if (fit.has_table("comparison")) page.table(fit.table("comparison"));
    page.table(fit.table("objective"));
    page.table(named_parameters(fit));
  }
  page.heading("Repeat this fit");
  page.code(command);
  return page.html();
}

}  // namespace runrecon
