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

}  // namespace

std::string goal_report(const Document& goal, const std::string& command) {
  const bool is_posterior = goal.has_table("draws");
  Page page("Escapement goal", join(opening(goal), "\n"));
  page.figure({profile_chart(goal), curve_chart(goal)});
  page.table(goal.table("ranges"));
  page.heading("Estimates");
  page.paragraph(
      "The sustained yield at an escapement is its return less that escapement, and MSY is the "
      "greatest such yield. S_MAX is the escapement with the greatest return, and S_EQ the one "
      "that just replaces itself.");
  page.table(goal.table("estimates"));
  if (is_posterior) page.table(goal.table("chains"));
  page.heading("Broods and yields");
  page.figure({residual_chart(goal.table("broods"), is_posterior)});
  page.table(goal.table("broods"));
  page.table(goal.table("profile"));
  page.heading("To make this again");
  page.code(command);
  page.notes(goal.notes);
  return page.html();
}

}  // namespace runrecon
