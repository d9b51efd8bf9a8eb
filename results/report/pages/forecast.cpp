#include "results/report/pages/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/fit_tables.hpp"
#include "results/report/pages/fit_parts.hpp"
#include "support/text.hpp"

namespace runrecon::inline pages {
namespace {

using Kind = Layer::Kind;

const std::string& text_fact(const Document& document, const char* name) {
  return std::get<std::string>(find_fact(document, name)->value);
}

Scale fish_axis(const Document& forecast) {
  return {"Fish", forecast.table("runs").column("run").style, {0}};
}

/// The record, and then each method's forecast and range, set a little apart.
Plot forecast_plot(const Document& forecast) {
  const Table& runs = forecast.table("runs");
  const Table& made = forecast.table("forecasts");
  const auto& years = runs.column("year").numbers;
  const double year = made.number("year", 0);
  const double gap = static_cast<double>(years.size()) / 90;
  Plot plot{.title = fmt::format("Each year's {}, and the forecasts for {} with their ranges",
                                 text_fact(forecast, "quantity"), year),
            .x = {"Year", Style::year, {year + gap * static_cast<double>(made.rows())}},
            .y = fish_axis(forecast),
            .layers = {{Kind::line, "", kBlack, years, runs.column("run").numbers},
                       {Kind::points, "", kBlack, years, runs.column("run").numbers}},
            .wide = true};
  for (const size_t row : all_rows(made)) {
    const int colour = static_cast<int>(row);
    const std::vector x{year + gap * colour};
    plot.layers.push_back(
        {Kind::whiskers, "", colour, x, {made.number("lower", row)}, {made.number("upper", row)}});
    plot.layers.push_back(
        {Kind::points, made.text("method", row), colour, x, {made.number("forecast", row)}});
  }
  return plot;
}

Plot index_plot(const Document& forecast) {
  const Table& runs = forecast.table("runs");
  Plot plot{"Earlier years against their index",
            {"Index summed to " + text_fact(forecast, "date"), Style::general, {0}},
            fish_axis(forecast)};
  int colour = 0;
  for (const auto& [gear, rows] : group_by(runs, "gear_since")) {
    if (!present(runs.number("gear_since", rows[0]))) continue;
    plot.layers.push_back({Kind::points, "gear from " + gear, colour++,
                           numbers_at(runs, "index", rows), numbers_at(runs, "run", rows)});
  }
  const double index = std::get<double>(find_fact(forecast, "index")->value);
  double most = 0;
  for (const double run : runs.column("run").numbers) most = std::fmax(most, run);
  plot.layers.push_back({Kind::dashed, "this year's index", kBlack, {index, index}, {0, most}});
  return plot;
}

Plot hindcast_plot(const Table& each) {
  Plot plot{.title = "The error of each hindcast",
            .x = {"Year", Style::year},
            .y = {"Above or below the outcome", Style::percent},
            .reference = 0.0};
  for (const auto& [method, rows] : group_by(each, "method")) {
    // The by-age methods one by one would hide the rest.
    if (method.starts_with("by-age") && method != "by-age selected") continue;
    const int colour = static_cast<int>(plot.layers.size() / 2);
    for (const Kind kind : {Kind::line, Kind::points}) {
      plot.layers.push_back({kind, kind == Kind::line ? method : "", colour,
                             numbers_at(each, "year", rows), numbers_at(each, "error", rows)});
    }
  }
  return plot;
}

Scale brood_axis(const Table& brood) {
  const auto& years = brood.column("brood_year").numbers;
  return {"Brood year", Style::year, {years.front() - 0.5, years.back() + 0.5}};
}

}  // namespace

std::string forecast_report(const Document& forecast, const std::string& command) {
  const bool is_update = find_fact(forecast, "date") != nullptr;
  Page page((is_update ? "In-season update: " : "Forecast: ") + text_fact(forecast, "source"),
            join(opening(forecast), "\n"));
  const auto show = [&](std::initializer_list<const char*> names) {
    for (const char* name : names) {
      if (forecast.has_table(name) && forecast.table(name).rows() > 0)
        page.table(forecast.table(name));
    }
  };
  page.figure({draw(forecast_plot(forecast))});
  show({"forecasts", "exceedance", "state_space_exceedance", "quantiles"});
  page.heading("How well it has done");
  std::vector<std::string> charts;
  if (const Table& each = forecast.table("hindcast_years"); each.rows() > 0) {
    charts.push_back(draw(hindcast_plot(each)));
  } else {
    page.paragraph("No earlier year was hindcast.");
  }
  if (is_update) charts.push_back(draw(index_plot(forecast)));
  page.figure(charts);
  show({"hindcast", "hindcast_years", "runs"});
  if (forecast.has_table("by_age")) page.heading("By age");
  show({"by_age", "comparison"});
  add_notes_and_command(page, forecast, command);
  return page.html();
}

Plot brood_escapement_plot(const Table& brood) {
  const Column& escapement = brood.column("escapement");
  return {"Escapement of each brood",
          brood_axis(brood),
          {"Fish", escapement.style, {0}},
          {{Kind::bars, "", 0, brood.column("brood_year").numbers, escapement.numbers}}};
}

Plot recruits_per_spawner_plot(const Table& brood) {
  Plot plot{.title = "Recruits per spawner, where 1 replaces the brood",
            .x = brood_axis(brood),
            .y = {"Recruits per spawner", Style::general, {0}},
            .reference = 1};
  // A line alone would not show a brood whose neighbours are missing.
  for (const Kind kind : {Kind::line, Kind::points}) {
    plot.layers.push_back({kind, "", kBlack, brood.column("brood_year").numbers,
                           brood.column("return_per_spawner").numbers});
  }
  return plot;
}

Table brood_for_page(const Table& brood) {
  const bool any_filled = std::ranges::any_of(
      brood.column("filled").texts, [](const std::string& ages) { return !ages.empty(); });
  return without_columns(brood, {"run", any_filled ? "" : "filled"});
}

std::string brood_report(const Document& brood, const std::string& command) {
  const Table& table = brood.table("brood");
  Page page("Brood table", join(opening(brood), "\n"));
  if (std::ranges::any_of(table.column("escapement").numbers, present))
    page.figure({draw(brood_escapement_plot(table)), draw(recruits_per_spawner_plot(table))});
  page.table(brood_for_page(table));
  add_notes_and_command(page, brood, command);
  return page.html();
}

}  // namespace runrecon::inline pages
