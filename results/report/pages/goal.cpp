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
  return draw(Plot{"Spawners and their returns",
                   {"Escapement (fish)", Style::fish, {0}},
                   {"Return (fish)", Style::fish, {0}},
                   {{Kind::band, "95% interval", 0, spawners, profile.column("lower95").numbers,
                     profile.column("upper95").numbers},
                    {Kind::line, "mean return", 0, spawners, profile.column("return").numbers},
                    {Kind::line, "replacement", kGrey, {0, spawners.back()}, {0, spawners.back()}},
                    mark_s_msy(goal, highest),
                    {Kind::points, "brood", 1, broods.column("escapement").numbers, returns}}});
}

std::string profile_chart(const Document& goal) {
  const Table& profile = goal.table("profile");
  Plot plot{"Chance of a share of the greatest yield",
            {"Escapement (fish)", Style::fish, {0}},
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
  Page page("Escapement goal", join(goal.lead, " "));
  page.figure(
      {curve_chart(goal), profile_chart(goal), residual_chart(goal.table("broods"), is_posterior)});
  page.paragraph(
      std::string("The sustained yield at an escapement is the mean return less that escapement, "
                  "and MSY is "
                  "the greatest such yield. S_MAX is the escapement with the greatest return, and "
                  "S_EQ the one "
                  "that just replaces itself. ") +
      (is_posterior
           ? "The curve is that of a Bayesian state-space model of the life cycle, and each "
             "brood is drawn at its posterior medians."
           : "The curve is fitted by least squares and its residuals are resampled; "
             "this is not the Bayesian state-space analysis behind ADF&G's goals."));
  page.heading("Estimates");
  page.table(goal.table("estimates"));
  page.table(goal.table("ranges"));
  if (is_posterior) page.table(goal.table("chains"));
  page.notes(goal.notes);
  page.heading("Broods and yields");
  page.table(goal.table("broods"));
  page.table(goal.table("profile"));
  page.heading("To make this again");
  page.code(command);
  return page.html();
}

}  // namespace runrecon
