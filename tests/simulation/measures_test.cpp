#include "simulation/scoring/measures.hpp"

#include <gtest/gtest.h>

#include <numeric>

namespace runrecon {
namespace {

Scores score_years(std::vector<char> scored, IntervalScale scale = IntervalScale::log_run) {
  const std::vector<double> estimate{120, kMissing, 110, 330};
  const std::vector<double> se{0.1, kMissing, 0.1, kMissing};
  const std::vector<double> run{100, 999, 200, 300};
  const std::vector<double> escapement{50, 949, 150, 250};
  const std::vector<double> harvest{50, 50, 50, 50};
  const Outcome outcome{estimate, se, run, escapement, harvest, scale};
  std::vector<double> covered(4);
  find_coverage(outcome, covered);
  return score(outcome, covered, {std::move(scored), EscapementGoal{65, 120}});
}

TEST(Measures, ByHand) {
  const Scores scores = score_years({1, 1, 1, 1});
  EXPECT_NEAR(scores.value[kNrmse], std::sqrt((400 + 8100 + 900) / 3.0) / 200, 1e-15);
  EXPECT_NEAR(scores.value[kBias], -0.05, 1e-15);
  EXPECT_NEAR(scores.value[kMeanError], 0.25, 1e-15);
  EXPECT_NEAR(scores.value[kLastYearError], 0.1, 1e-15);
  EXPECT_EQ(scores.value[kCoverage], 0.5);
  EXPECT_DOUBLE_EQ(scores.value[kWrongSide], 2.0 / 3);
  EXPECT_DOUBLE_EQ(scores.value[kMissedAsMet], 1.0 / 3);
  EXPECT_DOUBLE_EQ(scores.value[kMetAsMissed], 1.0 / 3);
  EXPECT_EQ(std::pair(scores.years, scores.intervals), std::pair(3, 2));
}

TEST(Measures, CoverOnlyTheScoredYears) {
  const Scores scores = score_years({1, 0, 0, 0});
  for (const Measure measure : {kNrmse, kBias, kMeanError, kLastYearError})
    EXPECT_NEAR(scores.value[measure], 0.2, 1e-15);
  EXPECT_EQ(scores.value[kMissedAsMet], 1);
  EXPECT_FALSE(present(score_years({1, 1, 0, 0}).value[kLastYearError]));
}

TEST(Measures, CoverageIsOfTheIntervalThatTheModelGives) {
  // ln(120 / 100) is 1.82 standard errors, and ln(70 / 50) is 1.963 of 0.1 · 120 / 70.
  EXPECT_EQ(score_years({1, 0, 0, 0}).value[kCoverage], 1);
  EXPECT_EQ(score_years({1, 0, 0, 0}, IntervalScale::log_escapement).value[kCoverage], 0);
}

TEST(Measures, CoverageIsWhetherThePrintedLimitsHoldTheTruth) {
  std::vector<double> truth(200);
  std::iota(truth.begin(), truth.end(), 1.5);
  const std::vector<double> estimate(200, 100);
  const std::vector<double> se(200, 0.2);
  const std::vector<double> harvest(200, 75);
  std::vector<double> covered(200);
  for (const auto scale : {IntervalScale::log_run, IntervalScale::log_escapement}) {
    find_coverage({estimate, se, truth, truth, harvest, scale}, covered);
    const RunUncertainty belief{100, 0.2, 75, scale};
    for (size_t y = 0; y < 200; ++y)
      EXPECT_EQ(covered[y] == 1, belief.limit(-kZ95) <= truth[y] && truth[y] <= belief.limit(kZ95));
  }
}

}  // namespace
}  // namespace runrecon
