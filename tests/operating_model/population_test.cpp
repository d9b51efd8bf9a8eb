#include "operating_model/population.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "operating_model/productivity.hpp"
#include "operating_model/recruitment.hpp"
#include "scenarios/study.hpp"
#include "support/statistics.hpp"

namespace runrecon {
namespace {

const Record& record() {
  static const Record real = load_study("panel").record;
  return real;
}

Scenario without_noise() {
  Scenario scenario;
  scenario.process.sd = scenario.stocks.productivity_sd = 0;
  scenario.harvest.rates = {0.4};
  return scenario;
}

std::vector<double> of_stock(const std::vector<double>& all, size_t stock, size_t stocks) {
  std::vector<double> values(all.size() / stocks);
  for (size_t t = 0; t < values.size(); ++t) values[t] = all[t * stocks + stock];
  return values;
}

TEST(Random, IsStandardNormalAndAddressedByIndex) {
  std::vector<double> draws(200'000);
  Random(1, 1).normals(Noise::observation, 5, -7, draws);
  for (const double z : {-3.0, -1.0, 0.0, 0.5, 2.0}) {
    const double p = normal_cdf(z);
    const auto below = std::count_if(draws.begin(), draws.end(), [&](double x) { return x < z; });
    EXPECT_NEAR(static_cast<double>(below) / 2e5, p, 4 * std::sqrt(p * (1 - p) / 2e5));
  }
  for (const size_t lag : {1, 8})
    EXPECT_NEAR(correlation(std::span(draws).subspan(lag), draws), 0, 0.01);
  std::vector<double> part(3);
  Random(1, 1).normals(Noise::observation, 5, 14, part);
  EXPECT_EQ(part, std::vector(draws.begin() + 21, draws.begin() + 24));
  for (const Random other : {Random(2, 1), Random(1, 2)}) {
    other.normals(Noise::observation, 5, 14, part);
    EXPECT_NE(part[0], draws[21]);
  }
}

TEST(Recruitment, TheVectorKernelIsThePlainRickerCurve) {
  EXPECT_DOUBLE_EQ(ricker(1000, std::log(4), 0.001, 0), 4000 / std::exp(1));
  const std::vector<double> spawners{0, 1, 50, 900, 4000, 1e5, 3e6};
  const std::vector<double> log_alpha{1, 0.2, 1.4, 2, 1.1, 1.9, 0.7};
  const std::vector<double> beta{1e-3, 1e-2, 1e-3, 1e-4, 1e-3, 1e-5, 1e-6};
  const std::vector<double> deviation{0, -1, 0.3, 2, -0.4, 0.1, -2};
  std::vector<double> recruits(7);
  ricker(spawners, log_alpha, beta, deviation, recruits);
  for (size_t s = 0; s < 7; ++s)
    EXPECT_NEAR(recruits[s], ricker(spawners[s], log_alpha[s], beta[s], deviation[s]),
                1e-14 * recruits[s]);
}

TEST(Population, AStepsHarvestChangesNeitherTheCurvesNorTheirChance) {
  Scenario scenario;
  scenario.stocks = {.count = 20, .first_age = 1, .maturity = {1}};
  const Stocks stocks = draw_stocks(record(), scenario, {1, 1});
  const auto deviation_under = [&](double rate) {
    Population river(record(), scenario, 1980, {1, 1});
    const double run = river.run();
    river.step(rate);
    river.step(0);
    const Truth& truth = river.truth();
    EXPECT_NEAR(truth.harvest[0], rate * run, 1);
    return std::log(truth.stock_escapement[20] /
                    ricker(truth.stock_escapement[0], stocks.log_alpha[0], stocks.beta[0], 0));
  };
  EXPECT_NEAR(deviation_under(0.9), deviation_under(0.1), 1e-12);
}

TEST(Population, MovesBetweenTheRickerEquilibria) {
  Scenario scenario = without_noise();
  const Truth steady = simulate_truth(record(), scenario, 2017, {1, 1});
  for (const double run : steady.run) EXPECT_EQ(run, 217'000);
  EXPECT_EQ(steady.escapement[0], 217'000 * 0.6);

  // Escapement settles at ln(α (1 - u)) / β under each rate; the stocks are sized for the mean,
  // 0.4.
  scenario.harvest.rates.assign(300, 0.6);
  scenario.harvest.rates.resize(600, 0.2);
  const Truth truth = simulate_truth(record(), scenario, 1976 + 599, {1, 1});
  const double beta = std::log(4 * 0.6) / (217'000 * 0.6);
  EXPECT_NEAR(truth.escapement[299], std::log(4 * 0.4) / beta, 1);
  EXPECT_NEAR(truth.escapement[599], std::log(4 * 0.8) / beta, 1);
}

TEST(Population, ABroodReturnsAtItsAges) {
  Scenario scenario = without_noise();
  scenario.harvest.rates = {0.7, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.4, 0.1, 0.4};  // a mean of 0.4
  const Truth truth = simulate_truth(record(), scenario, 1983, {1, 1});
  const double spawners = 217'000 * 0.3;
  const double shortfall =
      217'000 - 4 * spawners * std::exp(-std::log(2.4) * spawners / (217'000 * 0.6));
  const std::vector<double> share{0, 0, 0, 0, 0.20, 0.40, 0.37, 0.03};
  for (size_t age = 0; age < share.size(); ++age)
    EXPECT_NEAR(truth.run[age], 217'000 - share[age] * shortfall, 1);
}

TEST(Population, DeviationsHaveTheirVarianceAndCorrelations) {
  const auto all = draw_deviations({}, {0, 100'000, 2}, {1, 1});
  const auto first = of_stock(all, 0, 2);
  Moments moments;
  Moments multiplier;
  for (const double value : first) {
    moments.add(value);
    multiplier.add(std::exp(value));
  }
  EXPECT_NEAR(moments.sd(), 0.7, 0.007);
  EXPECT_NEAR(multiplier.mean(), 1, 0.014);
  EXPECT_NEAR(correlation(first, of_stock(all, 1, 2)), 0.2, 0.013);
  EXPECT_NEAR(correlation(std::span(first).subspan(1), first), 0.3, 0.013);
}

TEST(Population, RegimesHaveTheirLengthSizeAndSynchrony) {
  const auto shared = draw_regimes({}, {0, 200'000, 2}, {1, 1});
  const auto first = of_stock(shared, 0, 2);
  EXPECT_EQ(first, of_stock(shared, 1, 2));
  int switches = 0;
  for (size_t t = 1; t < first.size(); ++t) {
    if (first[t] == first[t - 1]) continue;
    ++switches;
    ASSERT_NEAR(std::exp(std::abs(first[t] - first[t - 1])), 5, 1e-12);
  }
  EXPECT_NEAR(200'000.0 / switches, 20, 0.8);
  const auto own = draw_regimes({.synchrony = 0}, {0, 200'000, 2}, {1, 1});
  EXPECT_NEAR(correlation(of_stock(own, 0, 2), of_stock(own, 1, 2)), 0, 0.03);
}

TEST(Population, ARegimeMultipliesAlpha) {
  Scenario scenario = without_noise();
  scenario.regimes = {.enabled = true, .mean_length = 1e12};
  scenario.stocks.burn_in = 2000;
  scenario.stocks.productivity = 5;
  for (int replicate = 1; replicate <= 6; ++replicate) {
    const double escapement =
        simulate_truth(record(), scenario, 1976, {1, replicate}).escapement[0];
    const double log_alpha = escapement * std::log(5 * 0.6) / (217'000 * 0.6) - std::log(0.6);
    EXPECT_NEAR(std::abs(log_alpha - std::log(5)), std::log(5) / 2, 1e-4);
  }
}

TEST(Population, HasTheRecordsMeanRunAndHarvestRates) {
  Moments mean_run;
  for (int replicate = 1; replicate <= 300; ++replicate) {
    const Truth truth = simulate_truth(record(), {}, 2017, {1, replicate});
    mean_run.add(std::accumulate(truth.run.begin(), truth.run.end(), 0.0) / 42);
    EXPECT_NEAR(truth.harvest[0] / truth.run[0], 90'547.0 / 187'584, 1e-4);
  }
  EXPECT_NEAR(mean_run.mean() / 217'000, 1, 0.05);
}

TEST(Population, TheNextRunIsWhatALongerSimulationGives) {
  const Truth shorter = simulate_truth(record(), {}, 2017, {1, 3});
  const Truth longer = simulate_truth(record(), {}, 2030, {1, 3});
  EXPECT_EQ(shorter.run, std::vector(longer.run.begin(), longer.run.begin() + 42));
  EXPECT_EQ(shorter.next_run, longer.run[42]);
}

TEST(Population, MovesBetweenTheBevertonHoltEquilibria) {
  Scenario scenario = without_noise();
  scenario.stocks.recruitment = Recruitment::beverton_holt;
  Population river(record(), scenario, 2275, {1, 1});
  EXPECT_EQ(river.run(), 217'000);
  while (river.year() <= 2275) river.step(0.2);
  // Escapement settles at (α (1 - u) - 1) / β.
  EXPECT_NEAR(river.truth().escapement.back(), 217'000 * 0.6 * (4 * 0.8 - 1) / (4 * 0.6 - 1), 1);
}

TEST(Population, UpwardRegimesAreTheBaselineAndAMultipleOfIt) {
  const auto both_ways = draw_regimes({}, {0, 500, 1}, {1, 1});
  const auto upward = draw_regimes({.upward = true}, {0, 500, 1}, {1, 1});
  for (size_t t = 0; t < 500; ++t)
    EXPECT_NEAR(upward[t], both_ways[t] > 0 ? std::log(5) : 0, 1e-15);
}

TEST(Population, ARegimeCanLeaveTheCapacityAsItWas) {
  Scenario scenario = without_noise();
  scenario.regimes = {.enabled = true, .factor = 2, .mean_length = 1e12, .keep_capacity = true};
  scenario.harvest.rates = {0};
  scenario.stocks.burn_in = 1000;
  for (int replicate = 1; replicate <= 4; ++replicate) {
    scenario.stocks.recruitment = Recruitment::ricker;
    EXPECT_NEAR(simulate_truth(record(), scenario, 1976, {1, replicate}).run[0], 217'000, 1);
    // With the ceiling K = α / β fixed, the equilibrium is K (1 - 1 / α).
    scenario.stocks.recruitment = Recruitment::beverton_holt;
    const double run = simulate_truth(record(), scenario, 1976, {1, replicate}).run[0];
    const double alpha = 1 / (1 - run / (217'000 / 0.75));
    EXPECT_NEAR(std::abs(std::log(alpha / 4)), std::log(2) / 2, 1e-4);
  }
}

}  // namespace
}  // namespace runrecon
