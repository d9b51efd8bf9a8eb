

#include <algorithm>
#include <utility>

#include "estimators/fit_tables.hpp"
#include "results/report/pages.hpp"
#include "results/report/pages/fit_parts.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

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

void add_overview(Page& page, const Dataset& data, const Document& fit,
                  const std::vector<DataKind>& kinds) {
  const Table& residuals = fit.table("residuals");
  const auto& years = fit.table("runs").column("year").numbers;
  Timeline timeline{"Data in the fit", {}, years};
  for (const auto& kind : kinds) {
    for (const auto& series : kind.series)
      timeline.rows.push_back(
          {series.key, kind.colour, numbers_at(residuals, "year", series.rows)});
  }
  page.heading("What the estimates rest on");
  page.figure({draw(timeline), draw(implied_plot(data, fit, kinds))});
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
      const char* unit = column != nullptr && column->traits().in_fish ? "Fish" : "Observed value";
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

}  // namespace

std::string fit_report(const Dataset& data, const Document& fit, const std::string& command) {
  Page page("Run reconstruction: " + data.name, join(opening(fit), "\n"));
  page.figure({draw(run_plot(data, fit))});
  page.heading("Escapement, and every year's estimates");
  page.figure({draw(escapement_plot(data, fit))});
  page.table(fit.table("runs"));
  if (fit.has_table("forecast")) page.table(fit.table("forecast"));
  if (fit.has_table("tributaries")) {
    page.heading("Tributary goals");
    page.table(recent_tributaries(data));
  }
  if (const auto kinds = data_kinds(fit); !kinds.empty()) {
    add_overview(page, data, fit, kinds);
    add_fitted_values(page, data, fit, kinds);
    if (fit.has_table("drifts")) add_drifts(page, data, fit, kinds);
    add_residuals(page, data, fit, kinds);
    page.heading("Parameters and objective");
    if (fit.has_table("comparison")) page.table(fit.table("comparison"));
    page.table(without_columns(parameters_by_kind(fit), {"family", "of"}));
    page.table(fit.table("objective"));
  }
  add_notes_and_command(page, fit, command);
  return page.html();
}

}  // namespace runrecon
