#include "operating_model/life_cycle.hpp"

#include <gtest/gtest.h>

#include "support/statistics.hpp"

namespace runrecon {
namespace {

TEST(DrawnLifeCycle, BroodsAtSeaReturnFirstAndLaterOnesFollowTheCurve) {
  // Ages 2 and 3, after a record of two years: the broods of years -3 to -1 have been seen.
  const DrawnLifeCycle drawn{{2, 3}, 1.5,         1e-3, 0.5, 0.2, 30, 0, {1, 2, 3, 4, 5, 6},
                             0.4,    {0.25, 0.75}};
  Moments residual;
  Moments young;
  for (int replicate = 1; replicate <= 4000; ++replicate) {
    LifeCycle life(drawn, Random(1, replicate));
    Truth past{.first_year = 2000};
    std::vector<std::vector<double>> years;
    for (const double spawners : {500, 700, 900, 100}) {
      years.push_back(life.returning(past));
      past.run.push_back(spawners);
      past.escapement.push_back(spawners);
    }
    ASSERT_EQ(years[0], (std::vector<double>{3, 2}));
    ASSERT_EQ(years[1], (std::vector<double>{5, 4}));
    ASSERT_EQ(years[2][1], 6);
    const double brood = years[2][0] + years[3][1];
    residual.add(std::log(brood / 500) - (1.5 - 0.5));
    young.add(years[2][0] / brood);
  }
  EXPECT_NEAR(residual.mean(), 0.5 * 0.4, 0.01);
  EXPECT_NEAR(residual.sd(), 0.2, 0.01);
  EXPECT_NEAR(young.mean(), 0.25, 0.005);
  EXPECT_NEAR(young.sd(), std::sqrt(0.25 * 0.75 / 31), 0.005);
}

}  // namespace
}  // namespace runrecon
