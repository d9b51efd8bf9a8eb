#include "forecast/sampler/nuts.hpp"

#include <algorithm>
#include <numbers>

#include "forecast/sampler/chains.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

Chain sample(const LogDensity& density, size_t size, int draws) {
  return sample_chain(density, std::vector(size, 0.5), std::vector(size, 1.0), {.draws = draws},
                      Random(1, 0));
}

/// Whether the mean of `quantity` is within 4 of its own standard errors of the truth.
testing::AssertionResult has_mean(const Chain& chain, const auto& quantity, double truth) {
  std::vector<double> values;
  for (const auto& draw : chain.draws) values.push_back(quantity(draw));
  const Moments moments = moments_of(values);
  const double effective = mixing_of(values, 1).effective_draws;
  if (effective > 1000 &&
      std::abs(moments.mean() - truth) < 4 * moments.sd() / std::sqrt(effective))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << moments.mean() << " from " << effective << " draws";
}

TEST(Nuts, SamplesACorrelatedNormalOfUnlikeScales) {
  // SDs of 100 and 0.01, and a correlation of 0.9.
  const auto density = [](std::span<const double> x, std::span<double> gradient) {
    const double a = x[0] / 100;
    const double b = x[1] / 0.01;
    gradient[0] = -(a - 0.9 * b) / 0.19 / 100;
    gradient[1] = -(b - 0.9 * a) / 0.19 / 0.01;
    return -(a * a - 1.8 * a * b + b * b) / 0.38;
  };
  const Chain chain = sample(density, 2, 40'000);
  EXPECT_EQ(chain.divergences, 0);
  EXPECT_TRUE(has_mean(
      chain, [](const auto& x) { return x[0]; }, 0));
  EXPECT_TRUE(has_mean(
      chain, [](const auto& x) { return square(x[0]); }, 1e4));
  EXPECT_TRUE(has_mean(
      chain, [](const auto& x) { return square(x[1]); }, 1e-4));
  EXPECT_TRUE(has_mean(
      chain, [](const auto& x) { return x[0] * x[1]; }, 0.9));
}

TEST(Nuts, SamplesSkewedDensitiesInManyDimensions) {
  // Each is the logarithm of an exponential number.
  const auto density = [](std::span<const double> x, std::span<double> gradient) {
    double sum = 0;
    for (size_t i = 0; i < x.size(); ++i) {
      gradient[i] = 1 - std::exp(x[i]);
      sum += x[i] - std::exp(x[i]);
    }
    return sum;
  };
  const Chain chain = sample(density, 30, 10'000);
  for (const size_t i : {0, 14, 29}) {
    EXPECT_TRUE(has_mean(
        chain, [&](const auto& x) { return x[i]; }, -std::numbers::egamma));
    EXPECT_TRUE(has_mean(
        chain, [&](const auto& x) { return std::exp(x[i]); }, 1));
    EXPECT_TRUE(has_mean(
        chain, [&](const auto& x) { return x[i] > std::log(3) ? 1.0 : 0.0; }, std::exp(-3)));
  }
}

TEST(Nuts, CountsTheDivergencesAtAWall) {
  const auto density = [](std::span<const double> x, std::span<double> gradient) {
    gradient[0] = -x[0];
    return x[0] > 0 ? -square(x[0]) / 2 : kMissing;
  };
  const Chain chain = sample(density, 1, 20'000);
  EXPECT_GT(chain.divergences, 1000);
  EXPECT_TRUE(has_mean(
      chain, [](const auto& x) { return x[0]; }, std::sqrt(2 / std::numbers::pi)));
}

TEST(Nuts, JumpsWeighModesThatNoTrajectoryJoins) {
  // A quarter of the mass is around -10, and the rest around 10.
  const LogDensity density = [](std::span<const double> at, std::span<double> gradient) {
    gradient[0] = std::copysign(10, at[0]) - at[0];
    return std::log(at[0] > 0 ? 3 : 1) - square(gradient[0]) / 2;
  };
  const auto anywhere = [](std::span<double> at, double uniform) { at[0] = 40 * uniform - 20; };
  const Chain chain = sample_chain(
      density, std::vector{-10.0}, std::vector{1.0},
      {.warm_up = 0, .draws = 4000, .step = 0.7, .jump = anywhere, .jumps = 20}, Random(1, 1));
  EXPECT_NEAR(std::ranges::count_if(chain.draws, [](const auto& at) { return at[0] > 0; }), 3000,
              120);
}

TEST(Nuts, StopsOnRequest) {
  const auto density = [](std::span<const double> x, std::span<double> gradient) {
    stop_requested = true;
    gradient[0] = -x[0];
    return -square(x[0]) / 2;
  };
  EXPECT_THROW(sample(density, 1, 100), Stopped);
}

TEST(Chains, CountTheTrajectoriesThatAreCutShort) {
  // Without a warm-up the steps stay 0.1 of the scale, so a turn takes about 30 steps per SD.
  const auto hits = [](double sd) {
    const auto density = [sd](std::span<const double> x, std::span<double> gradient) {
      gradient[0] = -x[0] / square(sd);
      return -square(x[0] / sd) / 2;
    };
    const Chains chains =
        sample_chains({density, [](const Random&) { return std::vector{0.0}; }, {1.0}},
                      {.warm_up = 0, .draws = 5, .thinning = 2}, 1);
    EXPECT_EQ(chains.transitions, 40);
    EXPECT_EQ(chains.draws.size(), 20);
    return chains.depth_limit_hits;
  };
  EXPECT_EQ(hits(1), 0);
  EXPECT_EQ(hits(1e6), 40);
}

TEST(Mixing, AgreesWithThePosteriorPackage) {
  // Its rhat, ess_bulk and ess_tail (version 1.4.0) for the cubes of these autoregressions.
  const auto check = [](double phi, size_t length, const Mixing& expected) {
    std::vector<double> draws(4 * length);
    std::int64_t state = 1;
    double last = 0;
    for (double& draw : draws) {
      state = state * 16807 % 2147483647;
      last = phi * last + static_cast<double>(state) / 2147483647;
      draw = last * last * last;
    }
    const Mixing mixing = mixing_of(draws, 4);
    EXPECT_NEAR(mixing.r_hat, expected.r_hat, 1e-8);
    EXPECT_NEAR(mixing.effective_draws, expected.effective_draws, 1e-6);
    EXPECT_NEAR(mixing.tail_effective_draws, expected.tail_effective_draws, 1e-6);
  };
  check(0.8, 101, {1.07045814825, 42.53096350334, 90.67794645364});
  check(-0.5, 200, {1.00019303969, 2322.47198959356, 777.81598045296});
}

TEST(Mixing, KnowsAnAutoregressionAndChainsThatDiffer) {
  constexpr size_t kLength = 20'000;
  std::vector<double> draws(4 * kLength);
  Random(1, 0).normals(Noise::chain_momentum, 0, 0, draws);
  for (size_t i = 1; i < draws.size(); ++i) draws[i] = 0.6 * draws[i - 1] + 0.8 * draws[i];
  const Mixing mixed = mixing_of(draws, 4);
  EXPECT_NEAR(mixed.effective_draws, 4 * kLength * (1 - 0.6) / (1 + 0.6), 1500);
  EXPECT_NEAR(mixed.r_hat, 1, 0.002);

  auto shifted = draws;
  auto wider = draws;
  for (size_t i = 0; i < kLength; ++i) {
    shifted[i] += 1;
    wider[i] *= 3;
  }
  // Two of the eight halves' means are 1 and the rest 0, whose variance is 3 / 14.
  EXPECT_NEAR(split_r_hat(shifted, 4), std::sqrt(1 + 3.0 / 14), 0.01);
  EXPECT_LT(mixing_of(shifted, 4).effective_draws, 100);
  EXPECT_GT(mixing_of(wider, 4).r_hat, 1.05);
  EXPECT_GT(mixing_of(std::vector(400, 1.0), 4).r_hat, 2);
}

}  // namespace
}  // namespace runrecon
