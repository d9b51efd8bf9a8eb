#include "simulation/measures.hpp"

#include <gtest/gtest.h>

#include "simulation/contrast.hpp"

namespace runrecon {
namespace {

TEST(Measures, ByHand) {
  const std::vector<double> estimate{110, kMissing, 160, 330};
  const std::vector<double> se{0.1, kMissing, 0.1, kMissing};
  const std::vector<double> run{100, 999, 200, 300};
  const std::vector<double> escapement{50, 949, 150, 250};
  const std::vector<double> harvest{50, 50, 50, 50};
  const Outcome outcome{estimate, se, run, escapement, harvest};
  std::vector<double> covered(4);
  find_coverage(outcome, covered);
  const Scores scores = score(outcome, covered, EscapementGoal{65, 120});
  EXPECT_NEAR(scores.value[kNrmse], std::sqrt((100 + 1600 + 900) / 3.0) / 200, 1e-15);
  EXPECT_NEAR(scores.value[kBias], 0, 1e-15);
  EXPECT_NEAR(scores.value[kLastYearError], 0.1, 1e-15);
  EXPECT_EQ(scores.value[kCoverage], 0.5);
  EXPECT_DOUBLE_EQ(scores.value[kWrongSide], 1.0 / 3);
  EXPECT_EQ(scores.years, (std::array{3, 3, 1, 2, 3}));
}

PairedDifference::Result compare(const std::vector<double>& alternative,
                                 const std::vector<double>& baseline, double ideal) {
  PairedDifference pair;
  for (size_t i = 0; i < alternative.size(); ++i) pair.add(alternative[i], baseline[i], 1);
  return pair.result(ideal);
}

TEST(Contrast, IsThePairedTTest) {
  // Student's (1908) sleep data.
  const auto result =
      compare({1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, 9},
              {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, kMissing}, -10);
  EXPECT_NEAR(result.difference, 1.58, 1e-12);
  EXPECT_NEAR(result.lower95, 0.7001142, 1e-6);
  EXPECT_NEAR(result.upper95, 2.4598858, 1e-6);
  EXPECT_EQ(result.replicates, 10);
  EXPECT_EQ(result.verdict, "worse");
}

TEST(Contrast, TheVerdictIsOnTheDistanceFromTheIdeal) {
  EXPECT_EQ(compare({0.94, 0.95, 0.96}, {0.80, 0.82, 0.81}, 0.95).verdict, "better");
  EXPECT_EQ(compare({-0.30, -0.31, -0.32}, {0.10, 0.11, 0.10}, 0).verdict, "worse");
  EXPECT_EQ(compare({-0.10, -0.12, -0.10}, {0.11, 0.10, 0.11}, 0).verdict, "not distinguishable");
  EXPECT_EQ(compare({1}, {2}, 0).verdict, "too few pairs");
  // A mean difference of 1 with an SD of 2 needs (2.8 * 2 / 1)² = 31.4 pairs for 80% power.
  EXPECT_EQ(compare({4, 6, 8}, {5, 5, 5}, 0).replicates_needed, 32);
}

}  // namespace
}  // namespace runrecon
