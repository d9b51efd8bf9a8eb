#include "forecast/mixed_stock/goal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "forecast/goals/yield_profile.hpp"
#include "forecast/life_cycle/observations.hpp"
#include "forecast/sampler/tables.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline mixed_stock {
namespace {

/// One for each draw.
using Equilibria = std::vector<Equilibrium>;

Equilibria equilibria_of(const MixedStockFit& fit,
                         const std::function<Equilibrium(std::span<const StockCurve>)>& rule) {
  Equilibria all;
  all.reserve(fit.draws.size());
  for (const auto& draw : fit.draws) all.push_back(rule(draw.stocks));
  return all;
}

CredibleInterval interval_of(const auto& draws, const auto& quantity) {
  std::vector<double> values;
  values.reserve(draws.size());
  for (const auto& draw : draws) values.push_back(std::invoke(quantity, draw));
  return credible_interval(std::move(values));
}

void add_interval_columns(Table& table, const std::string& name, Style style) {
  for (const char* end : {"", "_lower95", "_upper95"}) table.columns.push_back({name + end, style});
}

void add_cells(std::vector<Cell>& row, const CredibleInterval& interval) {
  row.insert(row.end(), {interval.median, interval.lower, interval.upper});
}

Table choices_table(const MixedStockFit& fit, const Equilibria& best, Style fish) {
  Table table{"choices",
              "Medians in the long run. `overfished` and `extinct` are shares of the stocks.",
              {{"aim", Style::text},
               {"escapement", fish},
               {"lower95", fish},
               {"upper95", fish},
               {"harvest_rate", Style::percent},
               {"yield", fish},
               {"overfished", Style::percent},
               {"extinct", Style::percent}}};
  const auto add = [&](const std::string& aim, const Equilibria& draws) {
    std::vector<Cell> row{aim};
    add_cells(row, interval_of(draws, &Equilibrium::escapement));
    for (const auto field : {&Equilibrium::harvest_rate, &Equilibrium::yield,
                             &Equilibrium::overfished, &Equilibrium::extinct})
      row.emplace_back(interval_of(draws, field).median);
    table.add_row(row);
  };
  add("greatest yield", best);
  for (const int percent : {50, 30, 10}) {
    add(fmt::format("overfish at most {}%", percent),
        equilibria_of(fit, [&](auto stocks) { return overfishing_at_most(stocks, percent); }));
  }
  return table;
}

Table trade_off_table(const MixedStockFit& fit, Style fish) {
  Table table{"trade_off",
              "At each constant harvest rate: the total escapement and yield in the long run, and "
              "the shares of the stocks that are overfished and that are heading for extinction.",
              {{"harvest_rate", Style::percent}}};
  add_interval_columns(table, "escapement", fish);
  add_interval_columns(table, "yield", fish);
  add_interval_columns(table, "overfished", Style::percent);
  add_interval_columns(table, "extinct", Style::percent);
  for (int percent = 0; percent < kRatePercents; ++percent) {
    throw_if_stopped();
    const auto draws =
        equilibria_of(fit, [&](auto stocks) { return equilibrium_at(stocks, percent); });
    std::vector<Cell> row{draws[0].harvest_rate};
    for (const auto field : {&Equilibrium::escapement, &Equilibrium::yield,
                             &Equilibrium::overfished, &Equilibrium::extinct})
      add_cells(row, interval_of(draws, field));
    table.add_row(row);
  }
  return table;
}

Table stocks_table(const MixedStockData& data, const MixedStockFit& fit, const Equilibria& best) {
  Table table{
      "stocks",
      "Each stock's productivity (its own best harvest rate, `u_msy`) and size, the weakest first. "
      "`years` counts its escapements. `chance_overfished` is at the greatest total yield.",
      {{"stock", Style::text}, {"years", Style::count}}};
  add_interval_columns(table, "u_msy", Style::percent);
  add_interval_columns(table, "s_msy", Style::general);
  for (const char* name : {"log_alpha", "beta", "s_eq"})
    table.columns.push_back({name, Style::general});
  table.columns.push_back({"chance_overfished", Style::percent});
  std::multimap<double, std::vector<Cell>> rows;
  for (size_t j = 0; j < data.stocks.size(); ++j) {
    std::vector<StockCurve> curves;
    Moments overfished;
    for (size_t d = 0; d < fit.draws.size(); ++d) {
      curves.push_back(fit.draws[d].stocks[j]);
      overfished.add(best[d].harvest_rate > curves.back().u_msy ? 1 : 0);
    }
    const auto s_eq = [](const StockCurve& curve) { return curve.log_alpha() / curve.beta(); };
    const CredibleInterval u_msy = interval_of(curves, &StockCurve::u_msy);
    std::vector<Cell> row{data.stocks[j].name, moments_of(data.stocks[j].escapement).count()};
    add_cells(row, u_msy);
    add_cells(row, interval_of(curves, &StockCurve::s_msy));
    row.insert(row.end(), {interval_of(curves, &StockCurve::log_alpha).median,
                           interval_of(curves, &StockCurve::beta).median,
                           interval_of(curves, s_eq).median, overfished.mean()});
    rows.emplace(u_msy.median, std::move(row));
  }
  for (const auto& [u_msy, row] : rows) table.add_row(row);
  return table;
}

Table estimates_table(const MixedStockFit& fit) {
  Table table{"estimates",
              "Posterior medians and 95% intervals. `s_star_10` is the total escapement that "
              "overfishes at most 10% of the stocks.",
              {{"quantity", Style::text},
               {"estimate", Style::general},
               {"lower95", Style::general},
               {"upper95", Style::general}}};
  for (const auto& [name, draws] : fit.overall) {
    std::vector<Cell> row{name};
    add_cells(row, credible_interval(draws));
    table.add_row(row);
  }
  return table;
}

Table draws_table(const MixedStockFit& fit) {
  Table table{"draws", "Draws from the posterior."};
  for (const auto* quantities : {&fit.overall, &fit.by_stock}) {
    for (const auto& [name, draws] : *quantities)
      table.columns.push_back({name, Style::general, {}, draws});
  }
  number_draws(table);
  return table;
}

std::vector<std::string> lead_of(const MixedStockFit& fit, const Equilibria& best) {
  const auto stocks = static_cast<double>(fit.draws[0].stocks.size());
  const CredibleInterval goal = interval_of(best, &Equilibrium::escapement);
  const Equilibria careful =
      equilibria_of(fit, [](auto curves) { return overfishing_at_most(curves, 10); });
  return {
      fmt::format("The total escapement with the greatest yield from these {} stocks, S_MSY, is {} "
                  "(95% interval {} to {}).",
                  stocks, fish_text(goal.median), fish_text(goal.lower), fish_text(goal.upper)),
      fmt::format(
          "Fishing for it would overfish about {:.0f} of them, with {:.0f} heading for extinction.",
          stocks * interval_of(best, &Equilibrium::overfished).median,
          stocks * interval_of(best, &Equilibrium::extinct).median),
      fmt::format(
          "To overfish {} of them takes an escapement of {}, which gives {:.0f}% of that yield.",
          stocks < 10 ? "none" : fmt::format("at most {:.0f}", std::floor(stocks / 10)),
          fish_text(interval_of(careful, &Equilibrium::escapement).median),
          100 * interval_of(careful, &Equilibrium::yield).median /
              interval_of(best, &Equilibrium::yield).median)};
}

Notes notes_of(const MixedStockData& data, const MixedStockFit& fit) {
  Notes notes;
  notes.add({"These goals are for the listed stocks alone, and have no lognormal bias correction.",
             "The harvest must be theirs alone too. Every stock is taken to be equally exposed to "
             "the fishery, and to mature alike."});
  note_assumed_errors(data.assumed, notes);
  std::vector<std::string> unbounded;
  for (size_t j = 0; j < data.stocks.size(); ++j) {
    const auto s_msy = [&](const MixedStockDraw& draw) { return draw.stocks[j].s_msy; };
    if (interval_of(fit.draws, s_msy).upper > fit.most_s_msy[j] / 2)
      unbounded.push_back(data.stocks[j].name);
  }
  if (!unbounded.empty()) {
    notes.warn(fmt::format("The prior, not the data, limits the size of {} of the {} stocks.",
                           unbounded.size(), data.stocks.size()),
               "The upper limits rest on it: " + join(unbounded) + ".");
  }
  notes.append(data.notes);
  return notes;
}

}  // namespace

