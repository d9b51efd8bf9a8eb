#include "estimators/fit.hpp"

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/likelihood/lognormal_2018.hpp"
#include "estimators/likelihood/solvers/nlopt_search.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "scenarios/study.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

TEST(Solvers, NewtonAndNloptReachTheSameOptimum) {
  for (const std::string name : {"lognormal-2018", "negbin-2012", "negbin-2014", "nushagak-2020"}) {
    const Dataset data = name == "nushagak-2020" ? load_dataset(name) : real();
    const Fit newton = fit(data, load_model(name));
    EXPECT_FALSE(newton.used_fallback);
    Problem problem(data, load_model(name));
    const auto other = nlopt_search(problem, starting_values(problem));
    EXPECT_NEAR(problem.value(other), newton.nll, 1e-6) << name;
    for (int y = 0; y < data.year_count(); ++y)
      EXPECT_NEAR(other[problem.log_run_index(y)], std::log(newton.run[y]), 1e-4);
    EXPECT_EQ(fit(data, model_of("search = 'nlopt'\npreset = '" + name + "'")).status,
              Status::converged);
  }
}

/// Data on the real schedule from a model's own equations, around the published runs, with
/// errors of this size. Counts are large enough for a negative binomial to be near normal.
Dataset from_own_likelihood(const Model& model, const std::vector<double>& runs, double sd,
                            int seed) {
  std::vector<double> noise(2000);
  Random(seed, 1).normals(Noise::observation, 0, 0, noise);
  size_t used = 0;
  const auto error = [&](double size) { return std::exp(size * noise[used++]); };
  Dataset data = real();
  const auto harvest = data.harvest();
  const auto weeks = pool_weeks(data.fishery);
  const bool cpue = model.fishery.term == FisheryTerm::cpue;
  for (size_t y = 0; y < runs.size(); ++y) {
    for (auto& series : data.series) {
      if (!series.is_observation() || !present(series.value[y])) continue;
      const double mean = series.is_project() ? (runs[y] - harvest[y]) / 30 : runs[y];
      series.value[y] =
          mean * error(cpue || !series.is_project() ? sd : std::sqrt(square(sd) + 1 / mean));
      if (!series.is_project()) series.sd[y] = sd * series.value[y];
    }
    FisheryYear& year = data.fishery[y];
    const double annual = error(sd);
    year.caught.back() = year.effort.back() = year.gear.back() = 0;
    for (int w = 0; w < kPooledWeeks; ++w) {
      const double mortality = 3e-5 * weeks[y][w].effort;
      const double rate = cpue ? mortality * annual
                          : model.fishery.term == FisheryTerm::baranov_catch
                              ? -std::expm1(-mortality) * error(sd)
                              : -std::expm1(-mortality * error(sd));
      year.caught[w] = runs[y] * weeks[y][w].share * rate;
      year.effort[w] = weeks[y][w].effort;
      year.gear[w] = weeks[y][w].gear;
    }
  }
  return data;
}

TEST(Fit, RecoversTheTruthFromItsOwnLikelihood) {
  const auto runs = column_of(published("kuskokwim-2017-runs"), "run");
  for (const char* name : {"lognormal-2018", "negbin-2012", "negbin-2014"}) {
    const Model model = load_model(name);
    const Fit result = fit(from_own_likelihood(model, runs, 0.005, 1), model);
    ASSERT_EQ(result.status, Status::converged) << name << ": " << result.reason;
    for (size_t y = 0; y < runs.size(); ++y) EXPECT_NEAR(result.run[y] / runs[y], 1, 0.02) << name;
  }
}

TEST(Fit, StandardErrorsMatchTheSpreadUnderItsOwnLikelihood) {
  const auto runs = column_of(published("kuskokwim-2017-runs"), "run");
  Moments z;
  for (int seed = 1; seed <= 300; ++seed) {
    const Fit result = fit(from_own_likelihood(Model(), runs, 0.05, seed), Model());
    for (size_t y = 0; y < runs.size(); ++y)
      z.add(std::log(result.run[y] / runs[y]) / result.log_run_se[y]);
  }
  EXPECT_NEAR(z.mean(), 0, 0.15);
  // Maximum likelihood understates variances by the share of the data that the parameters use.
  EXPECT_NEAR(z.sd(), std::sqrt(456.0 / (456 - 64)), 0.1);
}

