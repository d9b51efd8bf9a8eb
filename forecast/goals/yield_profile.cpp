#include "forecast/goals/yield_profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline goals {
namespace {

constexpr std::array<int, 3> kYieldPercents{90, 80, 70};
constexpr double kGoodChance = 0.8;

/// About 200 round escapements, from zero to beyond the curve's equilibrium and all of the data.
std::vector<double> escapement_grid(double highest) {
  const double rough = 1.1 * highest / 200;
  const double power = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = power * (rough >= 5 * power ? 5 : rough >= 2 * power ? 2 : 1);
  std::vector<double> grid(static_cast<size_t>(1.1 * highest / step) + 1);
  for (size_t i = 0; i < grid.size(); ++i) grid[i] = step * static_cast<double>(i);
  return grid;
}

}  // namespace

double bounded_quantile(std::vector<double> values, double probability) {
  std::erase_if(values, [](double value) { return !present(value); });
  const double value = quantile(values, probability);
  return std::isfinite(value) ? value : kMissing;
}

RickerFit goal_curve(const RickerFit& curve, bool bias_correction) {
  return bias_correction ? curve : ricker_curve(curve.log_alpha, curve.beta, 0);
}

Style fish_style(double typical) { return typical < 1000 ? Style::general : Style::fish; }

std::string fish_text(double fish) { return format_number(fish, fish_style(fish)); }

Table yield_profile(const RickerFit& curve, const std::vector<RickerFit>& draws,
                    double most_spawners) {
  const Style fish = fish_style(most_spawners);
  Table table{"profile",
              "At each escapement: the chance of at least 90%, 80% and 70% of the greatest "
              "sustained yield, and the return with its 95% interval.",
              {{"escapement", fish}}};
  for (const int percent : kYieldPercents)
    table.columns.push_back({fmt::format("chance_{}", percent), Style::percent});
  for (const char* name : {"yield", "return", "lower95", "upper95"})
    table.columns.push_back({name, fish});
  std::vector<double> greatest(draws.size());
  std::vector<double> returns(draws.size());
  for (size_t d = 0; d < draws.size(); ++d) greatest[d] = draws[d].yield(draws[d].s_msy);
  for (const double spawners : escapement_grid(std::max(most_spawners, curve.s_eq))) {
    throw_if_stopped();
    for (size_t d = 0; d < draws.size(); ++d) returns[d] = draws[d].mean_recruits(spawners);
    std::vector<Cell> row{spawners};
    for (const int percent : kYieldPercents) {
      double enough = 0;
      for (size_t d = 0; d < draws.size(); ++d)
        enough += returns[d] - spawners >= greatest[d] * percent / 100 ? 1 : 0;
      row.emplace_back(enough / static_cast<double>(draws.size()));
    }
    row.insert(row.end(), {curve.yield(spawners), curve.mean_recruits(spawners),
                           bounded_quantile(returns, 0.025), bounded_quantile(returns, 0.975)});
    table.add_row(row);
  }
  return table;
}

Table yield_ranges(const Table& profile) {
  const Style fish = profile.column("escapement").style;
  Table table{"ranges",
              "The escapements with at least an 80% chance of each share of the greatest sustained "
              "yield; blank if there are none.",
              {{"share_of_msy", Style::percent},
               {"lower", fish},
               {"upper", fish},
               {"best_chance", Style::percent}}};
  const auto& spawners = profile.column("escapement").numbers;
  for (const int percent : kYieldPercents) {
    const auto& chances = profile.column(fmt::format("chance_{}", percent)).numbers;
    double lower = kMissing;
    double upper = kMissing;
    for (size_t i = 0; i < chances.size(); ++i) {
      if (chances[i] < kGoodChance) continue;
      lower = std::fmin(lower, spawners[i]);
      upper = spawners[i];
    }
    table.add_row(
        {percent / 100.0, lower, upper, *std::max_element(chances.begin(), chances.end())});
  }
  return table;
}

void open_goal(const GoalSummary& goal, Document& document) {
  const Table& ranges = document.table("ranges");
  const double lower = ranges.number("lower", 0);
  document.lead = {
      fmt::format("The escapement with the greatest sustained yield, S_MSY, is {} (95% interval {} "
                  "to {}).",
                  fish_text(goal.s_msy), fish_text(goal.lower),
                  present(goal.upper) ? fish_text(goal.upper) : "no upper limit"),
      present(lower)
          ? fmt::format("Escapements of {} to {} have at least an 80% chance of 90% of that yield.",
                        fish_text(lower), fish_text(ranges.number("upper", 0)))
          : "No escapement has an 80% chance of 90% of that yield.",
      fmt::format("This is from {}, {} the lognormal bias correction ({} {} it).", goal.method,
                  goal.bias_correction ? "with" : "without", fish_text(goal.other_s_msy),
                  goal.bias_correction ? "without" : "with")};
  document.facts.emplace_back("bias_correction", goal.bias_correction ? "yes" : "no");

  constexpr double kLowContrast = 4;
  if (goal.s_msy < goal.fewest_spawners || goal.s_msy > goal.most_spawners) {
    document.notes.warn(fmt::format("S_MSY lies outside the escapements that were seen, {} to {}.",
                                    fish_text(goal.fewest_spawners),
                                    fish_text(goal.most_spawners)));
  }
  if (goal.most_spawners < kLowContrast * goal.fewest_spawners) {
    document.notes.warn(fmt::format("The largest escapement is only {:.1f} times the smallest.",
                                    goal.most_spawners / goal.fewest_spawners),
                        "That says little about the curve's shape.");
  }
}

}  // namespace runrecon::inline goals
