#include <gtest/gtest.h>

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>
#include <numbers>
#include <numeric>

#include "operating_model/random.hpp"
#include "support/log_exp.hpp"
#include "support/statistics.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// From 0.001 to 10⁹, in a number that is no multiple of a vector's width.
std::vector<double> wide_range() {
  std::vector<double> values(2003);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = std::pow(10, -3 + 12 * static_cast<double>(i) / 2002);
  return values;
}

void expect_close(double value, double reference) {
  EXPECT_NEAR(value, reference, 1e-12 * std::max(1.0, std::abs(reference)));
}

TEST(VectorMath, GammaFamilyAgreesWithBoost) {
  const auto z = wide_range();
  std::vector<std::vector<double>> out(3, z);
  gamma_family(z, out[0], out[1], out[2]);
  for (size_t i = 0; i < z.size(); ++i) {
    expect_close(out[0][i], boost::math::lgamma(z[i]));
    expect_close(out[1][i], boost::math::digamma(z[i]));
    expect_close(out[2][i] / boost::math::trigamma(z[i]), 1);
  }
}

TEST(VectorMath, GammaFamilyDoesNotDependOnWhereItsArraysLie) {
  for (size_t count = 1; count < 20; ++count) {
    for (int trial = 0; trial < 50; ++trial) {
      const auto results_with_gaps_of = [&](size_t gap) {
        std::vector<double> all(4 * (count + gap));
        const auto part = [&](size_t i) {
          return std::span(all).subspan(i * (count + gap), count);
        };
        Random(1, trial).uniforms(Noise::observation, 0, 0, part(0));
        for (double& z : part(0)) z *= 12;
        gamma_family(part(0), part(1), part(2), part(3));
        std::erase(all, 0.0);
        return all;
      };
      ASSERT_EQ(results_with_gaps_of(0), results_with_gaps_of(100)) << count;
    }
  }
}

TEST(VectorMath, LogAndExpAgreeWithThePlainFunctions) {
  const auto values = wide_range();
  auto logs = values;
  auto back = values;
  vector_log(logs, logs);
  vector_exp(logs, back);
  for (size_t i = 0; i < values.size(); ++i) {
    expect_close(logs[i], std::log(values[i]));
    expect_close(back[i], std::exp(logs[i]));
  }
}

TEST(VectorMath, TheSeriesAreWithinFourUnitsOfTheLastPlace) {
  std::vector<double> uniforms(5000);
  Random(1, 1).uniforms(Noise::observation, 0, 0, uniforms);
  for (const double reach : {1e-9, 0.4, 20.0, 699.0}) {
    auto logs = uniforms;
    for (double& value : logs) value = reach * (2 * value - 1);
    auto values = logs;
    wide_exp(logs, values);
    for (size_t i = 0; i < logs.size(); ++i) ASSERT_DOUBLE_EQ(values[i], std::exp(logs[i]));
    vector_log(values, logs);
    for (size_t i = 0; i < logs.size(); ++i) ASSERT_DOUBLE_EQ(logs[i], std::log(values[i]));
  }
}

TEST(VectorMath, TheSeriesForWindowsAgreeWithThePlainFunctions) {
  std::vector<double> uniforms(5000);
  Random(1, 1).uniforms(Noise::observation, 0, 0, uniforms);
  for (const double share : uniforms) {
    const double angle = 16 * share - 8;
    ASSERT_NEAR(CosSeries::of(angle), std::cos(angle), 1e-15);
    for (const double reach : {-1.0, -1e-9, 1e-20, 1e-15, 0.5, 1e18})
      ASSERT_DOUBLE_EQ(Log1pSeries::of(reach * share), std::log1p(reach * share));
  }
  for (const double x : {-1.0, -2.0, kInfinity, kMissing}) EXPECT_FALSE(Log1pSeries::covers(x));
}

TEST(VectorMath, ExtremeValuesGiveWhatThePlainFunctionsGive) {
  for (const double x : {0.0, -0.0, -1.0, 5e-324, 1e-310, 2.3e-308, 1.7e308, 700.0, -700.0, 709.7,
                         710.0, -740.0, -746.0, kInfinity, -kInfinity, kMissing}) {
    const std::vector<double> values{2, 3, x, 5, 7};
    auto logs = values;
    auto exps = values;
    vector_log(logs, logs);
    wide_exp(exps, exps);
    const auto or_mark = [](double value) { return present(value) ? value : -12345; };
    for (size_t i = 0; i < values.size(); ++i) {
      EXPECT_DOUBLE_EQ(or_mark(logs[i]), or_mark(std::log(values[i]))) << x;
      EXPECT_DOUBLE_EQ(or_mark(exps[i]), or_mark(std::exp(values[i]))) << x;
    }
  }
}

