#include "forecast/spawner_recruit.hpp"

#include "forecast/brood.hpp"
#include "forecast/regression.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

TEST(Regression, AgreesWithR) {
  // lm(y ~ x + control), in which the row with a missing value is dropped.
  const std::vector<double> x{1, 2, 3, 4, 5, 6, 7, kMissing};
  const std::vector<double> control{2, 1, 4, 3, 7, 5, 9, 1};
  const std::vector<double> y{3, 5, 6, 9, 9, 13, 11, 4};
  const Line line = fit_line(x, y, control).value();
  EXPECT_NEAR(line.intercept, 1.752747253, 1e-7);
  EXPECT_NEAR(line.slope, 2.370879121, 1e-7);
  EXPECT_NEAR(line.control_slope, -0.730769231, 1e-7);
  EXPECT_NEAR(line.sigma, 0.709530877, 1e-7);
  EXPECT_NEAR(line.p_value(), 0.001029759, 1e-9);
  EXPECT_FALSE(fit_line(x, y, x));
  EXPECT_FALSE(fit_line(std::vector(8, 0.1), y));
}

TEST(Ricker, AgreesWithROnTheKuskokwimBroods) {
  const Source ages = load_source("ages", "kuskokwim-run-by-age-2011");
  const Table broods =
      describe_brood(make_brood_table(read_age_table(parse_sheet(ages.text, "", {"year"}))))
          .table("brood");
  const RickerFit curve =
      fit_ricker(broods.column("escapement").numbers, broods.column("return").numbers);
  EXPECT_EQ(curve.broods, 30);
  EXPECT_NEAR(curve.log_alpha, 1.97459, 5e-6);
  EXPECT_NEAR(curve.beta, 9.65654e-6, 5e-12);
  EXPECT_NEAR(curve.sigma, 0.27480, 5e-6);
  EXPECT_NEAR(curve.s_msy, 74'997, 0.5);
  EXPECT_NEAR(curve.s_max, 103'557, 0.5);
  EXPECT_NEAR(curve.s_eq, 208'392, 0.5);
  EXPECT_GT(curve.yield(curve.s_msy), curve.yield(curve.s_msy + 10));
  EXPECT_GT(curve.yield(curve.s_msy), curve.yield(curve.s_msy - 10));
  EXPECT_NEAR(curve.yield(curve.s_eq), 0, 1e-6);
}

TEST(Ricker, GivesAReasonAndNoGoal) {
  const std::vector<double> spawners{100, 200, 300, 400, 500};
  const std::vector<std::pair<std::vector<double>, std::string>> cases{
      {{300, 500, 600, 650, kMissing}, "too few broods"},
      {{300, 500, 600, 650, 0}, "too few broods"},
      {{200, 500, 900, 1400, 2000}, "beta is zero or less"},
      {{300, 600, 900, 1200, 1500}, "beta is zero or less"},
      {{80, 140, 180, 200, 210}, "alpha is below 1"}};
  for (const auto& [recruits, reason] : cases) {
    const RickerFit curve = fit_ricker(spawners, recruits);
    EXPECT_NE(curve.no_goal.find(reason), std::string::npos) << reason;
    EXPECT_FALSE(present(curve.s_msy) || present(curve.s_max) || present(curve.s_eq));
  }
}

TEST(Ricker, BroodsGatherTheirAgesFromLaterRuns) {
  const auto returns =
      brood_returns(std::vector<double>{1, 100, 200, 400},
                    std::vector{1.0, 0.0, 0.5, 0.5, 0.25, 0.75, 0.5, 0.5}, std::vector{1, 2});
  EXPECT_EQ(returns[0], 50 + 150);
  EXPECT_EQ(returns[1], 50 + 200);
  EXPECT_FALSE(present(returns[2]) || present(returns[3]));
}

}  // namespace
}  // namespace runrecon
