#include <algorithm>

#include "operating_model/observer.hpp"
#include "scenarios/study.hpp"
#include "support/statistics.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

Study sampled_study(const std::string& text) {
  return parse_study({"test.toml", "", "seed = 1\n" + text});
}
Dataset sample_of(const Study& study, int replicate = 1) {
  return study.data(0, 0, study.truth(0, replicate), replicate);
}

int projects_in(const Dataset& data) {
  return static_cast<int>(
      std::count_if(data.series.begin(), data.series.end(), [](const Series& series) {
        return series.is_project() &&
               std::any_of(series.value.begin(), series.value.end(), present);
      }));
}

/// The moments, over replicates, of something measured on each.
template <class Measure>
Moments over_replicates(const Study& study, Measure measure) {
  Moments moments;
  for (int replicate = 1; replicate <= 1000; ++replicate) {
    const Truth truth = study.truth(0, replicate);
    moments.add(measure(study.data(0, 0, truth, replicate), truth));
  }
  return moments;
}

TEST(Sampling, AShiftReachesTheProjectsThatDesignsAdd) {
  const Study study = sampled_study(R"(scenarios.before = {}
      scenarios.after.shift = {from = 2017, harvest_factor = 1, run_factor = 2}
      designs.low.add.'w.low'.region = 'lower'
      designs.both.add = {'w.high'.region = 'headwaters', 'w.low'.region = 'lower'})");
  const auto count = [&](int scenario, int design, const char* project) {
    return study.data(scenario, design, study.truth(scenario, 1), 1).find(project)->value.back();
  };
  EXPECT_NEAR(count(1, 1, "w.high"), 2 * count(0, 1, "w.high"), 1);
  EXPECT_EQ(count(1, 1, "w.low"), count(0, 1, "w.low"));
  EXPECT_EQ(count(0, 0, "w.low"), count(0, 1, "w.low"));
}

TEST(Sampling, AYearCanBeObservedByItself) {
  const Study study =
      sampled_study("designs.d.add.sonar = {}\noperating_model.harvest.error_sd = 0.1");
  const Dataset whole = sample_of(study);
  Dataset data = study.designs[0].plan();
  const size_t y = 2005 - 1976;
  Observer(study.designs[0], study.scenarios[0], study.random(1), data)
      .observe_year(study.truth(0, 1), y);
  for (size_t j = 0; j < data.series.size(); ++j)
    EXPECT_EQ(or_zero(data.series[j].value[y]), or_zero(whole.series[j].value[y]));
  EXPECT_EQ(data.fishery[y].caught, whole.fishery[y].caught);
  EXPECT_EQ(data.find("w.kog")->value[y + 1], 1);
}

TEST(Sampling, AddedYearsLeaveTheRealEstimatesTheirErrors) {
  const Dataset real = sample_of(sampled_study(""));
  const Dataset yearly = sample_of(sampled_study("designs.yearly.add.'In.river' = {}"));
  EXPECT_EQ(yearly.find("In.river")->sd.back(), real.find("In.river")->sd.back());
  EXPECT_NEAR(yearly.find("In.river")->sd[0], yearly.find("In.river")->value[0] / 10, 0.5);
}

TEST(Sampling, TheLastHarvestRateRepeats) {
  std::string rates = "operating_model.harvest.rates = [0.7, 0.25";
  const Truth brief = sampled_study(rates + "]").truth(0, 1);
  for (int year = 1978; year <= 2017; ++year) rates += ", 0.25";
  EXPECT_EQ(brief.run, sampled_study(rates + "]").truth(0, 1).run);
}

TEST(Sampling, FollowsTheRealRecordAndAddsUp) {
  const Study study = sampled_study("");
  const Truth truth = study.truth(0, 1);
  const Dataset data = sample_of(study);
  const auto harvest = data.harvest();
  const auto weeks = pool_weeks(data.fishery);
  const auto real_weeks = pool_weeks(study.record.data.fishery);
  for (size_t y = 0; y < 42; ++y) {
    EXPECT_EQ(truth.run[y], harvest[y] + truth.escapement[y]);
    for (const auto& real : study.record.data.series) {
      EXPECT_EQ(present(data.find(real.name)->value[y]),
                present(real.value[y]) || !real.is_observation());
    }
    double commercial = 0;
    for (int w = 0; w < kPooledWeeks; ++w) {
      commercial += weeks[y][w].caught;
      EXPECT_EQ(weeks[y][w].effort, real_weeks[y][w].effort);
    }
    EXPECT_EQ(commercial, data.find("H.Com")->value[y]);
  }
}

