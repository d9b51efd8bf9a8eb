#include <fmt/format.h>

#include <algorithm>

#include "results/report/chart.hpp"
#include "results/report/page.hpp"
#include "results/report/pages.hpp"
#include "results/report/rows.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

std::string answer(const Dataset& data, const Document& fit) {
  const Table& runs = fit.table("runs");
  const size_t last = runs.rows() - 1;
  const auto fish = [&](const char* column) { return with_thousands(runs.number(column, last)); };
  const double escapement = runs.number("escapement", last);
  if (!present(escapement))
    return fmt::format("{} There is no estimate for {}.", fit.lead[0], data.years.back());
  std::string text = fmt::format("The {} run was {} fish", data.years.back(), fish("run"));
  if (present(runs.number("lower95", last)))
    text += fmt::format(" (95% interval {} to {})", fish("lower95"), fish("upper95"));
  text += ", and the escapement " + fish("escapement");
  if (data.goal) {
    text += fmt::format(", {} the goal of {} to {}",
                        escapement < data.goal->lower   ? "below"
                        : escapement > data.goal->upper ? "above"
                                                        : "within",
                        with_thousands(data.goal->lower), with_thousands(data.goal->upper));
  }
  return fit.lead[0] + " " + text + ".";
}

std::vector<std::string> run_charts(const Dataset& data, const Document& fit) {
  const Table& runs = fit.table("runs");
  const auto& years = runs.column("year").numbers;
  const auto& run = runs.column("run").numbers;
  const auto& escapement = runs.column("escapement").numbers;
  Layer band{Kind::band,
             "95% interval",
             0,
             years,
             runs.column("lower95").numbers,
             runs.column("upper95").numbers};
  Plot of_run{"Total run",
              {"Year", Style::year},
              {"Run (fish)", Style::fish, {0}},
              {band, {Kind::line, "estimate", 0, years, run}}};
  for (const auto& series : data.series) {
    if (series.role == Role::run_estimate)
      of_run.layers.push_back({Kind::points, series.label, 1, years, series.value});
  }
  for (size_t y = 0; y < years.size(); ++y) {
    band.y[y] -= run[y] - escapement[y];
    band.upper[y] -= run[y] - escapement[y];
  }
  Plot of_escapement{"Escapement",
                     of_run.x,
                     {"Escapement (fish)", Style::fish, {0}},
                     {band, {Kind::line, "estimate", 0, years, escapement}}};
  if (data.goal) {
    of_escapement.layers.insert(of_escapement.layers.begin(),
                                {Kind::band,
                                 "escapement goal",
                                 4,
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

void add_series_figures(Page& page, const Dataset& data, const Document& fit) {
  const Table& residuals = fit.table("residuals");
  const auto& all_years = fit.table("runs").column("year").numbers;
  const Scale year_axis{"Year", Style::year, {all_years.front(), all_years.back()}};
  Timeline timeline{"Data in the fit", {}, all_years};
  Plot implied{
      "Escapement that each project implies", year_axis, {"Escapement (fish)", Style::fish, {0}}};
  std::vector<std::string> fitted;
  std::vector<std::string> standardised;
  int colour = 0;
  for (const auto& component : group_by(residuals, "component")) {
    const auto column = [&](const char* name, const RowGroup& group) {
      return numbers_at(residuals, name, group.rows);
    };
    for (const auto& series :
         group_rows(component.rows, [&](size_t row) { return residuals.text("series", row); })) {
      const std::string& label = residuals.text("label", series.rows[0]);
      const auto years = column("year", series);
      timeline.rows.push_back({label, colour, years});
      fitted.push_back(draw(Plot{
          label,
          year_axis,
          {label.starts_with("CPUE") ? "CPUE" : "Fish", Style::general, {0}},
          {{Kind::line, "fitted", 0, all_years, by_year(data, years, column("fitted", series))},
           {Kind::points, "observed", 1, all_years,
            by_year(data, years, column("observed", series))}}}));
    }
    standardised.push_back(draw(Plot{
        "Residuals: " + component.key,
        year_axis,
        {"Standard deviations", Style::general, {-3, 3}},
        {{Kind::points, "", colour, column("year", component), column("standardised", component)}},
        0}));
    const auto escapements = column("implied_escapement", component);
    if (present(escapements[0]))
      implied.layers.push_back(
          {Kind::points, component.key, colour, column("year", component), escapements});
    ++colour;
  }
  implied.layers.push_back(
      {Kind::line, "estimate", kBlack, all_years, fit.table("runs").column("escapement").numbers});
  page.heading("What the estimates rest on");
  page.figure({draw(timeline), draw(implied)});
  page.heading("Observed and fitted");
  page.figure(fitted);
  page.heading("Residuals");
  page.paragraph("Points above zero were observed higher than the model expects.");
  page.figure(standardised);
  page.heading("Parameters and objective");
  page.paragraph(fit.lead.back());
  page.table(fit.table("objective"));
  page.table(fit.table("parameters"));
}

}  // namespace

std::string fit_report(const Dataset& data, const Document& fit, const std::string& command) {
  Page page("Run reconstruction: " + data.name, answer(data, fit));
  page.notes(fit.notes);
  page.heading("Run and escapement");
  page.figure(run_charts(data, fit));
  page.table(fit.table("runs"));
  if (fit.has_table("residuals")) add_series_figures(page, data, fit);
  page.heading("Repeat this fit");
  page.code(command);
  return page.html();
}

}  // namespace runrecon
