#include <gtest/gtest.h>

#include "simulation/plan/prices.hpp"

namespace runrecon {
namespace {

Plan plan_with_costs(const std::vector<double>& costs) {
  Plan plan{.from = 2021, .last_year = 2030};
  for (const double cost : costs) plan.candidates.push_back({.cost = cost});
  return plan;
}

TEST(PlanPrices, ABudgetIsMetByWhatLosesLeastAndSpentOnWhatGainsMost) {
  const Plan plan = plan_with_costs({50, 40, 10, 10, 5});
  const Schedule base{1, 1, 1, 0, 0};
  Prices prices(plan);
  // For each unit of cost, the five are worth 0.2, 0.1, 0.3, 0.15 and less than nothing.
  const std::vector<double> losses{10, 4, 3, -1.5, 1};
  for (const Change& change : prices.changes_of(base))
    prices.set(base, change, losses[change.candidate]);
  EXPECT_EQ(prices.fitted_to_budget(base, 80), (Schedule{1, 0, 1, 1, 0}));
  EXPECT_EQ(prices.fitted_to_budget(base, 55, {1}), (Schedule{0, 1, 1, 0, 0}));
  EXPECT_EQ(prices.promised_loss({1, 0, 1, 1, 0}), 4 - 1.5);
}

TEST(PlanPrices, ManyCheapChangesHideNoDearOneAndNoSaving) {
  std::vector<double> costs(20, 1);
  costs[0] = costs[1] = 100;
  const Plan plan = plan_with_costs(costs);
  Schedule base(20, 0);
  base[2] = 1;
  Prices prices(plan);
  for (const Change& change : prices.changes_of(base)) {
    const auto number = static_cast<double>(change.candidate);
    prices.set(base, change, change.option == 0 ? 1000 : -number);
  }
  std::set<size_t> chosen;
  for (const Change& change : prices.most_promising(base, prices.changes_of(base), 4))
    chosen.insert(change.candidate);
  EXPECT_EQ(chosen, (std::set<size_t>{1, 2, 18, 19}));
}

}  // namespace
}  // namespace runrecon