TEST(LinkedYears, AYearWithoutDataHasNoEstimate) {
  const Fit result = fit(without(real(), {"*:1990"}), Model());
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_EQ(std::count_if(result.run.begin(), result.run.end(), present), 41);
  EXPECT_FALSE(present(result.run[14]) || present(result.log_run_se[14]) ||
               present(result.escapement[14]));
  EXPECT_NE(join(result.notes).find("No estimate for 1990"), std::string::npos);
}

TEST(LinkedYears, ALoneCountTellsNothing) {
  Dataset data = without(real(), {"*:1990", "w.kwe"});
  const Fit before = fit(data, Model());
  data.find("w.kwe")->value[14] = 5000;
  const Fit after = fit(data, Model());
  EXPECT_FALSE(present(after.run[14]));
  EXPECT_NEAR(after.nll, before.nll, 1e-9);
  EXPECT_NE(join(after.notes).find("w.kwe has data in one year only"), std::string::npos);
}

TEST(LinkedYears, YearsThatNoIndexLinksToARunEstimateHaveNone) {
  const Fit result = fit(without(real(), {"fishery", "w.*:-1995", "a.*:1996-"}), Model());
  for (size_t y = 0; y < 42; ++y)
    EXPECT_EQ(present(result.run[y]), y >= 20 && y != 1998 - 1976) << y;
}

TEST(LinkedYears, WithoutARunEstimateOnlyAFixedScalerIdentifiesTheRuns) {
  const Dataset data = without(real(), {"In.river"});
  for (const char* name : {"lognormal-2018", "negbin-2014"}) {
    const Fit result = fit(data, load_model(name));
    EXPECT_EQ(result.status, Status::unidentified);
    EXPECT_TRUE(std::none_of(result.run.begin(), result.run.end(), present));
  }
  EXPECT_EQ(fit(data, model_of("fixed.'log_k[w.kog]' = 2.5")).status, Status::converged);
}

TEST(LinkedYears, AFitThatFollowsOneProjectHasNoIntervals) {
  const Fit result = fit(without(real(), {"a.*", "fishery", "w.t*", "w.geo", "w.kwe"}), Model());
  EXPECT_EQ(result.status, Status::collapsed);
  EXPECT_EQ(result.on_bounds, std::vector<std::string>{"log_cv[weir]"});
  EXPECT_TRUE(std::none_of(result.log_run_se.begin(), result.log_run_se.end(), present));
}

TEST(LinkedYears, ABoundThatOnlyStopsTheFallIsStillACollapse) {
  const Dataset data = without(real(), {"a.*", "fishery", "w.t*", "w.geo", "w.kwe"});
  EXPECT_EQ(fit(data, model_of("bounds.log_cv = [-5, 1]")).status, Status::collapsed);
  EXPECT_EQ(fit(data, model_of("bounds.log_cv = [-2, 1]")).status, Status::converged);
}

TEST(RunIndex, AnnualCpueGivesTheSameFitAsTheWeeksThatItCameFrom) {
  Dataset annual = real();
  annual.fishery.clear();
  for (int gear = 1; gear <= 3; ++gear) {
    Series index{.name = "cpue." + std::to_string(gear),
                 .role = Role::run_index,
                 .kind = "cpue",
                 .gear = gear};
    for (const auto& weeks : pool_weeks(real().fishery))
      index.value.push_back(annual_cpue(weeks, gear));
    annual.series.push_back(index);
  }
  const Fit weekly = fit(real(), Model());
  const Fit result = fit(annual, Model());
  EXPECT_NEAR(result.nll, weekly.nll, 1e-9);
  EXPECT_NEAR(result.run[0], weekly.run[0], 0.1);
  EXPECT_NE(join(fit(annual, load_model("negbin-2014")).notes).find("cpue.1 is an annual"),
            std::string::npos);

  // An index that is not the commercial fishery's serves every model, whatever its units.
  annual.find("cpue.3")->gear = 0;
  const Fit before = fit(annual, load_model("negbin-2014"));
  for (double& value : annual.find("cpue.3")->value) value *= 1e9;
  EXPECT_NEAR(fit(annual, load_model("negbin-2014")).run[10], before.run[10], 0.1);
  EXPECT_GT(std::abs(fit(without(annual, {"cpue.3"}), load_model("negbin-2014")).run[10] -
                     before.run[10]),
            100);
}

