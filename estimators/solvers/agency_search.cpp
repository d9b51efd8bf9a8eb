#include "estimators/solvers/agency_search.hpp"

#include <algorithm>

#include "estimators/solvers/nlopt_search.hpp"
#include "estimators/solvers/start.hpp"

namespace runrecon {
namespace {

// The defaults of R's optim with method "L-BFGS-B": ndeps, factr times epsilon, and lmm.
constexpr double kDifferenceStep = 1e-3;
constexpr LbfgsOptions kOptimDefaults{
    .relative_tolerance = 2.2e-9, .memory = 5, .max_evaluations = 1000};

struct AgencyScaler {
  double lower;
  double start;
  double upper;
};

AgencyScaler agency_scaler(const Component& component) {
  if (component.scaler_sign > 0) return {-14, -10, -5};
  return component.name == "weir" ? AgencyScaler{2, 5, 7} : AgencyScaler{3, 4, 8};
}

}  // namespace

void apply_agency_bounds(Problem& problem) {
  const auto narrow = [&](int index, double lower, double upper) {
    const double own_lower = problem.parameters().lower[index];
    const double own_upper = problem.parameters().upper[index];
    problem.set_bounds(index, std::clamp(lower, own_lower, own_upper),
                       std::clamp(upper, own_lower, own_upper));
  };
  for (int y = 0; y < problem.years().years(); ++y) {
    narrow(problem.log_run_index(y), -kInfinity, std::log(500'000.0));
  }
  for (const auto& component : problem.components()) {
    const AgencyScaler scaler = agency_scaler(component);
    for (const auto& series : component.series) {
      if (series.scaler >= 0 && component.quantity != kPassage) {
        narrow(series.scaler, scaler.lower, scaler.upper);
      }
    }
  }
}

std::vector<double> agency_search(Problem& problem, std::optional<double> start_run) {
  const Parameters& bounds = problem.parameters();
  std::vector<double> start = starting_values(problem, start_run.value_or(250'000));
  for (const auto& component : problem.components()) {
    for (const auto& series : component.series) {
      if (series.scaler >= 0 && component.quantity != kPassage) {
        start[series.scaler] = agency_scaler(component).start;
      }
    }
  }
  for (int i = 0; i < problem.size(); ++i) {
    if (bounds.names[i].family == "log_size") start[i] = 2;
  }
  problem.clamp(start);

  std::vector<double> point(start.size());
  const auto value_at = [&](std::span<const double> values, size_t index, double moved) {
    point.assign(values.begin(), values.end());
    point[index] = moved;
    problem.concentrate(point);
    return problem.value(point);
  };
  const Objective objective = [&](std::span<const double> values, std::span<double> gradient) {
    for (size_t i = 0; i < gradient.size(); ++i) {
      const double low = std::max(values[i] - kDifferenceStep, bounds.lower[i]);
      const double high = std::min(values[i] + kDifferenceStep, bounds.upper[i]);
      gradient[i] =
          high > low ? (value_at(values, i, high) - value_at(values, i, low)) / (high - low) : 0;
    }
    return value_at(values, 0, values[0]);
  };
  auto solution = lbfgs(objective, std::move(start), bounds, kOptimDefaults);
  problem.concentrate(solution);
  return solution;
}

}  // namespace runrecon