TEST(Sampling, NeverCatchesMoreThanTheHarvest) {
  const Dataset data = sample_of(sampled_study("operating_model.fishery.catchability = [1, 1, 1]"));
  EXPECT_NEAR(data.find("H.Com")->value[0], data.harvest()[0], 3);
  for (const double fish : data.find("H.Sub")->value) EXPECT_GE(fish, 0);
}

TEST(Sampling, ErrorsHaveTheirMeansAndSpreads) {
  const Study study =
      sampled_study("designs.d.error_sd.'w.tul' = 0.25\ndesigns.d.add.sonar.years = 2017");
  struct Case {
    const char* name;
    int stock;
    double mean;
    double sd;
  };
  for (const Case& one :
       {Case{"w.kwe", 0, 1, 0.1}, Case{"w.tul", 1, 1, 0.25}, Case{"a.sla", 9, 0.3, 0.45},
        Case{"In.river", -1, 1, std::sqrt(log_variance(15702.0 / 133292))},
        Case{"sonar", -2, 1, 0.1}}) {
    const Moments error = over_replicates(study, [&](const Dataset& data, const Truth& truth) {
      const double below = one.stock == -2 ? data.find("H.Sub.l")->value[41] : 0;
      const double fish =
          one.stock < 0 ? truth.run[41] - below : truth.stock_escapement[41 * 40 + one.stock];
      return fish < 300 ? kMissing : std::log(data.find(one.name)->value[41] / fish);
    });
    EXPECT_NEAR(error.mean(), std::log(one.mean) - square(one.sd) / 2, 4 * error.se()) << one.name;
    EXPECT_NEAR(error.sd() / one.sd, 1, 0.09) << one.name;
  }
}

TEST(Sampling, CatchFollowsBaranovWithErrorsOnCatchability) {
  const Moments error =
      over_replicates(sampled_study(""), [](const Dataset& data, const Truth& truth) {
        const double rate = data.fishery[2005 - 1976].caught[2] / (truth.run[2005 - 1976] * 0.1876);
        return std::log(-std::log1p(-rate) / 1189 / 5e-5);
      });
  EXPECT_NEAR(error.mean(), -0.34 / 2, 4 * error.se());
  EXPECT_NEAR(error.sd(), std::sqrt(0.34), 0.05);
}

TEST(Sampling, EachSettingChangesOnlyItsOwnData) {
  const Dataset base = sample_of(sampled_study(""));
  const Dataset data =
      sample_of(sampled_study("designs.d.drop = 'w.kwe'\n[operating_model]\nrun_estimates.bias = "
                              "0.2\ncounts.aerial_drift = 0.01\n"
                              "harvest.reported_share = 0.8\nfishery.drift = -0.02"));
  const auto ratio = [&](const char* name) {
    return data.find(name)->value[41] / base.find(name)->value[41];
  };
  EXPECT_EQ(ratio("w.kog"), 1);
  EXPECT_NEAR(ratio("In.river"), 1.2, 1e-4);
  EXPECT_NEAR(ratio("a.ank"), std::exp(0.41), 0.02);
  EXPECT_NEAR(data.harvest()[41] / base.harvest()[41], 0.8, 1e-4);
  EXPECT_NEAR(data.fishery[34].caught[4] / base.fishery[34].caught[4], std::exp(-0.68), 0.03);
}

TEST(Sampling, AShiftReachesOnlyTheChosenStocksFromItsYear) {
  const Truth base = sampled_study("").truth(0, 1);
  const Study study = sampled_study("operating_model.shift = {from = 2014, run_factor = 2}");
  const Truth shifted = study.truth(0, 1);
  const auto ratio = [&](size_t year, size_t stock) {
    return shifted.stock_escapement[(year - 1976) * 40 + stock] /
           base.stock_escapement[(year - 1976) * 40 + stock];
  };
  EXPECT_EQ(ratio(2013, 5), 1);
  EXPECT_EQ(ratio(2014, 4), 1);
  EXPECT_NEAR(ratio(2014, 5), 2 / (1 - study.record.harvest_rate[2014 - 1976]), 1e-12);
}

