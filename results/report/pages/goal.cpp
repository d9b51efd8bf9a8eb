#include <algorithm>

#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/goal_report.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

Layer mark_s_msy(const Document& goal, double height) {
  const double s_msy = goal.table("estimates").number("estimate", 0);
  return {Kind::dashed, "S_MSY", kBlack, {s_msy, s_msy}, {0, height}};
}

std::string curve_chart(const Document& goal) {
  const Table& profile = goal.table("profile");
  const Table& broods = goal.table("broods");
  const auto& spawners = profile.column("escapement").numbers;
  const auto& returns = broods.column("return").numbers;
  const double highest = *std::max_element(returns.begin(), returns.end());
  const Style fish = profile.column("escapement").style;
  return draw(Plot{"Spawners and their returns",
                   {"Escapement", fish, {0}},
                   {"Return", fish, {0}},
                   {{Kind::band, "95% interval", 0, spawners, profile.column("lower95").numbers,
                     profile.column("upper95").numbers},
                    {Kind::line, "fitted return", 0, spawners, profile.column("return").numbers},
                    {Kind::line, "replacement", kGrey, {0, spawners.back()}, {0, spawners.back()}},
                    mark_s_msy(goal, highest),
                    {Kind::points, "brood", 1, broods.column("escapement").numbers, returns}}});
}

std::string profile_chart(const Document& goal) {
  const Table& profile = goal.table("profile");
  Plot plot{"Chance of a share of the greatest yield",
            {"Escapement", profile.column("escapement").style, {0}},
            {"Chance", Style::percent, {0, 1}}};
  int colour = 0;
  for (const std::string share : {"90", "80", "70"}) {
    plot.layers.push_back({Kind::line, share + "% of MSY", colour++,
                           profile.column("escapement").numbers,
                           profile.column("chance_" + share).numbers});
  }
  plot.layers.push_back(mark_s_msy(goal, 1));
  plot.wide = true;
  return draw(plot);
}

/// A posterior's residuals have intervals.
std::string residual_chart(const Table& broods, bool has_intervals) {
  const auto& years = broods.column("brood_year").numbers;
  Plot plot{"Residuals by brood year",
            {"Brood year", Style::year},
            {"ln(return / median return)"},
            {{Kind::points, "", 1, years, broods.column("residual").numbers}},
            0.0};
  if (has_intervals) {
    plot.layers.insert(plot.layers.begin(), {Kind::band, "95% interval", 1, years,
                                             broods.column("residual_lower95").numbers,
                                             broods.column("residual_upper95").numbers});
  }
  return draw(plot);
}

/// The yield is a share of the greatest median yield, so that one axis serves all three.
std::string trade_off_chart(const Document& goal) {
  const Table& table = goal.table("trade_off");
  const auto& rates = table.column("harvest_rate").numbers;
  const double greatest = std::ranges::max(table.column("yield").numbers);
  auto yields = table.column("yield").numbers;
  for (double& yield : yields) yield /= greatest;
  Plot plot{"More harvest overfishes more stocks",
            {"Constant harvest rate", Style::percent, {0, 1}},
            {"Share, with 95% intervals for the stocks", Style::percent, {0, 1}}};
  for (const auto& [name, colour] :
       {std::pair<std::string, int>{"overfished", 1}, {"extinct", 2}}) {
    plot.layers.push_back({Kind::band, "", colour, rates, table.column(name + "_lower95").numbers,
                           table.column(name + "_upper95").numbers});
  }
  const double best = goal.table("choices").number("harvest_rate", 0);
  plot.layers.insert(
      plot.layers.end(),
      {{Kind::line, "yield, of its greatest", 0, rates, yields},
       {Kind::line, "stocks overfished", 1, rates, table.column("overfished").numbers},
       {Kind::line, "stocks heading for extinction", 2, rates, table.column("extinct").numbers},
       {Kind::dashed, "U_MSY", kBlack, {best, best}, {0, 1}}});
  plot.wide = true;
  return draw(plot);
}

std::string productivity_chart(const Document& goal) {
  const Table& stocks = goal.table("stocks");
  RowChart chart{.title = "The harvest rate that each stock can bear",
                 .x = {"Its own U_MSY, with 95% interval. The line is that of all stocks",
                       Style::percent,
                       {0, 1}},
                 .reference = goal.table("choices").number("harvest_rate", 0),
                 .wide = true};
  for (size_t row = 0; row < stocks.rows(); ++row) {
    chart.rows.push_back({stocks.text("stock", row), 0, stocks.number("u_msy_lower95", row),
                          stocks.number("u_msy", row), stocks.number("u_msy_upper95", row)});
  }
  return draw(chart);
}

void add_stocks(const Document& goal, Page& page) {
  page.figure({trade_off_chart(goal)});
  page.table(goal.table("choices"));
  page.paragraph(
      "A stock is overfished if the harvest rate is above the one that gives its own greatest "
      "yield. It is heading for extinction if it cannot replace itself at that rate.");
  page.heading("The stocks");
  page.figure({productivity_chart(goal)});
  page.table(goal.table("stocks"));
  page.heading("Estimates");
  for (const char* name : {"estimates", "trade_off", "chains"}) page.table(goal.table(name));
}

void add_one_stock(const Document& goal, Page& page) {
  const bool is_posterior = goal.has_table("draws");
  page.figure({profile_chart(goal)});
  page.table(goal.table("ranges"));
  page.heading("Estimates");
  page.paragraph(
      "The sustained yield at an escapement is its return less that escapement, and MSY is the "
      "greatest such yield. S_MAX is the escapement with the greatest return, and S_EQ the one "
      "that just replaces itself.");
  page.table(goal.table("estimates"));
  if (is_posterior) page.table(goal.table("chains"));
  page.heading("Broods and yields");
  page.figure({curve_chart(goal), residual_chart(goal.table("broods"), is_posterior)});
  page.table(goal.table("broods"));
  page.table(goal.table("profile"));
}

}  // namespace

std::string goal_report(const Document& goal, const std::string& command) {
  Page page("Escapement goal", join(opening(goal), "\n"));
  (goal.has_table("trade_off") ? add_stocks : add_one_stock)(goal, page);
  page.heading("To make this again");
  page.code(command);
  page.notes(goal.notes);
  return page.html();
}

}  // namespace runrecon