TEST(VectorMath, EveryLengthWorksInPlace) {
  for (size_t length = 0; length < 20; ++length) {
    std::vector<double> values(length);
    std::iota(values.begin(), values.end(), 1);
    vector_log(values, values);
    for (size_t i = 0; i < length; ++i) expect_close(values[i], std::log(i + 1));
    wide_exp(values, values);
    for (size_t i = 0; i < length; ++i) expect_close(values[i], static_cast<double>(i + 1));
  }
}

TEST(Statistics, TheQuickMomentsAreThoseOfAddingOneByOne) {
  const std::vector<double> values{kMissing, 1, 0, 0, kMissing, 1, 1, 1};
  Moments plain;
  for (const double value : values) plain.add(value);
  const Moments quick = moments_of(values);
  EXPECT_EQ(quick.count(), 6);
  expect_close(quick.mean(), plain.mean());
  expect_close(quick.sd(), plain.sd());
  EXPECT_EQ(moments_of(std::vector(7, 0.1)).sd(), 0);
}

TEST(Statistics, GroupsAreTheIndependentUnits) {
  // Three groups, with the means 2, 5 and 11, and a variance of 2 within each.
  const std::vector<double> values{1, 4, 10, 3, 6, 12};
  EXPECT_DOUBLE_EQ(moments_of(values, 3).se(), std::sqrt(21.0 / 3));
  EXPECT_EQ(moments_of(values, 3).units(), 3);
  EXPECT_DOUBLE_EQ(square(moments_of(true_group_means(values, 3)).sd()), 21 - 2.0 / 2);
  EXPECT_TRUE(true_group_means(values, 6).empty());
}

TEST(Statistics, SelectingAgreesWithSorting) {
  for (const double levels : {1.0, 2.0, 20.0, 1e9}) {
    std::vector<double> values(1000);
    Random(1, 1).uniforms(Noise::observation, 0, 0, values);
    for (double& value : values) value = std::floor(value * levels);
    auto sorted = values;
    std::sort(sorted.begin(), sorted.end());
    for (const int nth : {0, 1, 333, 500, 999}) {
      auto parted = values;
      select_nth(parted.data(), parted.data() + nth, parted.data() + parted.size());
      std::sort(parted.begin(), parted.begin() + nth);
      std::sort(parted.begin() + nth + 1, parted.end());
      EXPECT_EQ(parted, sorted);
    }
  }
}

TEST(Random, ASingleNumberIsTheFirstOfItsStream) {
  std::array<double, 3> stream{};
  Random(5, 9).uniforms(Noise::project_loss, 1234567890123, 0, stream);
  EXPECT_EQ(Random(5, 9).uniform(Noise::project_loss, 1234567890123), stream[0]);
}

TEST(Statistics, MatchTheTextbook) {
  std::vector<double> values{9, 2, 4, 4, 5, 4, 5, 7};
  Moments moments;
  for (const double value : values) moments.add(value);
  moments.add(kMissing);
  EXPECT_DOUBLE_EQ(moments.mean(), 5);
  EXPECT_DOUBLE_EQ(moments.sd(), std::sqrt(32.0 / 7));
  EXPECT_DOUBLE_EQ(quantile(values, 0.75), 5.5);
  EXPECT_DOUBLE_EQ(median_with_se(values).value, 4.5);
  EXPECT_NEAR(student_t95(10), 2.228, 1e-3);
  EXPECT_NEAR(student_p_value(2.228, 10), 0.05, 1e-4);
}

TEST(Statistics, TheMediansErrorMatchesNormalTheory) {
  std::vector<double> values(401);
  Moments errors;
  for (int replicate = 1; replicate <= 300; ++replicate) {
    Random(1, replicate).normals(Noise::observation, 0, 0, values);
    errors.add(median_with_se(values).se);
  }
  EXPECT_NEAR(errors.mean(), std::sqrt(std::numbers::pi / 2 / 401), 4 * errors.se());
}

}  // namespace
}  // namespace runrecon
