#include "estimators/likelihood/solvers/agency_search.hpp"

#include <algorithm>

#include "estimators/likelihood/agency_settings.hpp"
#include "estimators/likelihood/solvers/nlopt_search.hpp"
#include "estimators/likelihood/solvers/start.hpp"

namespace runrecon::inline solvers {
namespace {

// The defaults of R's optim with method "L-BFGS-B": ndeps, factr times epsilon, and lmm.
constexpr double kDifferenceStep = 1e-3;
constexpr LbfgsOptions kOptimDefaults{
    .relative_tolerance = 2.2e-9, .memory = 5, .max_evaluations = 1000};

}  // namespace

std::vector<double> agency_search(Problem& problem, std::optional<double> start_run) {
  const Parameters& bounds = problem.parameters();
  std::vector<double> start = starting_values(problem, start_run.value_or(kAgencyStartRun));
  for (const auto& component : problem.components()) {
    if (const auto scaler = agency_scaler(component)) {
      for (const auto& series : component.series) start[series.scaler] = scaler->start;
    }
  }
  for (int i = 0; i < problem.size(); ++i) {
    if (bounds.names[i].family == "log_size") start[i] = kAgencyStartLogSize;
  }
  problem.clamp(start);

  std::vector<double> point(start.size());
  const auto value_at = [&](std::span<const double> values, size_t index, double moved) {
    point.assign(values.begin(), values.end());
    point[index] = moved;
    problem.concentrate(point);
    return problem.value(point);
  };
  const SmoothFunction objective = [&](std::span<const double> values, std::span<double> gradient) {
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

}  // namespace runrecon::inline solvers
