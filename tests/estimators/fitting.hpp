#pragma once

#include "estimators/fit.hpp"
#include "estimators/likelihood/solvers/start.hpp"
#include "operating_model/random.hpp"
#include "tests/helpers.hpp"

namespace runrecon {

inline const Dataset& real() {
  static const Dataset data = load_dataset("kuskokwim-2017");
  return data;
}

inline Model model_of(const std::string& text) { return parse_model({"test.toml", "", text}); }

/// The starting values, moved at random but kept inside the bounds.
inline std::vector<double> random_point(const Problem& problem, int seed) {
  std::vector<double> point = starting_values(problem);
  std::vector<double> noise(point.size());
  Random(seed, 1).normals(Noise::observation, 0, 0, noise);
  for (size_t i = 0; i < point.size(); ++i)
    point[i] = std::max(point[i] + 0.2 * noise[i], problem.parameters().lower[i] + 0.05);
  return point;
}

/// Holds a problem's derivatives against finite differences of `probe`, which is its twin.
inline void expect_derivatives_match(Problem& problem, Problem& probe) {
  constexpr double kStep = 1e-5;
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

inline void expect_derivatives_match(const Dataset& data, const std::string& text) {
  SCOPED_TRACE(text);
  Problem problem(data, model_of(text));
  Problem probe(data, model_of(text));
  expect_derivatives_match(problem, probe);
}

}  // namespace runrecon
