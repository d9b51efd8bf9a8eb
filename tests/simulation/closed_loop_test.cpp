#include "simulation/closed_loop.hpp"

#include <gtest/gtest.h>

#include "operating_model/recruitment.hpp"
#include "simulation/replicates.hpp"
#include "support/statistics.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

constexpr size_t kFrom = 2018 - 1976;
constexpr size_t kLoopYears = 2047 - 1976 + 1;

Study managed(const std::string& rule, const std::string& more = "") {
  return parse_study({"test.toml", "",
                      "last_year = 2047\n" + more +
                          "\n[scenarios.open]\n[scenarios.m.management]\nfrom = 2018\n" + rule});
}

ManagedRiver river_of(const Study& study, int replicate = 1) {
  return manage_replicate(study, 1, study.designs[0], 0, replicate);
}

ManagedRiver river_under(const Study& study, const Reconstruction& reconstruct) {
  return manage({study.record, study.scenarios[1], 2047, study.random(1)}, study.scenarios[1],
                study.designs[0], study.designs[0].plan(), study.random(1), reconstruct);
}

TEST(ClosedLoop, WithAPerfectForecastEscapementIsTheSmallerOfRunAndTarget) {
  const Truth truth =
      river_of(managed("target_escapement = 230000\nforecast = 'perfect'\nimplementation_sd = 0"))
          .truth;
  for (size_t y = kFrom; y < kLoopYears; ++y)
    EXPECT_EQ(truth.escapement[y], std::min(truth.run[y], 230'000.0));
  EXPECT_GT(std::count(truth.harvest.begin(), truth.harvest.end(), 0), 0);
  EXPECT_GT(std::count(truth.escapement.begin(), truth.escapement.end(), 230'000), 0);
}

TEST(ClosedLoop, EarlierYearsAreThoseWithoutManagement) {
  const Study study = managed("");
  const ManagedRiver river = river_of(study);
  const Truth open = study.truth(0, 1);
  EXPECT_EQ(to_csv(river.data.up_to(2017)), to_csv(study.data(0, 0, open, 1).up_to(2017)));
  for (size_t y = 0; y < kFrom + 4; ++y) EXPECT_EQ(river.truth.run[y], open.run[y]);
  EXPECT_NE(river.truth.run[kFrom + 4], open.run[kFrom + 4]);
}

TEST(ClosedLoop, TheRuleChangesNeitherTheStocksNorAnyDraw) {
  const auto draws = [](const std::string& rule) {
    const Study study =
        managed(rule, "operating_model.stocks = {first_age = 1, maturity = [1], mean_run = 1e9}");
    const Stocks stocks = draw_stocks(study.record, study.scenarios[1], study.random(1));
    const ManagedRiver river = river_of(study);
    const Truth& truth = river.truth;
    const double spawners = truth.stock_escapement[60 * 40 + 3];
    const double returned =
        truth.stock_escapement[61 * 40 + 3] * truth.run[61] / truth.escapement[61];
    return std::array{stocks.beta[3] * 1e8,
                      returned / ricker(spawners, stocks.log_alpha[3], stocks.beta[3], 0),
                      river.data.find("w.kog")->value[60] / spawners, 0.5 / spawners};
  };
  const auto one = draws("target_escapement = 3e8");
  const auto other = draws("target_escapement = 7e8\nforecast = 'perfect'\nmax_rate = 0.3");
  EXPECT_EQ(one[0], other[0]);
  EXPECT_NEAR(one[1], other[1], 1e-7);
  EXPECT_NEAR(one[2], other[2], one[3] + other[3]);  // counts are rounded to whole fish
}

TEST(ClosedLoop, NoFitSeesALaterYearAndTheLastRunSetsTheHarvest) {
  const Study study = managed("implementation_sd = 0\nmax_rate = 0.6");
  std::vector<Dataset> seen;
  const ManagedRiver river = river_under(
      study, [&](const Dataset& known) { return fit(seen.emplace_back(known), Model()); });
  ASSERT_EQ(seen.size(), 30U);
  for (size_t i = 0; i < seen.size(); ++i) {
    EXPECT_EQ(to_csv(seen[i]), to_csv(river.data.up_to(2017 + static_cast<int>(i))));
    const double surplus = fit(seen[i], Model()).run.back() - 92'500;
    EXPECT_NEAR(river.truth.harvest[kFrom + i],
                std::clamp(surplus, 0.0, 0.6 * river.truth.run[kFrom + i]), 1);
  }
}

TEST(ClosedLoop, WithoutAnEstimateTheFallbackSetsTheHarvestAndIsCounted) {
  const auto fails_from_2020 = [](const Dataset& known) {
    return known.years.back() < 2020 ? fit(known, Model()) : failed_fit(known, Status::crashed, "");
  };
  const Decisions stale = river_under(managed(""), fails_from_2020).decisions;
  EXPECT_EQ(std::count(stale.fallback.begin(), stale.fallback.end(), 1), 27);
  EXPECT_EQ(stale.forecast.back(), stale.forecast[2020 - 1976]);
  const Truth closed =
      river_under(managed("fallback = 'closed'\ninseason_sd = 0.2"), fails_from_2020).truth;
  for (size_t y = 2021 - 1976; y < kLoopYears; ++y) EXPECT_EQ(closed.harvest[y], 0);
  const Decisions blind = river_of(managed("", "designs.d.drop = '*.*:2030'")).decisions;
  EXPECT_EQ(std::find(blind.fallback.begin(), blind.fallback.end(), 1) - blind.fallback.begin(),
            2031 - 1976);
}

TEST(ClosedLoop, ErrorsHaveTheirSizes) {
  const Study perfect =
      managed("forecast = 'perfect'\ntarget_escapement = 150000\nimplementation_sd = 0.1");
  const Study index = managed("forecast = 'true-prior-year'\ninseason_sd = 0.02");
  Moments implementation;
  Moments inseason;
  for (int replicate = 1; replicate <= 50; ++replicate) {
    const Truth truth = river_of(perfect, replicate).truth;
    const ManagedRiver informed = river_of(index, replicate);
    for (size_t y = kFrom; y < kLoopYears; ++y) {
      if (truth.run[y] > 160'000) implementation.add(truth.harvest[y] / (truth.run[y] - 150'000));
      inseason.add(std::log(informed.decisions.forecast[y] / informed.truth.run[y]));
    }
  }
  EXPECT_NEAR(implementation.mean(), 1, 4 * implementation.se());
  EXPECT_NEAR(implementation.sd(), 0.1, 0.008);
  EXPECT_NEAR(inseason.sd(), 0.02, 0.002);
}

TEST(ClosedLoop, TheNeedCapsTheHarvestAndTheGoalCanBeEstimatedAgain) {
  const Truth capped = river_of(managed("subsistence_need = [20000, 50000]")).truth;
  EXPECT_EQ(*std::max_element(capped.harvest.begin() + kFrom, capped.harvest.end()), 50'000);
  const ManagedRiver river = river_of(managed("goal_every = 10"));
  const Fit then = fit(river.data.up_to(2027), Model());
  const auto& target = river.decisions.target;
  EXPECT_EQ(target[2028 - 1976], s_msy_from(then.run, then.escapement, river.truth));
  EXPECT_EQ(target[2037 - 1976], target[2028 - 1976]);
  EXPECT_NE(target[2027 - 1976], target[2028 - 1976]);
}

TEST(ClosedLoop, TheTrueAgesGiveBackTheStocksOwnCurve) {
  // One curve and no process error, so that S_MSY solves (1 - β S) exp(ln α - β S) = 1.
  const Study study = parse_study(
      {"test.toml", "", "operating_model = {process.sd = 0, stocks.productivity_sd = 0}"});
  const Truth truth = study.truth(0, 1);
  const double density = s_msy_from(truth.run, truth.escapement, truth) *
                         (std::log(4 * (1 - mean_harvest_rate(study.record, study.scenarios[0])))) /
                         (217'000 * (1 - mean_harvest_rate(study.record, study.scenarios[0])));
  EXPECT_NEAR((1 - density) * 4 * std::exp(-density), 1, 1e-3);
}

TEST(ClosedLoop, SlipsAreRefused) {
  EXPECT_TRUE(refuses(
      [] {
        parse_study({"test.toml", "", "scenarios.m.management.from = 2021"});
      },
      {"line 1", "last_year"}));
  EXPECT_TRUE(refuses(
      [] {
        parse_study({"test.toml", "", "scenarios.m.management.max_rate = 0.5"});
      },
      {"first managed year"}));
  EXPECT_TRUE(refuses([] { managed("", "escapement_goal = []"); }, {"target_escapement"}));
  EXPECT_TRUE(refuses([] { managed("subsistence_need = [2, 1]"); }, {"[least, most]"}));
}

}  // namespace
}  // namespace runrecon
