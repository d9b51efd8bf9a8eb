#include <gtest/gtest.h>

#include "scenarios/study.hpp"
#include "support/statistics.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

constexpr int kLongRun = 2000;
constexpr size_t kFirst = 2018 - 1976;

/// Long, and with so many fish that rounding is nothing.
Dataset sample_with(const std::string& text) {
  const Study study =
      parse_study({"test.toml", "", "last_year = 3975\n[designs.d]\n" + text},
                  {"operating_model.stocks.mean_run=1e9", "operating_model.stocks.count=20",
                   "operating_model.process.sd=0.1"});
  return study.data(0, 0, study.truth(0, 1), 1);
}

/// ln(stressed / plain) for one project, in the years after the record, when it always runs.
std::vector<double> log_ratio(const Dataset& stressed, const Dataset& plain, const char* name) {
  std::vector<double> ratio;
  for (size_t y = kFirst; y < kLongRun; ++y)
    ratio.push_back(std::log(stressed.find(name)->value[y] / plain.find(name)->value[y]));
  return ratio;
}

const Dataset& plain() {
  static const Dataset data = sample_with("");
  return data;
}

const Dataset& exact() {
  static const Dataset data = sample_with("error_sd.'*.*' = 0");
  return data;
}

template <class Test>
double share_of(const std::vector<double>& values, Test test) {
  return static_cast<double>(std::count_if(values.begin(), values.end(), test)) /
         static_cast<double>(values.size());
}

double binomial_se(double chance) { return std::sqrt(chance * (1 - chance) / (kLongRun - kFirst)); }

TEST(Stress, SurveysShareAnErrorOfTheGivenSize) {
  const Dataset data = sample_with("[operating_model]\ncounts.aerial_year_sd = 0.3");
  const Moments shared = moments_of(log_ratio(data, plain(), "a.ank"));
  EXPECT_NEAR(shared.sd(), 0.3, 0.02);
  EXPECT_NEAR(shared.mean(), -0.045, 4 * shared.se());
  EXPECT_NEAR(correlation(log_ratio(data, exact(), "a.ank"), log_ratio(data, exact(), "a.kip")),
              0.09 / (0.09 + square(0.45)), 0.07);
  EXPECT_EQ(moments_of(log_ratio(data, plain(), "w.kog")).sd(), 0);
}

TEST(Stress, HeavyTailedErrorsFollowStudentsT) {
  const Dataset data = sample_with("[operating_model]\ncounts.degrees_of_freedom = 4");
  const auto errors = log_ratio(data, exact(), "w.kog");
  // With 4 degrees of freedom the SD is √2 scales. The two-sided points are from the printed table.
  for (const auto& point : {std::pair{0.741, 0.5}, {2.776, 0.05}, {4.604, 0.01}}) {
    const auto beyond = [&](double error) {
      return std::abs(error + 0.005) > point.first * 0.1 / std::sqrt(2);
    };
    EXPECT_NEAR(share_of(errors, beyond), point.second, 3.5 * binomial_se(point.second));
  }
  EXPECT_NEAR(correlation(errors, log_ratio(data, exact(), "w.geo")), 0, 0.08);
  EXPECT_GT(correlation(errors, log_ratio(plain(), exact(), "w.kog")), 0.8);
}

TEST(Stress, NoOutlierIsMoreThanTheWholeEscapement) {
  const Study study = parse_study(
      {"test.toml", "",
       "last_year = 3975\noperating_model.counts = {degrees_of_freedom = 2.5, weir_sd = 2}"});
  const Truth truth = study.truth(0, 1);
  const auto counts = study.data(0, 0, truth, 1).find("w.kog")->value;
  double largest = 0;
  for (size_t y = kFirst; y < kLongRun; ++y)
    largest = std::max(largest, or_zero(counts[y]) / truth.escapement[y]);
  EXPECT_EQ(largest, 1);
}

