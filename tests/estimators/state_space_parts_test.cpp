// The state-space model's tuned algebra, against plain dense algebra and finite differences.

#include <Eigen/Cholesky>
#include <algorithm>

#include "estimators/state_space/search.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon::state_space {
namespace {

Matrix random_matrix(int rows, int columns) {
  Matrix matrix(rows, columns);
  Random(rows, columns)
      .normals(Noise::observation, 0, 0, {matrix.data(), static_cast<size_t>(matrix.size())});
  return matrix;
}

double log_determinant(const Eigen::LLT<Matrix>& factor) {
  return 2 * factor.matrixLLT().diagonal().array().log().sum();
}

TEST(DenseKernels, AreEigens) {
  std::vector<double> work;
  for (const int size : {4, 8, 12, 16, 20, 44, 48}) {
    const Matrix left = random_matrix(size, size);
    const Matrix right = random_matrix(size, 8);
    Matrix sum = right;
    add_product(sum, left, right);
    EXPECT_LT((sum - right - left * right).norm(), 1e-11);

    const Matrix identity = Matrix::Identity(size, size);
    const Matrix transposed = left.transpose();
    Matrix positive = identity;
    add_product(positive, left, transposed, true);
    EXPECT_LT((positive - identity - left * transposed).norm(), 1e-11);

    Matrix inverse = positive;
    EXPECT_NEAR(invert_symmetric(inverse, work), log_determinant(Eigen::LLT<Matrix>(positive)),
                1e-10);
    EXPECT_LT((inverse * positive - identity).norm(), 1e-10);
    // A determinant beyond the range of a double.
    inverse = 1e20 * identity;
    EXPECT_NEAR(invert_symmetric(inverse, work), size * std::log(1e20), 1e-10);
    positive(size - 1, size - 1) = -1;
    EXPECT_FALSE(present(invert_symmetric(positive, work)));
  }
}

TEST(DenseKernels, ApplyScaleAndTransposeAsEigenDoes) {
  for (const int size : {4, 12, 44}) {
    const Matrix square = random_matrix(size, size);
    const Matrix tall = random_matrix(size, 8);
    const Vector scales = tall.col(1);
    const Vector weights = random_matrix(8, 1);
    Vector applied = scales;
    add_applied(applied, tall, weights, -2);
    EXPECT_LT((applied - scales + 2 * tall * weights).norm(), 1e-12);

    Matrix out = square;
    add_scaled(out, square, scales);
    EXPECT_LT((out - square - scales.asDiagonal() * square * scales.asDiagonal()).norm(), 1e-12);
    transpose(out.data(), square.data(), size);
    EXPECT_EQ(out, square.transpose());
    mirror_upper_half(out.data(), size);
    EXPECT_EQ(out, Matrix(square.selfadjointView<Eigen::Lower>()));
  }
}

std::vector<double> near_the_centres(const Structure& structure) {
  std::vector<double> values = structure.parameters.lower;
  const Matrix noise = random_matrix(structure.parameters.size(), 1);
  for (const Penalty& one : structure.penalties) {
    if (!structure.parameters.is_fixed(one.parameter))
      values[one.parameter] = one.centre + 0.3 * noise(one.parameter, 0);
  }
  return values;
}

struct Seen {
  const Component* part;
  const SeriesFit* series;
  const Observation* one;
};

/// The covariance of two logged observations, straight from the model's equations.
double plain_covariance(const Structure& structure, const std::vector<double>& values,
                        const Seen& a, const Seen& b) {
  const auto variance = [&](int log_sd) { return log_sd < 0 ? 0 : std::exp(2 * values[log_sd]); };
  const int gap = std::abs(a.one->year - b.one->year);
  const double lag1 = std::tanh(values[structure.run_lag1]);
  const double lag2 = std::tanh(values[structure.run_lag2]);
  std::vector<double> run{1, lag1};
  while (std::ssize(run) <= gap)
    run.push_back(lag1 * (1 - lag2) * run.back() + lag2 * run[run.size() - 2]);
  const double decay = std::pow(std::tanh(values[structure.drift_correlation]), gap);
  double total = variance(structure.run_sd) * run[gap];
  if (a.part->quantity == kEscapement && b.part->quantity == kEscapement)
    total += variance(structure.common_drift) * decay;
  if (is_survey(*a.part) && is_survey(*b.part) && gap == 0)
    total += variance(structure.survey_effect);
  if (a.series == b.series) total += variance(structure.drift_of(*a.part)) * decay;
  if (a.one == b.one) total += variance(a.series->dispersion) + a.one->variance;
  return total;
}

TEST(StateSpaceObjective, WithoutHarvestIsTheRestrictedLikelihoodOfALinearModel) {
  Dataset data = without(real(), {"a.k*", "a.h*", "a.s*", "*:1990"}).up_to(2007);
  std::erase_if(data.series, [](const Series& series) { return series.adds_to_harvest(); });
  const Structure structure(data, model_of("state_space = {enabled = true, penalties = false}"));
  const auto values = near_the_centres(structure);
  std::vector<Seen> all;
  std::vector<int> scalers;
  for (const auto& part : structure.components) {
    for (const auto& series : part.series) {
      if (series.scaler >= 0) scalers.push_back(series.scaler);
      for (int i = series.begin; i < series.end; ++i)
        all.push_back({&part, &series, &part.observations[i]});
    }
  }
  const auto count = std::ssize(all);
  Matrix covariance(count, count);
  Matrix design = Matrix::Ones(count, std::ssize(scalers) + 1);
  Matrix logs(count, 1);
  for (int i = 0; i < count; ++i) {
    logs(i, 0) = all[i].one->log_value;
    for (int k = 0; k < std::ssize(scalers); ++k)
      design(i, k) = all[i].series->scaler == scalers[k] ? 1 : 0;
    for (int j = 0; j < count; ++j)
      covariance(i, j) = plain_covariance(structure, values, all[i], all[j]);
  }
  const Eigen::LLT<Matrix> factor(covariance);
  const Matrix weighted = factor.solve(design).transpose();
  const Eigen::LLT<Matrix> normal(weighted * design);
  const Matrix residuals = logs - design * normal.solve(Matrix(weighted * logs));
  const double squares = residuals.cwiseProduct(factor.solve(residuals)).sum();
  EXPECT_NEAR(Objective(structure).evaluate(values, starting_escapement(structure, {})),
              (squares + log_determinant(factor) + log_determinant(normal)) / 2, 1e-7);
}

void expect_score_matches(const Dataset& data, const std::string& text) {
  SCOPED_TRACE(text);
  constexpr double kStep = 1e-4;
  const Structure structure(data, model_of("preset = 'state-space'\n" + text));
  Objective objective(structure);
  auto values = near_the_centres(structure);
  ASSERT_TRUE(present(objective.evaluate(values, starting_escapement(structure, {}))));
  const Vector mode = objective.escapement().mode;
  objective.evaluate(values, mode);
  const Vector score = objective.score();
  const Matrix sensitivity = objective.sensitivity();
  for (int k = 0; k < std::ssize(objective.estimated()); ++k) {
    double& value = values[objective.estimated()[k]];
    value += kStep;
    const double above = objective.evaluate(values, mode);
    const Vector mode_above = objective.escapement().mode;
    value -= 2 * kStep;
    const double below = objective.evaluate(values, mode);
    value += kStep;
    EXPECT_NEAR(score[k], (above - below) / (2 * kStep), 2e-5 * (1 + std::abs(score[k]))) << k;
    EXPECT_LT(
        (sensitivity.col(k) - (mode_above - objective.escapement().mode) / (2 * kStep)).norm(),
        1e-4)
        << k;
  }
}

TEST(StateSpaceObjective, ItsScoreAndTheModesSlopesMatchFiniteDifferences) {
  for (const char* text :
       {"", "counts.dispersion = 'project'\nweights.'a.k*' = 0.5", "fixed.'log_k[w.kog]' = 2.5",
        "scaler_changes = [{projects = 'w.*', from = 2005}]\nfixed.'atanh_correlation[drift]' = 0",
        "state_space = {autoregression = 0, common_drift = false, penalties = false}",
        "state_space = {autoregression = 1, survey_effect = false, project_drift = false}"})
    expect_score_matches(real(), text);
  expect_score_matches(load_dataset("nushagak-2020"),
                       "sonar = {use = 'index', assumed_cv = 0.2, extra_variance = true}");

  Dataset guarded = without(real(), {"*:1989-1991"});
  guarded.find("H.Sub")->value[1990 - 1976] = 400'000;
  expect_score_matches(guarded, "");
}

}  // namespace
}  // namespace runrecon::state_space
