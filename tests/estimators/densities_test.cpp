#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "datasets/baranov.hpp"
#include "estimators/likelihood/lognormal_2018.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

TEST(Densities, AreBoosts) {
  using boost::math::pdf;
  EXPECT_NEAR(normal_log_density(7, 5, 3), std::log(pdf(boost::math::normal(5, 3), 7)), 1e-12);
  EXPECT_NEAR(lognormal_log_density(700, 500, 0.3),
              std::log(pdf(boost::math::lognormal(std::log(500), 0.3), 700)), 1e-12);
  EXPECT_NEAR(log_student_t_log_density(700, 500, 0.3, 5),
              std::log(pdf(boost::math::students_t(5), std::log(1.4) / 0.3) / (0.3 * 700)), 1e-12);
  for (const double count : {3, 260}) {
    EXPECT_NEAR(negative_binomial_log_density(count, 100, 2.5),
                std::log(pdf(boost::math::negative_binomial(2.5, 2.5 / 102.5), count)), 1e-11);
  }
}

TEST(Baranov, AMortalityOfLn2TakesHalfOfTheFishPresent) {
  EXPECT_DOUBLE_EQ(baranov_catch(1000, 0.2, 0.01, 100 * std::log(2)), 100);
  EXPECT_DOUBLE_EQ(baranov_effort(0.5, 0.01), 100 * std::log(2));
}

/// The tuned objective plus the plain log densities, which leaves only what the terms omit.
double omitted_constant(Problem& problem, const std::vector<double>& values) {
  double total = problem.value(values);
  const Point point{values, problem.years()};
  for (size_t c = 0; c < problem.components().size(); ++c) {
    for (const auto& series : problem.components()[c].series) {
      for (int i = series.begin; i < series.end; ++i)
        total += problem.term(c).predict(point, series, i).log_density;
    }
  }
  return total;
}

TEST(Terms, EachIsItsPlainDensityLessAConstant) {
  for (const std::string text :
       {"preset = 'lognormal-2018'", "preset = 'negbin-2012'", "preset = 'negbin-2014'",
        "counts.likelihood = 'student-t'", "preset = 'nushagak-2020'"}) {
    Problem problem(
        text.find("nushagak") == std::string::npos ? real() : load_dataset("nushagak-2020"),
        model_of(text));
    EXPECT_NEAR(omitted_constant(problem, random_point(problem, 1)),
                omitted_constant(problem, random_point(problem, 2)), 1e-7)
        << text;
  }
}

TEST(Terms, TheyAddUpToTheWholeStatementOfThe2018Model) {
  Problem problem(real(), Model());
  const auto values = random_point(problem, 1);
  Lognormal2018 plain;
  for (int i = 0; i < problem.size(); ++i) {
    const ParameterName& name = problem.parameters().names[i];
    const double value = std::exp(values[i]);
    if (name.family == "log_run") plain.run.push_back(value);
    if (name.family == "log_k") plain.scaler[name.label] = value;
    if (name.family == "log_q") plain.catchability[name.label == "gear1" ? 1 : 3] = value;
    if (name.family == "log_cv") plain.cv[name.label] = value;
  }
  EXPECT_NEAR(problem.value(values) + log_likelihood(plain, real()),
              omitted_constant(problem, random_point(problem, 2)), 1e-7);
}

}  // namespace
}  // namespace runrecon