TEST(Stress, BadYearsStrikeProjectsTogether) {
  const Dataset data = sample_with(
      "[operating_model.bad_years.floods]\nprojects = 'type=weir'\nchance = 0.25\nlose = "
      "0.8\ndetection = 0.5");
  const auto lost = [&](const char* name) {
    auto values = log_ratio(data, plain(), name);
    for (double& value : values) value = present(value) ? 0 : 1;
    return values;
  };
  EXPECT_NEAR(moments_of(lost("w.kog")).mean(), 0.2, 3.5 * binomial_se(0.2));
  // Both are lost with chance 0.25 · 0.8².
  EXPECT_NEAR(correlation(lost("w.kog"), lost("w.geo")), (0.16 - 0.04) / 0.16, 0.06);
  EXPECT_NEAR(share_of(log_ratio(data, plain(), "w.kog"),
                       [](double ratio) { return std::abs(ratio - std::log(0.5)) < 1e-4; }),
              0.05, 3.5 * binomial_se(0.05));
  EXPECT_EQ(moments_of(lost("a.ank")).mean(), 0);
}

TEST(Stress, WeirsMissPartOfTheRunEachByItself) {
  const Dataset data =
      sample_with("[operating_model]\ncounts = {weir_miss_chance = 0.2, weir_miss_share = 0.4}");
  const auto missed = log_ratio(data, plain(), "w.kog");
  EXPECT_NEAR(moments_of(missed).mean() / std::log(0.6), 0.2, 3.5 * binomial_se(0.2));
  EXPECT_NEAR(*std::min_element(missed.begin(), missed.end()), std::log(0.6), 1e-4);
  EXPECT_NEAR(correlation(missed, log_ratio(data, plain(), "w.geo")), 0, 0.08);
  EXPECT_EQ(moments_of(log_ratio(data, plain(), "a.ank")).sd(), 0);
}

TEST(Stress, DesignKeysTakeYears) {
  const Dataset data = sample_with(
      "error_sd.'w.kog:3000-' = 0\nrandom = {lose_projects = 1, among = ['w.geo:3000-', 'w.tat'], "
      "years = '-3499'}");
  const auto count = [](const Dataset& of, const char* name, int year) {
    return or_zero(of.find(name)->value[year - 1976]);
  };
  EXPECT_EQ(count(data, "w.kog", 2999), count(plain(), "w.kog", 2999));
  EXPECT_EQ(count(data, "w.kog", 3000), count(exact(), "w.kog", 3000));
  for (const int year : {2999, 3000, 3499, 3500}) {
    EXPECT_EQ(count(data, "w.geo", year) > 0, year < 3000 || year >= 3500);
    EXPECT_EQ(count(data, "w.tat", year) > 0, year >= 3500);
  }
}

TEST(Stress, HarvestCanBeANumberOfFish) {
  const Study study = parse_study({"test.toml", "",
                                   "scenarios.rates = {}\nscenarios.fish.harvest = {fish = [5000, "
                                   "110000], from = 1990, max_rate = 0.5}"});
  const Truth rates = study.truth(0, 1);
  const Truth truth = study.truth(1, 1);
  for (size_t y = 0; y < 42; ++y) {
    const double wanted = y < 14    ? rates.harvest[y]
                          : y == 14 ? 5000
                                    : std::min(110'000.0, truth.run[y] / 2);
    EXPECT_NEAR(truth.harvest[y], wanted, 1) << y;
  }
  // The commercial fishery is cut short, and its catch for each hour still tells the run.
  const FisheryYear cut = study.data(1, 0, truth, 1).fishery[14];
  const FisheryYear whole = study.data(0, 0, rates, 1).fishery[14];
  EXPECT_LT(cut.effort[1], whole.effort[1]);
  EXPECT_NEAR(cut.caught[1] / cut.effort[1], whole.caught[1] / whole.effort[1], 1e-3);
}

}  // namespace
}  // namespace runrecon
