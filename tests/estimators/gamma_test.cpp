// The term that docs/develop/adding-a-term.md adds.

#include <boost/math/distributions/gamma.hpp>

#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/likelihood/solvers/newton.hpp"
#include "tests/estimators/fitting.hpp"
#include "tests/estimators/gamma_term.inc"

namespace runrecon {
namespace {

TEST(AddingATerm, ThePageShowsTheCodeThatIsTestedHere) {
  const std::string page = read_text_file(TEST_DATA "/../../docs/develop/adding-a-term.md");
  const std::string code = read_text_file(TEST_DATA "/../estimators/gamma_term.inc");
  EXPECT_NE(page.find("```cpp\n" + code + "```"), std::string::npos);
}

TEST(AddingATerm, TheGammaTermHasItsDerivativesAndItsDensityAndConverges) {
  // The page registers the term with the negative binomial's kind of dispersion.
  const Likelihood gamma{"gamma", true, find_likelihood("negbin").dispersion, make_gamma};
  const Model model = model_of("counts.likelihood = 'negbin'");
  Problem problem(real(), model);
  Problem probe(real(), model);
  const size_t weirs = 2;
  const Component& part = problem.components()[weirs];
  ASSERT_EQ(part.name, "weir");
  for (Problem* one : {&problem, &probe})
    one->set_term(weirs, gamma.make(one->components()[weirs], model));
  expect_derivatives_match(problem, probe);

  const Solution solution = newton_search(problem, starting_values(problem));
  ASSERT_TRUE(solution.converged());
  const Point point{solution.values, problem.years()};
  double objective = 0;
  for (const auto& series : part.series) {
    const double shape = std::exp(point[series.dispersion]);
    for (int i = series.begin; i < series.end; ++i) {
      const Observation& one = part.observations[i];
      const double mean = point.years[kEscapement].value[one.year] / std::exp(point[series.scaler]);
      const double expected =
          std::log(pdf(boost::math::gamma_distribution<>(shape, mean / shape), one.value));
      EXPECT_NEAR(problem.term(weirs).predict(point, series, i).log_density, expected, 1e-9);
      objective -= expected + one.log_value;
    }
  }
  EXPECT_NEAR(problem.term(weirs).evaluate(point, nullptr), objective, 1e-8);
}

}  // namespace
}  // namespace runrecon