Document mixed_stock_goal(const MixedStockData& data, const MixedStockOptions& options) {
  const MixedStockFit fit = fit_mixed_stocks(data, options);
  if (!fit.faults.empty()) {
    throw InputError(data.source,
                     "there is no goal, because " + join(fit.faults, ", and ") +
                         ". Ask for more draws. If that fails, some stock's record may be too "
                         "sparse for this model",
                     "--draws");
  }
  const Equilibria best = equilibria_of(fit, at_greatest_yield);
  const Style fish = fish_style(interval_of(best, &Equilibrium::escapement).median);
  const Table estimates = estimates_table(fit);
  Document document{
      .lead = lead_of(fit, best),
      .facts = {{"source", data.source},
                {"method", "mixed-stock"},
                {"covariance", options.full_covariance ? "full" : "shared"},
                {"bias_correction", "no"},
                {"stock_count", data.stocks.size()},
                {"seed", options.seed},
                {"transitions", fit.counts.transitions},
                {"divergences", fit.counts.divergences},
                {"depth_limit_hits", fit.counts.depth_limit_hits},
                {"state_r_hat", fit.state_r_hat}},
      .tables = {choices_table(fit, best, fish), stocks_table(data, fit, best), estimates,
                 trade_off_table(fit, fish), chains_table(fit.checks, fit.draws.size(), fit.counts),
                 draws_table(fit)},
      .notes = notes_of(data, fit)};
  for (size_t row = 0; row < estimates.rows(); ++row)
    document.facts.emplace_back(estimates.text("quantity", row), estimates.number("estimate", row));
  return document;
}

}  // namespace runrecon::inline mixed_stock
