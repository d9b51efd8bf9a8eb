#include "estimators/likelihood/likelihoods.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

TEST(Terms, EveryCountLikelihoodMatchesFiniteDifferences) {
  for (const auto& name : count_likelihood_names()) {
    const std::string assumed = name == "lognormal-assumed" ? ", assumed_cv = 0.3" : "";
    for (const char* pooling : {"project", "single"}) {
      std::string text = "weights.'a.k*' = 0.5\ncounts = {likelihood = '";
      text.append(name)
          .append("', dispersion = '")
          .append(pooling)
          .append("'")
          .append(assumed)
          .append("}\n");
      expect_derivatives_match(load_dataset("kuskokwim-2017"), text);
    }
  }
}

TEST(Terms, FisheryAndRunEstimateTermsMatchFiniteDifferences) {
  const Dataset data = load_dataset("kuskokwim-2017");
  for (const char* text :
       {"preset = 'negbin-2012'", "preset = 'negbin-2014'\nweights.gear3 = 2",
        "preset = 'lognormal-2018-draft'", "scaler_changes = [{projects = 'w.*', from = 2005}]",
        R"(preset = 'negbin-2014'
           fishery.allow_impossible_rates = true
           harvest.estimated = true)"}) {
    expect_derivatives_match(data, text);
  }
}

TEST(Terms, SonarAndHarvestTermsMatchFiniteDifferences) {
  for (const char* text : {"preset = 'nushagak-2020'",
                           R"(preset = 'nushagak-2020'
                              sonar.extra_variance = true
                              passage_estimates.extra_variance = true)",
                           "sonar = {use = 'absolute', assumed_cv = 0.2}"}) {
    expect_derivatives_match(load_dataset("nushagak-2020"), text);
  }
}

/// Two years with harvests of 100, at ln N = ln 1,100 and ln 2,100 and the given shared parameters.
double value_at(const std::string& columns, const std::string& model,
                const std::vector<double>& shared) {
  Problem problem(parse_dataset(columns, ""), model_of("fixed.log_run = 7\n" + model));
  std::vector<double> point{std::log(1100), std::log(2100)};
  point.insert(point.end(), shared.begin(), shared.end());
  EXPECT_EQ(point.size(), static_cast<size_t>(problem.size()));
  return problem.value(point);
}

TEST(Terms, TheSonarSeesTheRunLessTheHarvestBelowIt) {
  const std::string data =
      "Year,H.Sub,H.Sub.l,sonar,sonar.sd\n1,100,60,520,52\n2,100,80,1010,101\n";
  EXPECT_NEAR(value_at(data, "sonar.use = 'index'", {std::log(2)}), 0, 1e-10);
  EXPECT_NEAR(value_at(data, "sonar.use = 'absolute'", {}), square(std::log(2)) / std::log(1.01),
              1e-10);
}

TEST(Terms, TheEffortResidualAndTheAgencysPatchAreThePlainFormulas) {
  const auto data = [](const std::string& gear) {
    return "Year,H.Sub,rpw.3,chw.3,cew.3,cfw.3\n1,100,0.05,90,40," + gear + "\n2,100,0.5,1,30," +
           gear + "\n";
  };
  const auto half_square = [](double effort, double rate) {
    return square(std::log(effort) - std::log(-std::log1p(-rate) / 0.01)) / 2;
  };
  const std::string model = "fishery = {term = 'baranov-effort', allow_impossible_rates = true}";
  EXPECT_NEAR(value_at(data("1"), model, {std::log(0.01), 0}), half_square(30, 1.0 / 1050), 1e-10);
  EXPECT_NEAR(value_at(data("3"), model, {std::log(0.01), 0}),
              half_square(30, 1.0 / 1050) + half_square(40, 0.999), 1e-10);
}

}  // namespace
}  // namespace runrecon
