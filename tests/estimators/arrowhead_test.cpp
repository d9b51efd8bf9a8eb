#include "estimators/likelihood/arrowhead.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "estimators/fit.hpp"
#include "estimators/likelihood/problem.hpp"
#include "scenarios/study.hpp"

namespace runrecon {
namespace {

/// The tuned factorisation against Eigen's dense one, at a real Hessian with some parameters held.
void expect_same_as_dense(const Dataset& data, const Model& model) {
  Problem problem(data, model);
  problem.differentiate(fit(data, model).parameters);
  Arrowhead& hessian = problem.derivatives().hessian;
  const int size = problem.size();
  std::vector<char> held(size);
  std::vector<double> gradient(size);
  Random(1, 1).normals(Noise::observation, 0, 0, gradient);
  for (int i = 0; i < size; ++i) {
    held[i] =
        static_cast<char>(i % 7 == 3 || problem.parameters().names[i].family == "extra_variance");
  }
  Eigen::MatrixXd dense = Eigen::MatrixXd::Identity(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      if (held[i] == 0 && held[j] == 0) dense(i, j) = hessian.at(i, j);
    }
  }
  const Eigen::MatrixXd inverse = dense.llt().solve(Eigen::MatrixXd::Identity(size, size));

  ASSERT_TRUE(hessian.factorise(gradient, held));
  std::vector<double> step(size);
  hessian.newton_step(step);
  const auto variances = hessian.variances();
  for (int i = 0; i < size; ++i) {
    double expected = 0;
    for (int j = 0; j < size; ++j) expected -= inverse(i, j) * gradient[j];
    EXPECT_NEAR(step[i], held[i] != 0 ? 0 : expected, 1e-10);
    EXPECT_NEAR(variances[i], held[i] != 0 ? 0 : inverse(i, i), 1e-10);
  }
  Eigen::VectorXd free = Eigen::VectorXd::Zero(size);
  for (int i = 0; i < size; ++i) free[i] = held[i] != 0 ? 0 : gradient[i];
  EXPECT_NEAR(hessian.variances_of(gradient).at(0) / free.dot(inverse * free), 1, 1e-10);
  const auto covariance = hessian.year_covariance();
  const int years = data.year_count();
  for (int entry = 0; entry < years * years; ++entry) {
    const int i = problem.log_run_index(entry / years);
    const int j = problem.log_run_index(entry % years);
    ASSERT_NEAR(covariance[entry], held[i] + held[j] != 0 ? 0 : inverse(i, j), 1e-10);
  }
}

TEST(Arrowhead, AgreesWithDenseAlgebra) {
  // More than 64 years, so that the sparsity takes two words.
  for (const char* name : {"panel", "nushagak"}) {
    const Study study = load_study(name, {"last_year=2060"});
    for (const auto& model : study.estimators)
      expect_same_as_dense(study.data(0, 1, study.truth(0, 1), 1), model);
  }
}

TEST(Arrowhead, SaysWhenItIsNotPositiveAndStillStepsDownhill) {
  Sparsity sparsity(1, 1);
  sparsity.bits[0] = 1;
  Arrowhead matrix(sparsity, 1);
  matrix.block(0, 0, 0) = matrix.cross(1, 1) = 1;
  matrix.cross(0, 1) = 2;
  EXPECT_FALSE(matrix.factorise(std::vector{1.0, -1.0}, std::vector<char>(2)));
  std::vector<double> step(2);
  matrix.newton_step(step);
  EXPECT_LT(step[0] - step[1], 0);
}

}  // namespace
}  // namespace runrecon
