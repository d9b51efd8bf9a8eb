#include <algorithm>
#include <numeric>

#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "scenarios/study.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

Model state_space(const std::string& changes = "") {
  return model_of("preset = 'state-space'\n" + changes);
}

void expect_same_runs(const Fit& one, const Fit& other) {
  ASSERT_EQ(one.status, Status::converged);
  for (size_t y = 0; y < one.run.size(); ++y) EXPECT_NEAR(one.run[y] / other.run[y], 1, 1e-6);
}

TEST(StateSpace, AgreesWithTmbOnTheRealRecord) {
  // From scripts/benchmark/tmb/state_space.tmb: the year, the run, and the SE of ln escapement.
  const std::vector<std::tuple<int, double, double>> tmb{{1976, 205'205, 0.266},
                                                         {1980, 281'913, 0.262},
                                                         {2000, 131'386, 0.188},
                                                         {2019, 186'900, 0.167},
                                                         {2020, 135'489, 0.190}};
  const Fit result = fit(load_dataset("kuskokwim-2020"), state_space());
  ASSERT_EQ(result.status, Status::converged);
  for (const auto& [year, run, se] : tmb) {
    const int y = year - 1976;
    EXPECT_NEAR(result.run[y] / run, 1, 3e-4);
    const double upper_escapement = result.upper95(y) - result.harvest[y];
    EXPECT_NEAR(std::log(upper_escapement / result.escapement[y]) / kZ95 / se, 1, 0.03);
  }
}

TEST(StateSpace, AgreesWithTmbOnAnEstimateOfAShare) {
  Dataset data = load_dataset("kuskokwim-2020");
  Series tagging{.name = "mr", .role = Role::escapement_estimate};
  tagging.value = tagging.sd = std::vector(data.years.size(), kMissing);
  for (const auto& [year, fish] : {std::pair{2003, 140'000},
                                   {2004, 201'000},
                                   {2006, 188'000},
                                   {2014, 59'000},
                                   {2016, 83'000}}) {
    tagging.value[year - 1976] = fish;
    tagging.sd[year - 1976] = fish * (0.06 + 0.02 * (year % 5));
  }
  data.series.push_back(tagging);
  const Fit result = fit(data, state_space());
  // From the same template: the year, the run, and the SE of its logarithm.
  for (const auto& [year, run, se] : {std::tuple{1976, 205'377, 0.1478},
                                      {2004, 348'824, 0.0566},
                                      {2014, 82'881, 0.0680},
                                      {2020, 135'505, 0.1377}}) {
    EXPECT_NEAR(result.run[year - 1976] / run, 1, 3e-4);
    EXPECT_NEAR(result.log_run_se[year - 1976] / se, 1, 0.03);
  }
}

TEST(StateSpace, EachSwitchRemovesItsParameters) {
  const int all = fit(real(), state_space()).estimated_parameters;
  EXPECT_EQ(all, 22 + 11);
  for (const std::string change :
       {"state_space.autoregression = 1", "state_space.project_drift = false",
        "state_space.catchability_drift = false", "state_space.common_drift = false",
        "state_space.survey_effect = false", "fixed.'log_sd[run]' = -1"}) {
    const Fit result = fit(real(), state_space(change));
    EXPECT_EQ(result.status, Status::converged) << change;
    EXPECT_EQ(result.estimated_parameters, all - 1) << change;
  }
  const Fit free = fit(real(), state_space("state_space.penalties = false"));
  EXPECT_EQ(free.status, Status::converged);
  EXPECT_LT(free.nll, fit(real(), state_space()).nll);
  const Fit bounded = fit(real(), state_space("bounds.'log_sd[aerial]' = [-0.5, 0]"));
  EXPECT_EQ(bounded.on_bounds, std::vector<std::string>{"log_sd[aerial]"});
}

TEST(StateSpace, AWeightActsLikeCopiesAndAScalerChangeLikeTwoProjects) {
  Dataset doubled = real();
  doubled.series.push_back(*real().find("a.ank"));
  doubled.series.back().name = "a.copy";
  expect_same_runs(fit(real(), state_space("weights.'a.ank' = 2")), fit(doubled, state_space()));

  Dataset split = without(real(), {"a.slp:2014-"});
  split.series.push_back(*without(real(), {"a.slp:-2013"}).find("a.slp"));
  split.series.back().name = "a.later";
  expect_same_runs(fit(real(), state_space("scaler_changes = [{projects = 'a.slp', from = 2014}]")),
                   fit(split, state_space()));
}

TEST(StateSpace, AYearWithoutDataIsInterpolatedAndLessSure) {
  const Dataset data = without(real(), {"*:2009"});
  const Fit result = fit(data, state_space());
  const size_t y = 2009 - 1976;
  EXPECT_EQ(result.interpolated_years, std::vector{2009});
  EXPECT_EQ(runs_table(data, result).text("basis", y), "interpolated");
  EXPECT_LT(result.run[y], result.run[y - 1]);
  EXPECT_GT(result.run[y], result.run[y + 1]);
  EXPECT_GT(result.log_run_se[y], 1.5 * result.log_run_se[y - 1]);
}

TEST(StateSpace, AHarvestAboveTheExpectedRunStillLeavesAnEscapementAndSaysSo) {
  Dataset data = without(real(), {"*:2009"});
  const size_t y = 2009 - 1976;
  data.find("H.Sub")->value[y] = 250'000;
  const Fit result = fit(data, state_space());
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_GT(result.lower95(y), result.harvest[y]);
  EXPECT_LT(result.upper95(y), 1.5 * result.harvest[y]);
  EXPECT_NE(join(result.notes).find("in 2009, so the escapement there is a guess"),
            std::string::npos);
}

TEST(StateSpace, ItsForecastIsTheRunOfOneMoreYearWithoutData) {
  Dataset longer = without(real(), {"fishery"});
  longer.fishery.clear();
  const Fit before = fit(longer, state_space());
  // The row for 2018 is left out, to check that the model counts calendar years.
  Dataset with_gap = longer;
  for (Dataset* data : {&longer, &with_gap}) {
    for (int year = data == &longer ? 2018 : 2019; year <= 2019; ++year)
      data->years.push_back(year);
    for (auto& series : data->series) {
      series.value.resize(data->years.size(), kMissing);
      if (!series.sd.empty()) series.sd.resize(data->years.size(), kMissing);
    }
  }
  const Fit after = fit(longer, state_space());
  EXPECT_NEAR(after.run[42] / before.next_run, 1, 1e-6);
  EXPECT_NEAR(after.log_run_se[42], before.next_log_run_sd, 1e-5);
  EXPECT_NEAR(fit(with_gap, state_space()).run.back() / after.run.back(), 1, 1e-6);
}

TEST(StateSpace, NeedsSomethingToSetTheScale) {
  const Dataset data = without(real(), {"In.river"});
  EXPECT_EQ(fit(data, state_space()).status, Status::unidentified);
  EXPECT_EQ(fit(data, state_space("fixed.'log_k[w.kog]' = 2.5")).status, Status::converged);
}

TEST(StateSpace, OnlyWithoutItsPenaltiesCanItCollapse) {
  // Two weirs that agree exactly leave no room for an error.
  Dataset data = without(real(), {"a.*", "fishery", "w.t*", "w.geo", "w.kwe"});
  data.find("w.geo")->value = data.find("w.kog")->value;
  EXPECT_EQ(fit(data, state_space()).status, Status::converged);
  const Fit result = fit(data, state_space("state_space.penalties = false"));
  EXPECT_EQ(result.status, Status::collapsed);
  EXPECT_TRUE(std::none_of(result.log_run_se.begin(), result.log_run_se.end(), present));
}

TEST(StateSpace, ConvergesWithFiveProjectsOrOne) {
  const Study study = parse_study({"test.toml", "",
                                   "scenarios.a.regimes.enabled = true\ndesigns.five.random.keep = "
                                   "5\ndesigns.one.random.keep = 1"});
  for (int replicate = 1; replicate <= 100; ++replicate) {
    const Truth truth = study.truth(0, replicate);
    for (int design = 0; design < 2; ++design)
      ASSERT_EQ(fit(study.data(0, design, truth, replicate), state_space()).status,
                Status::converged)
          << replicate;
  }
}

TEST(StateSpace, HasAQuarterLessErrorThanThe2018ModelOnThePanelsRivers) {
  const Study study = load_study("panel");
  const Model model = state_space();
  for (int scenario = 0; scenario < 2; ++scenario) {
    std::array<Moments, 2> errors;
    for (int replicate = 1; replicate <= 100; ++replicate) {
      const Truth truth = study.truth(scenario, replicate);
      const Dataset data = study.data(scenario, 1, truth, replicate);
      for (const int own : {0, 1}) {
        const Fit result = fit(data, own == 1 ? model : Model());
        Moments squares;
        for (size_t y = 0; y < result.run.size(); ++y)
          squares.add(square(result.run[y] - truth.run[y]));
        errors[own].add(std::sqrt(squares.mean()) / moments_of(truth.run).mean());
      }
    }
    EXPECT_LT(errors[1].mean(), 0.75 * errors[0].mean());
  }
}

TEST(StateSpace, RefusesWhatItCannotFit) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"counts.likelihood = 'negbin'", "counts.likelihood"},
      {"fishery.term = 'baranov-catch'", "fishery.term"},
      {"run_estimates.likelihood = 'normal'", "run_estimates.likelihood"},
      {"harvest.estimated = true", "harvest.estimated"},
      {"bounds.log_k = [0, 5]", "fixed but not bounded"},
      {"fixed.'log_sd[run]' = -20", "must stay from"},
      {"fixed.'log_cv[weir]' = -1", "log_sd[weir]"}};
  for (const auto& one : cases)
    EXPECT_TRUE(refuses([&] { check_model(state_space(one.first), {real()}); }, {one.second}));
  EXPECT_TRUE(refuses([] { return model_of("state_space.common_drift = false"); },
                      {"state_space.enabled"}));
  EXPECT_TRUE(refuses([] { return diagnose_profile(real(), state_space()); }, {"no profile"}));

  Dataset long_record = real();
  long_record.years.front() = 1500;
  const Fit result = fit(long_record, state_space());
  EXPECT_EQ(result.status, Status::bad_input);
  EXPECT_NE(result.reason.find("at most 500 years"), std::string::npos);
}

TEST(StateSpace, ItsTablesAddUpToEachFittedValue) {
  const Fit result = fit(real(), state_space());
  const Document details = describe_fit(real(), state_space(), result);
  const auto& parts = details.table("objective").column("nll").numbers;
  EXPECT_NEAR(std::accumulate(parts.begin(), parts.end(), 0.0), result.nll, 1e-6);
  const auto at_2005 = [&](const char* name, const char* key, const char* wanted,
                           const char* column) {
    const Table& table = details.table(name);
    for (size_t row = 0; row < table.rows(); ++row) {
      if (table.text(key, row) == wanted && table.number("year", row) == 2005)
        return table.number(column, row);
    }
    return kMissing;
  };
  EXPECT_NEAR(std::log(at_2005("residuals", "series", "a.kis", "implied_escapement") /
                       result.escapement[2005 - 1976]),
              at_2005("residuals", "series", "a.kis", "log_residual") +
                  at_2005("drifts", "series", "a.kis", "drift") +
                  at_2005("year_effects", "effect", "survey_effect", "estimate") +
                  at_2005("year_effects", "effect", "common_drift", "estimate"),
              1e-6);
  EXPECT_NEAR(moments_of(details.table("residuals").column("standardised").numbers).sd(), 1, 0.05);
}

TEST(CrossValidation, GivesTheErrorsOfPlainRefits) {
  const Dataset data = load_dataset("kuskokwim-2020");
  const Document revised = diagnose_cross_validate(data, Model());
  const Table& scores = revised.table("scores");
  EXPECT_EQ(scores.text("kind", 0), "run estimates");
  EXPECT_EQ(revised.table("predictions").number("predicted", 0),
            fit(without(data, {"In.river:2003"}), Model()).run[2003 - 1976]);
  EXPECT_EQ(scores.number("predicted", 2) + scores.number("missed", 2), 131);
  // From refits by TMB.
  EXPECT_NEAR(scores.number("rms_log_error", 0), 0.128, 0.001);
  EXPECT_NEAR(
      diagnose_cross_validate(data, state_space()).table("scores").number("rms_log_error", 0),
      0.141, 0.002);
}

}  // namespace
}  // namespace runrecon
