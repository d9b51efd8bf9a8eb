#include "scenarios/rivers/river_draws.hpp"

#include <Eigen/LU>

#include "estimators/state_space/coordinates.hpp"
#include "support/statistics.hpp"
#include "tests/estimators/fitting.hpp"

namespace runrecon {
namespace {

TEST(RiverDraws, TheKuskokwimsPosteriorIsThatOfAnIndependentTrial) {
  const DrawnRivers drawn = draw_rivers(load_dataset("kuskokwim-2020"), Model{}, {}, 500, 1);
  EXPECT_LE(drawn.r_hat, 1.01);
  EXPECT_GE(drawn.effective, 400);
  // The 5%, 50% and 95% quantiles by another program's importance sampling, to two decimals.
  for (const auto& [name, expected] : std::vector<std::pair<std::string, std::array<double, 3>>>{
           {"sd_weir", {0.08, 0.15, 0.25}},
           {"sd_aerial", {0.33, 0.45, 0.55}},
           {"sd_project_drift", {0.29, 0.35, 0.43}},
           {"correlation_drift", {0.47, 0.66, 0.80}},
           {"sd_survey_effect", {0.11, 0.19, 0.27}},
           {"sd_common_drift", {0.04, 0.09, 0.22}}}) {
    const auto k = std::ranges::find(drawn.parameter_names, name) - drawn.parameter_names.begin();
    std::vector<double> values;
    values.reserve(drawn.rivers.size());
    for (const DrawnRiver& river : drawn.rivers) values.push_back(river.parameters.at(k));
    const double width = expected[2] - expected[0];
    EXPECT_NEAR(quantile(values, 0.05), expected[0], 0.15 * width) << name;
    EXPECT_NEAR(quantile(values, 0.5), expected[1], 0.1 * width) << name;
    EXPECT_NEAR(quantile(values, 0.95), expected[2], 0.15 * width) << name;
  }
}

TEST(RiverDraws, ARecordWithoutAScaleIsRefused) {
  EXPECT_TRUE(refuses([] { draw_rivers(without(real(), {"In.river"}), Model{}, {}, 2, 1); },
                      {"cannot support plausible rivers"}));
}

// A wrong Jacobian would change the posterior, and no diagnostic of the chains would show it.
TEST(RiverDraws, TheCoordinatesJacobianAndGradientMatchFiniteDifferences) {
  using namespace state_space;
  constexpr double kStep = 1e-6;
  const Structure structure(real(), load_model("state-space"));
  const Objective objective(structure);
  const auto size = std::ssize(objective.estimated());
  const Coordinates coordinates(structure, objective, Vector::LinSpaced(size, -1.5, 0.5));
  for (int seed = 1; seed <= 5; ++seed) {
    Vector at(size);
    Random(seed, 1).normals(Noise::posterior, 0, 0, {at.data(), static_cast<size_t>(size)});
    at = coordinates.start() + at / 2;
    Vector parameters = at;
    const double log_jacobian = coordinates.to_parameters(parameters);
    Vector gradient = parameters;  // of half their sum of squares
    coordinates.pull_back(at, parameters, gradient);
    Matrix jacobian(size, size);
    for (Eigen::Index k = 0; k < size; ++k) {
      Vector above = at + kStep * Vector::Unit(size, k);
      Vector below = at - kStep * Vector::Unit(size, k);
      const double change = coordinates.to_parameters(above) - coordinates.to_parameters(below);
      jacobian.col(k) = (above - below) / (2 * kStep);
      EXPECT_NEAR(gradient[k], parameters.dot(jacobian.col(k)) - change / (2 * kStep), 1e-5) << k;
    }
    EXPECT_NEAR(std::log(std::abs(jacobian.determinant())), log_jacobian, 1e-6);
  }
}

}  // namespace
}  // namespace runrecon
