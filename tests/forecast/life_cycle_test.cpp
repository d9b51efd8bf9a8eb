#include "forecast/life_cycle/life_cycle.hpp"

#include <tbb/task_arena.h>

#include <numeric>

#include "forecast/life_cycle/posterior.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

LifeCycleTable table_of(const std::string& text) {
  return read_life_cycle_table(parse_age_sheet(text, "ages.csv"));
}

LifeCycleTable kuskokwim() { return table_of(load_source("ages", "kuskokwim-brood-2020").text); }

LifeCycleData reconstructed() {
  const Dataset data = load_dataset("kuskokwim-2020");
  return life_cycle_data(kuskokwim(), data.years,
                         fit(data, load_model("lognormal-2018"), {.covariance = true}));
}

double median(const LifeCycleFit& fit, const auto& quantity) {
  auto values = values_of(fit, quantity);
  return quantile(values, 0.5);
}

TEST(LifeCycleData, ABroodTableIsReadAlongItsDiagonals) {
  const LifeCycleData data = life_cycle_data(kuskokwim(), {.harvest_cv = 0.1});
  EXPECT_EQ(data.first_year, 1976);
  EXPECT_EQ(data.years(), 45);
  EXPECT_EQ(data.ages, (std::vector{4, 5, 6, 7}));
  EXPECT_EQ(data.harvest[0], 206'588 - 116'041);
  EXPECT_EQ(data.harvest_cv[0], 0.1);
  EXPECT_EQ(data.assumed,
            (std::vector<std::string>{"an escapement CV of 0.15", "age samples of 100"}));
  // The sevens of 1982 were spawned before the table begins.
  EXPECT_EQ(data.age_sample[1982 - 1976], 0);
  EXPECT_EQ(data.age_sample[1983 - 1976], 100);
  // The threes and fours of 2020, from the rows of 2017 and 2016, over their diagonal's sum.
  EXPECT_NEAR(data.age_shares[size_t{44} * 4], (1211 + 42'244) / 124'095.0, 1e-9);
  EXPECT_EQ(complete_broods(data).size(), 38U);
}

TEST(LifeCycleData, ColumnsByYearComeBeforeTheOptions) {
  const LifeCycleData data = life_cycle_data(table_of("year,w,cv.w,h.b,cv.hb,x4,x5\n"
                                                      "2001,5000,0.2,NA,0.9,30,10\n"
                                                      "2002,NA,0.9,700,0.3,0,0\n"
                                                      "2004,4000,,0,0.1,100,150\n"),
                                             {.escapement_cv = 0.07});
  EXPECT_EQ(data.escapement_cv[0], 0.2);
  EXPECT_EQ(data.escapement_cv[3], 0.07);
  EXPECT_EQ(data.harvest_cv[1], 0.3);
  EXPECT_EQ(data.harvest[3], 1);
  EXPECT_FALSE(present(data.harvest[0]) || present(data.escapement[1]) || present(data.harvest[2]));
  EXPECT_EQ(data.age_sample, (std::vector<double>{40, 0, 0, 250}));
  EXPECT_NEAR(data.age_shares[0], 0.75, 1e-9);
  EXPECT_TRUE(data.assumed.empty());
}

TEST(LifeCycleData, SampleCountsAreReadInATabbedTable) {
  const LifeCycleData data = life_cycle_data(table_of(
      "year\tescapement\tharvest\tage4\tage5\n2001\t5000\t900\t18\t182\n2002\t4000\t700\t0\t50\n"));
  EXPECT_EQ(data.age_sample, (std::vector<double>{200, 50}));
  EXPECT_NEAR(data.age_shares[0], 0.09, 1e-12);
  EXPECT_EQ(data.age_shares[3], 1);
}

TEST(LifeCycleData, SmallHarvestsAreKeptInATableInMillions) {
  const LifeCycleData data =
      life_cycle_data(table_of("return_year,escapement,harvest,age4,age5,efn\n2001,0.4,0.02,0.3,0."
                               "7,0\n2002,0.6,0,0.5,0.5,80\n"));
  EXPECT_EQ(data.harvest[0], 0.02);
  EXPECT_DOUBLE_EQ(data.harvest[1], 0.5 / 10'000);
  const std::string notes = join(data.notes);
  EXPECT_NE(notes.find("2001 are not used, since their sample size is 0"), std::string::npos);
  EXPECT_EQ(notes.find("missing or incomplete"), std::string::npos);
}

TEST(LifeCycleData, ReturnsInYearsWithoutAWholeRunAreNamed) {
  // The fours of 2005 lack their fives, and 2008 has no escapement.
  const LifeCycleData data = life_cycle_data(table_of(
      "brood_year,spawners,age4,age5\n2001,500,900,800\n2002,600,700,900\n2003,400,800,700\n"
      "2004,500,,\n2005,700,,\n2006,600,,\n2007,500,,\n"));
  const auto warnings = data.notes.of_weight(Weight::warning);
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_EQ(warnings[0].text, "Some returns of the broods of 2001,2003 are not used.");
  EXPECT_TRUE(life_cycle_data(kuskokwim()).notes.of_weight(Weight::warning).empty());
}

TEST(LifeCycle, TheGradientIsThatOfFiniteDifferences) {
  LifeCycleData gaps = life_cycle_data(kuskokwim());
  gaps.escapement[20] = gaps.harvest[20] = gaps.harvest[3] = gaps.escapement[44] = kMissing;
  gaps.ages = {2, 4, 5, 7};
  LifeCycleData one_age = gaps;
  one_age.ages = {2};
  one_age.age_shares.assign(45, 1);
  for (const auto& data : {gaps, one_age, reconstructed()}) {
    for (const bool drift : {false, true}) {
      Posterior posterior(data, drift);
      auto point = posterior.start(Random(3, 0));
      point[7 + 2 * 45 + 1] = -6;  // in the tail that is drawn in
      SCOPED_TRACE(drift);
      expect_right_gradient(posterior, point);
    }
  }
}

TEST(LifeCycle, AgreesWithJagsOnTheKuskokwim) {
  const LifeCycleFit fit = fit_life_cycle(life_cycle_data(kuskokwim()));
  EXPECT_TRUE(fit.good()) << fit.faults[0];
  EXPECT_NEAR(median(fit, [](const auto& draw) { return draw.curve().s_msy; }) / 72'814, 1, 0.03);
  EXPECT_NEAR(median(fit, &LifeCycleDraw::beta) / 9.22e-6, 1, 0.03);
  EXPECT_NEAR(median(fit, &LifeCycleDraw::log_alpha), 1.680, 0.05);
  EXPECT_NEAR(median(fit, &LifeCycleDraw::phi), 0.724, 0.05);
  EXPECT_NEAR(median(fit, &LifeCycleDraw::sigma), 0.311, 0.02);
}

TEST(LifeCycle, ADrawsBroodsMakeItsRuns) {
  const LifeCycleFit fit = fit_life_cycle(reconstructed(), {.draws = 2000, .maturity_drift = true});
  EXPECT_TRUE(fit.good()) << fit.faults[0];
  const LifeCycleDraw& draw = fit.draws.back();
  ASSERT_EQ(fit.first_brood, 1969);
  ASSERT_EQ(draw.log_recruits.size(), size_t{2016 - 1969 + 1});
  for (int year = 1976; year <= 2020; ++year) {
    double run = 0;
    for (size_t a = 0; a < 4; ++a) {
      const size_t brood = year - fit.ages[a] - 1969;
      run += std::exp(draw.log_recruits[brood]) * draw.maturity[brood * 4 + a];
    }
    const double spawners = draw.spawners[year - 1976];
    EXPECT_NEAR(run, spawners + draw.harvest[year - 1976], 1e-6);
    if (year > 2016) continue;
    EXPECT_NEAR(draw.log_recruits[year - 1969] - draw.residuals[year - 1969],
                std::log(draw.curve().median_recruits(spawners)), 1e-9);
  }
  EXPECT_FALSE(present(draw.residuals[1975 - 1969]));
  // Sixes were 35% of all broods, but under 25% of each since 2010.
  EXPECT_LT(median(fit, [](const auto& one) { return one.expected_maturity[2]; }), 0.27);
}

TEST(LifeCycle, ThreadsChangeNoDrawAndShortChainsAreNotGood) {
  const LifeCycleData data = life_cycle_data(kuskokwim());
  const auto on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return fit_life_cycle(data, {.draws = 100}); });
  };
  const LifeCycleFit one = on(1);
  const LifeCycleFit two = on(2);
  for (size_t d = 0; d < 100; ++d) EXPECT_EQ(one.draws[d].log_recruits, two.draws[d].log_recruits);
  ASSERT_FALSE(one.good());
  EXPECT_NE(one.faults.back().find("effective draws"), std::string::npos);
}

TEST(LifeCycle, PoorDataAreRefusedWithTheCause) {
  const LifeCycleData whole = life_cycle_data(kuskokwim());
  const auto changed = [&](auto change) {
    return [=] {
      LifeCycleData data = whole;
      change(data);
      fit_life_cycle(data);
    };
  };
  EXPECT_TRUE(
      refuses(changed([](auto& data) { std::fill_n(data.escapement.begin(), 30, kMissing); }),
              {"too few broods", "there are 8"}));
  EXPECT_TRUE(refuses(changed([](auto& data) { data.escapement.assign(45, 9e4); }),
                      {"no contrast", "90,000"}));
  EXPECT_TRUE(refuses(changed([](auto& data) { data.age_shares[40] += 0.5; }),
                      {"year 1986", "sum to 1.5"}));
  EXPECT_TRUE(refuses(changed([](auto& data) { data.harvest_cv[1] = 15; }), {"1977", "0.15"}));
  LifeCycleTable slipped = kuskokwim();
  slipped.table.run[14] *= 2;
  EXPECT_TRUE(refuses([&] { life_cycle_data(slipped); }, {"year 1990", "the run is 536,250"}));
}

}  // namespace
}  // namespace runrecon
