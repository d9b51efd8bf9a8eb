#include "simulation/scoring/contrast.hpp"

#include <gtest/gtest.h>

#include "operating_model/random.hpp"

namespace runrecon {
namespace {

using Values = std::vector<double>;

Verdict verdict(const Values& alternative, const Values& baseline, Measure measure,
                bool is_choice = true) {
  return contrast(alternative, baseline, info_of(measure), {}, is_choice).verdict;
}

/// Errors near 0.2 with a tail like that of a ratio: one in a hundred is over 2.
Values heavy_errors(int stream, int study, double factor = 1) {
  Values values(100);
  Random(study, 1).uniforms(Noise::observation, stream, 0, values);
  for (double& value : values) value = factor * (0.15 + 0.02 / value);
  return values;
}

TEST(Contrast, GivesThePairedTIntervalAndTheTrimmedMean) {
  // Student's (1908) sleep data.
  const Values alternative{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4, 9};
  const Values baseline{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0, kMissing};
  const Contrast result = contrast(alternative, baseline, info_of(kBias), {}, false);
  EXPECT_NEAR(result.difference.value, 1.58, 1e-12);
  EXPECT_NEAR(result.difference.value - result.half_width, 0.7001142, 1e-6);
  EXPECT_NEAR(result.median, 1.3, 1e-12);
  // By hand: 0 and 4.6 are cut, and the winsorised values have squares of 3.084 about their mean.
  EXPECT_NEAR(result.trimmed.value, 1.4, 1e-12);
  EXPECT_NEAR(result.trimmed.se, std::sqrt(3.084 / 9 / 10) / 0.8, 1e-12);
  EXPECT_NEAR(result.win_rate, 0.25, 1e-12);
  EXPECT_EQ(result.replicates, 10);
  EXPECT_EQ(result.verdict, Verdict::higher);
}

TEST(Contrast, TheVerdictIsOnTheDistanceFromTheIdeal) {
  EXPECT_EQ(verdict({0.94, 0.95, 0.96}, {0.80, 0.82, 0.81}, kCoverage), Verdict::better);
  EXPECT_EQ(verdict({-0.30, -0.31, -0.32}, {0.10, 0.11, 0.10}, kBias), Verdict::worse);
  EXPECT_EQ(verdict({-0.30, -0.31, -0.32}, {0.10, 0.11, 0.10}, kBias, false), Verdict::lower);
  EXPECT_EQ(verdict({-0.10, -0.12, -0.10}, {0.11, 0.10, 0.11}, kBias),
            Verdict::not_distinguishable);
  EXPECT_EQ(verdict({1}, {2}, kNrmse), Verdict::too_few_pairs);
  // A mean difference of 1 with an SD of 2 needs (2.8 * 2 / 1)² = 31.4 pairs for 80% power.
  EXPECT_EQ(contrast(Values{4, 6, 8}, Values{5, 5, 5}, info_of(kNrmse), {}).replicates_needed, 32);
}

TEST(Contrast, ASureDifferenceInsideTheMarginIsEquivalent) {
  const Values baseline(100, 0.2);
  EXPECT_EQ(verdict(Values(100, 0.2019), baseline, kNrmse), Verdict::equivalent);
  EXPECT_EQ(verdict(Values(100, 0.2021), baseline, kNrmse), Verdict::worse);
  EXPECT_EQ(verdict(Values(100, 0.2049), baseline, kWrongSide), Verdict::equivalent);
  EXPECT_EQ(contrast(Values(100, 0.21), baseline, info_of(kNrmse), {.error_margin = 0.06}).verdict,
            Verdict::equivalent);
  EXPECT_EQ(verdict({0, 0, 0}, {0, 0, 0}, kMissedAsMet), Verdict::not_distinguishable);
}

TEST(Contrast, OneWildReplicateIsNamedAndHidesNothing) {
  for (const int side : {0, 1}) {
    std::array values{Values(100, 0.25), Values(100, 0.2)};
    values[side][17] = 2400;
    const Contrast result = contrast(values[0], values[1], info_of(kNrmse), {});
    EXPECT_EQ(result.verdict, Verdict::worse);
    EXPECT_EQ(result.dominant, std::vector<size_t>{17});
  }
}

TEST(Contrast, AReplicateThatIsWildOnBothSidesDoesNotWidenTheMargin) {
  std::array values{Values(100, 0.25), Values(100, 0.2)};
  values[0][3] = values[1][3] = 1e9;
  const Contrast result = contrast(values[0], values[1], info_of(kNrmse), {});
  EXPECT_EQ(result.verdict, Verdict::worse);
  EXPECT_NEAR(result.margin, 0.002, 1e-12);
}

TEST(Contrast, ATailThatIsCommonIsNotTrimmedAway) {
  const Values baseline(1000, 0.2);
  for (const auto& [usual, expected] : {std::pair{0.2, Verdict::worse}, {0.18, Verdict::mixed}}) {
    Values alternative(1000, usual);
    std::fill_n(alternative.begin(), 50, 2.0);
    EXPECT_EQ(verdict(alternative, baseline, kNrmse), expected);
  }
}

TEST(Contrast, HeavyTailedTiesSeldomGetAVerdict) {
  int false_verdicts = 0;
  int found = 0;
  for (int study = 1; study <= 1000; ++study) {
    const Verdict tie = verdict(heavy_errors(1, study), heavy_errors(2, study), kNrmse);
    false_verdicts += static_cast<int>(tie == Verdict::better || tie == Verdict::worse);
    found += static_cast<int>(
        verdict(heavy_errors(1, study, 1.5), heavy_errors(2, study), kNrmse) == Verdict::worse);
  }
  EXPECT_LE(false_verdicts, 50);
  EXPECT_GE(found, 990);
}

TEST(YearBalance, TheSideWithFewerEstimatesNeverLooksAsGood) {
  const auto over_100 = [](int replicates, int lost, int gained, Verdict shared) {
    YearBalance balance;
    for (int r = 0; r < 100; ++r)
      balance.add(r < replicates ? lost : 0, r < replicates ? gained : 0);
    return balance.applied_to(shared);
  };
  for (const Verdict shared :
       {Verdict::better, Verdict::equivalent, Verdict::not_distinguishable}) {
    EXPECT_EQ(over_100(0, 0, 0, shared), shared);
    EXPECT_EQ(over_100(1, 42, 0, shared), Verdict::loses_years);
    EXPECT_EQ(over_100(100, 10, 12, shared), Verdict::loses_years);
  }
  EXPECT_EQ(over_100(1, 42, 0, Verdict::worse), Verdict::worse);
  EXPECT_EQ(over_100(50, 1, 0, Verdict::worse), Verdict::loses_years);
  EXPECT_EQ(over_100(1, 0, 42, Verdict::equivalent), Verdict::gains_years);
  EXPECT_EQ(over_100(50, 0, 1, Verdict::worse), Verdict::mixed);
}

TEST(Contrast, WhatIsUsuallyWorseButNotOnAverageIsMixed) {
  std::vector<double> baseline(200, 0.10);
  std::vector<double> alternative(200);
  for (size_t r = 0; r < baseline.size(); ++r) {
    alternative[r] = 0.105 + 0.0001 * static_cast<double>(r % 7);
    if (r % 20 == 0) baseline[r] = 0.22;
  }
  const Contrast found = contrast(alternative, baseline, info_of(kMeanError), {});
  EXPECT_LT(found.difference.value, 0);
  EXPECT_EQ(found.verdict, Verdict::mixed);
}

}  // namespace
}  // namespace runrecon
