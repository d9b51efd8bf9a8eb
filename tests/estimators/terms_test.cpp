#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "estimators/likelihoods.hpp"
#include "estimators/solvers/start.hpp"
#include "operating_model/random.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

Model model_of(const std::string& text) { return parse_model({"test.toml", "", text}); }

/// The starting values, moved at random but kept inside the bounds.
std::vector<double> random_point(const Problem& problem, int seed) {
  std::vector<double> point = starting_values(problem);
  std::vector<double> noise(point.size());
  Random(seed, 1).normals(Noise::observation, 0, 0, noise);
  for (size_t i = 0; i < point.size(); ++i)
    point[i] = std::max(point[i] + 0.2 * noise[i], problem.parameters().lower[i] + 0.05);
  return point;
}

void expect_derivatives_match(const Dataset& data, const std::string& text) {
  SCOPED_TRACE(text);
  constexpr double kStep = 1e-5;
  Problem problem(data, model_of(text));
  Problem probe(data, model_of(text));
  for (int seed = 1; seed <= 2; ++seed) {
    auto point = random_point(problem, seed);
    EXPECT_NEAR(problem.differentiate(point), probe.value(point), 1e-9);
    for (int i = 0; i < problem.size(); ++i) {
      point[i] += kStep;
      const double above = probe.differentiate(point);
      const auto gradient_above = probe.derivatives().gradient;
      point[i] -= 2 * kStep;
      const double below = probe.differentiate(point);
      point[i] += kStep;
      const double gradient = problem.derivatives().gradient[i];
      ASSERT_NEAR(gradient, (above - below) / (2 * kStep), 1e-4 + 1e-6 * std::abs(gradient)) << i;
      for (int j = 0; j < problem.size(); ++j) {
        const double entry = problem.derivatives().hessian.at(i, j);
        const double expected = (gradient_above[j] - probe.derivatives().gradient[j]) / (2 * kStep);
        ASSERT_NEAR(entry, expected, 1e-5 * (1 + std::abs(entry))) << i << ", " << j;
      }
    }
  }
}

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

constexpr const char* kCounts = "Year,H.Sub,w.a\n1,100,3\n2,100,260\n";

TEST(Terms, TheNegativeBinomialIsBoosts) {
  const auto log_density = [](double count, double mean) {
    return std::log(
        boost::math::pdf(boost::math::negative_binomial(2.5, 2.5 / (2.5 + mean)), count));
  };
  EXPECT_NEAR(value_at(kCounts, "counts.likelihood = 'negbin'", {std::log(10), std::log(2.5)}),
              -log_density(3, 100) - log_density(260, 200), 1e-10);
}

TEST(Terms, StudentsTIsBoostsUpToAConstant) {
  const boost::math::students_t t(4);
  const double sd = std::sqrt(std::log(1.25));
  const auto term = [&](double ratio) {
    return std::log(sd * boost::math::pdf(t, 0) / boost::math::pdf(t, std::log(ratio) / sd));
  };
  EXPECT_NEAR(value_at(kCounts, "counts.likelihood = 'student-t'", {std::log(10), std::log(0.5)}),
              term(0.03) + term(1.3), 1e-10);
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
