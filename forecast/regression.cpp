#include "forecast/regression.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <array>

#include "support/statistics.hpp"

namespace runrecon::inline forecasts {
namespace {

/// Solves the normal equations of the centred columns, of which the last is the response.
template <int Predictors>
std::optional<Line> least_squares(
    const std::array<std::span<const double>, Predictors + 1>& columns) {
  using Row = Eigen::Matrix<double, Predictors + 1, 1>;
  using Square = Eigen::Matrix<double, Predictors, Predictors>;
  const auto for_each_row = [&](auto visit) {
    for (size_t i = 0; i < columns[0].size(); ++i) {
      Row row;
      for (int c = 0; c <= Predictors; ++c) row[c] = columns[c][i];
      if (std::isfinite(row.sum())) visit(row);
    }
  };
  int count = 0;
  Row mean = Row::Zero();
  for_each_row([&](const Row& row) { mean += (row - mean) / ++count; });
  if (count < kFewestPairs + Predictors - 1) return std::nullopt;
  Eigen::Matrix<double, Predictors + 1, Predictors + 1> products;
  products.setZero();
  for_each_row(
      [&](const Row& row) { products.noalias() += (row - mean) * (row - mean).transpose(); });

  const Square of_predictors = products.template topLeftCorner<Predictors, Predictors>();
  constexpr double kCollinear = 1e-12;
  if (!(of_predictors.determinant() > kCollinear * of_predictors.diagonal().prod()))
    return std::nullopt;
  const Square inverse = of_predictors.inverse();
  const auto with_response = products.template topRightCorner<Predictors, 1>();
  const Eigen::Matrix<double, Predictors, 1> slopes = inverse * with_response;
  const double unexplained = products(Predictors, Predictors) - slopes.dot(with_response);
  const int degrees_of_freedom = count - Predictors - 1;
  const double sigma = std::sqrt(std::max(unexplained, 0.0) / degrees_of_freedom);
  return Line{.intercept = mean[Predictors] - slopes.dot(mean.template head<Predictors>()),
              .slope = slopes[0],
              .control_slope = Predictors > 1 ? slopes[Predictors - 1] : 0,
              .sigma = sigma,
              .slope_se = sigma * std::sqrt(inverse(0, 0)),
              .degrees_of_freedom = degrees_of_freedom};
}

}  // namespace

double Line::p_value() const {
  return student_p_value(slope == 0 ? 0 : slope / slope_se, degrees_of_freedom);
}

void FittedRange::add(double predictor, double fish) {
  if (!present(predictor + fish)) return;
  largest_predictor = std::max(largest_predictor, predictor);
  fewest_fish = std::min(fewest_fish, fish);
  most_fish = std::max(most_fish, fish);
}

bool FittedRange::rules_out(double predictor, double forecast) const {
  const double reach = std::max(predictor / largest_predictor, 1.0);
  return forecast > 1.5 * reach * most_fish || (reach > 1 && forecast < fewest_fish / 2);
}

std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y,
                             std::span<const double> control) {
  return control.empty() ? least_squares<1>({x, y}) : least_squares<2>({x, control, y});
}

}  // namespace runrecon::inline forecasts