TEST(Sampling, RealSizesGiveTheRealCounts) {
  const Study study = sampled_study(
      "[operating_model]\nstocks = {real_sizes = true, productivity_sd = 0}\n"
      "process.correlation = 1\ncounts.real_errors = true");
  // ADF&G's fit has ln k near 2.55 for the Kogrukluk weir and 4.00 for the Aniak survey.
  for (const auto& project : {std::pair{"w.kog", 2.55}, std::pair{"a.ank", 4.00}}) {
    const Moments share = over_replicates(study, [&](const Dataset& data, const Truth& truth) {
      return data.find(project.first)->value[41] / truth.escapement[41] * std::exp(project.second);
    });
    const size_t index = study.record.data.find(project.first) - study.record.data.series.data();
    EXPECT_NEAR(share.mean(), 1, 4 * share.se());
    EXPECT_NEAR(std::sqrt(log_variance(share.sd())) / study.record.residual_sd[index], 1, 0.15);
  }
}

TEST(Design, LosesAndKeepsProjectsAtRandom) {
  const Study losing = sampled_study("designs.d.random.lose_projects = 0.3");
  const Moments kept =
      over_replicates(losing, [](const Dataset& data, const Truth&) { return projects_in(data); });
  EXPECT_NEAR(kept.mean(), 14, 4 * kept.se());
  EXPECT_NEAR(kept.sd(), std::sqrt(20 * 0.3 * 0.7), 0.2);
  EXPECT_DOUBLE_EQ(losing.outline.projects[0].back(), 17 * 0.7);
  const Moments counts = over_replicates(
      sampled_study("designs.d.random.lose_counts = 0.5"),
      [](const Dataset& data, const Truth&) { return data.projects_by_year().back(); });
  EXPECT_NEAR(counts.mean(), 8.5, 4 * counts.se());
  EXPECT_EQ(projects_in(sample_of(sampled_study("designs.d.random.keep = 5"))), 5);
  EXPECT_EQ(
      projects_in(sample_of(sampled_study("designs.d.random = {keep = 2, among = 'type=weir'}"))),
      16);
}

TEST(Design, AddsProjectsAndEstimatesPastTheRecord) {
  const Dataset data =
      sample_of(sampled_study("last_year = 2030\n[designs.d.add]\n'w.new' = {years = '2020-'}\n"
                              "'In.river' = {years = '2020-', every = 5, cv = 0.2}"));
  const Series& estimates = *data.find("In.river");
  std::vector<int> years;
  for (int y = 42; y < data.year_count(); ++y) {
    if (present(estimates.value[y])) years.push_back(data.years[y]);
  }
  EXPECT_EQ(years, (std::vector{2020, 2025, 2030}));
  EXPECT_NEAR(estimates.sd.back() / estimates.value.back(), 0.2, 1e-4);
  EXPECT_EQ(data.projects_by_year()[2019 - 1976], 17);
  EXPECT_EQ(data.projects_by_year().back(), 18);
}

TEST(Sampling, ARunIndexFollowsTheRun) {
  const Study study = sampled_study("designs.d = {add.test.role = 'run_index', error_sd.test = 0}");
  EXPECT_EQ(sample_of(study).find("test")->value, study.truth(0, 1).run);
}

TEST(Sampling, AShiftCanReachEveryStock) {
  const Truth base = sampled_study("").truth(0, 1);
  const Truth shifted =
      sampled_study("operating_model.shift = {from = 2014, all_stocks = true, run_factor = 0.5}")
          .truth(0, 1);
  EXPECT_NEAR(shifted.run[2014 - 1976], base.run[2014 - 1976] / 2, 1);
}

TEST(Design, APartOfTheWidestDesignHasItsOwnDataWhenThinned) {
  const Study study = sampled_study(
      R"(designs.less = {drop = ['w.kog:2000-', 'In.river:2014-'], random.lose_counts = 0.3}
      designs.all = {}
      designs.other_error.error_sd.'w.kog' = 0.3
      designs.other_cv.add.'In.river' = {years = 2017, cv = 0.3}
      designs.no_fishery.drop = 'fishery')");
  EXPECT_EQ(study.widest_design, 1);
  EXPECT_EQ(study.is_part_of_widest, (std::vector{true, true, false, false, false}));
  Dataset data = study.data(0, 1, study.truth(0, 1), 1);
  study.designs[0].thin(data, study.random(1), data);
  EXPECT_EQ(to_csv(data), to_csv(sample_of(study)));
}

}  // namespace
}  // namespace runrecon