TEST(ModelFile, AWeightActsLikeCopiesOfTheSeries) {
  Dataset doubled = real();
  Series copy = *doubled.find("a.ank");
  copy.name = "a.copy";
  doubled.series.push_back(copy);
  EXPECT_NEAR(fit(real(), model_of("weights.'a.ank' = 2")).nll, fit(doubled, Model()).nll, 1e-8);
  EXPECT_EQ(fit(real(), model_of("weights = {'type=aerial' = 0, fishery = 0}")).nll,
            fit(without(real(), {"a.*", "fishery"}), Model()).nll);
}

TEST(ModelFile, AScalerChangeActsLikeTwoProjects) {
  Dataset split = without(real(), {"a.slp:2014-"});
  Series later = *without(real(), {"a.slp:-2013"}).find("a.slp");
  later.name = "a.later";
  split.series.push_back(later);
  const Model model = model_of("scaler_changes = [{projects = ['a.slp'], from = 2014}]");
  EXPECT_NEAR(fit(real(), model).nll, fit(split, Model()).nll, 1e-8);
}

TEST(ModelFile, BoundsAndFixedValuesHold) {
  const Fit result =
      fit(real(), model_of("bounds.'log_run[1994]' = [0, 12.6]\nfixed.'log_run[2000]' = 12"));
  EXPECT_EQ(result.status, Status::converged);
  EXPECT_EQ(result.on_bounds, std::vector<std::string>{"log_run[1994]"});
  EXPECT_NEAR(std::log(result.run[18]), 12.6, 1e-12);
  EXPECT_NEAR(std::log(result.run[24]), 12, 1e-12);
  EXPECT_FALSE(present(result.log_run_se[18]));
  EXPECT_EQ(result.estimated_parameters, 66);
}

TEST(ModelFile, SlipsAreRefusedWithTheChoices) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"[counts]\nlikelihood = 'normal'", {"test.toml, line 2", "lognormal, negbin, student-t"}},
      {"count.likelihood = 'negbin'", {"Did you mean 'counts'"}},
      {"preset = 'negbin-2041'", {"line 1", "negbin-2014"}},
      {"weights.'w.kwa' = 2", {"w.kwe"}},
      {"fixed.'log_cv[wier]' = -1", {"Did you mean 'log_cv[weir]'"}},
      {"fixed.'log_run[1990]' = 5", {"log_run[1990] cannot be less than"}},
      {"scaler_changes = [{projects = 'region=upper', from = 2014}]", {"region=headwaters"}},
      {"", {"empty"}}};
  for (const auto& one : cases)
    EXPECT_TRUE(refuses([&] { check_model(model_of(one.first), {real()}); }, one.second));
}

TEST(Details, ComponentsSumToTheObjectiveAndResidualsToTheirVariance) {
  const Fit result = fit(real(), Model());
  const Document details = describe_fit(real(), Model(), result);
  double total = 0;
  for (const double part : details.table("objective").column("nll").numbers) total += part;
  EXPECT_NEAR(total, result.nll, 1e-9);
  const Table& residuals = details.table("residuals");
  Moments squares;
  for (size_t row = 0; row < residuals.rows(); ++row) {
    if (residuals.text("component", row) != "weir") continue;
    squares.add(square(residuals.number("standardised", row)));
    const double escapement =
        result.escapement[static_cast<size_t>(residuals.number("year", row)) - 1976];
    EXPECT_NEAR(std::log(residuals.number("implied_escapement", row) / escapement),
                residuals.number("log_residual", row), 1e-9);
  }
  EXPECT_NEAR(squares.mean(), 1, 1e-6);
}

}  // namespace
}  // namespace runrecon
