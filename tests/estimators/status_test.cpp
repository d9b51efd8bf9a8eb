#include <algorithm>

#include "estimators/likelihood/solvers/search.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

bool has_no_runs(const Fit& result) {
  return std::none_of(result.run.begin(), result.run.end(), present);
}

TEST(Status, ASearchThatNloptRefusesGivesNoRuns) {
  for (const char* search : {"search = 'agency'", "search = 'nlopt'"}) {
    Model model = model_of(search);
    model.bounds = {{"log_cv[weir]", 0, -1}};
    const Fit result = fit(real(), model);
    EXPECT_EQ(result.status, Status::not_converged);
    EXPECT_NE(result.reason.find("NLopt could not run"), std::string::npos) << result.reason;
    EXPECT_TRUE(has_no_runs(result));
  }
}

TEST(Status, TheAgencysSearchStopsShortNearTheOptimum) {
  const Fit result = fit(real(), model_of("search = 'agency'"));
  const Fit optimum = fit(real(), Model());
  EXPECT_EQ(result.status, Status::stopped_short);
  EXPECT_GT(result.max_gradient, kGradientTolerance);
  EXPECT_GT(result.nll, optimum.nll);
  EXPECT_NEAR(result.run.back() / optimum.run.back(), 1, 0.01);
}

TEST(Status, AGradientThatRoundingKeepsLargeIsNotConverged) {
  Dataset data = real();
  Series& estimates = *data.find("In.river");
  estimates.sd[2017 - 1976] = 1e-3;
  const Fit result = fit(data, model_of("run_estimates.likelihood = 'normal'"));
  EXPECT_EQ(result.status, Status::not_converged);
  EXPECT_GT(result.max_gradient, kGradientTolerance);
  EXPECT_TRUE(std::none_of(result.log_run_se.begin(), result.log_run_se.end(), present));
}

TEST(Status, ASonarWithoutAnyErrorIsBadInput) {
  const Fit result = fit(load_dataset("nushagak-2020"), model_of("sonar.use = 'index'"));
  EXPECT_EQ(result.status, Status::bad_input);
  EXPECT_NE(result.reason.find("sonar.assumed_cv"), std::string::npos) << result.reason;
  EXPECT_TRUE(has_no_runs(result));
}

TEST(Status, ADataSetBuiltWronglyInCodeIsBadInput) {
  const std::vector<void (*)(Dataset&)> slips{
      [](Dataset& data) { data.find("In.river")->sd.clear(); },
      [](Dataset& data) { data.find("w.kog")->value.pop_back(); },
      [](Dataset& data) { data.fishery.pop_back(); }, [](Dataset& data) { data.years.clear(); }};
  for (const auto slip : slips) {
    Dataset data = real();
    slip(data);
    for (const char* name : {"lognormal-2018", "negbin-2014"})
      EXPECT_EQ(fit(data, load_model(name)).status, Status::bad_input);
    EXPECT_THROW(check_model(Model(), {data}), InputError);
  }
}

TEST(Fallback, NloptTakesOverWhereNewtonRunsOutOfSteps) {
  // A Newton step moves ln k by at most 1, and 200 are allowed.
  Model model;
  model.bounds = {{"log_k", -300, 300}};
  Problem problem(real(), model);
  auto start = starting_values(problem);
  start[problem.components()[1].series[0].scaler] = 280;
  ASSERT_FALSE(newton_search(problem, start).converged());
  bool used_fallback = false;
  const Solution solution = minimise(problem, start, used_fallback);
  EXPECT_TRUE(used_fallback);
  EXPECT_TRUE(solution.converged());
  EXPECT_NEAR(solution.nll, -94.6607, 5e-5);
}

}  // namespace
}  // namespace runrecon
