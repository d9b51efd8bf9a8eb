#include "estimators/likelihood/solvers/nlopt_search.hpp"

#include <fmt/format.h>
#include <nlopt.h>

#include <algorithm>
#include <memory>

#include "support/stop.hpp"

namespace runrecon::inline solvers {
namespace {

struct Progress {
  const SmoothFunction& objective;
  nlopt_opt optimiser;
  std::vector<double> best;
  double best_value = kInfinity;
  int evaluations = 0;
};

double callback(unsigned count, const double* values, double* gradient, void* data) {
  auto& progress = *static_cast<Progress*>(data);
  if (stop_requested) nlopt_force_stop(progress.optimiser);
  const double value = progress.objective({values, count}, {gradient, count});
  ++progress.evaluations;
  if (value < progress.best_value) {
    progress.best_value = value;
    progress.best.assign(values, values + count);
  }
  return std::isfinite(value) ? value : std::numeric_limits<double>::max();
}

}  // namespace

std::vector<double> lbfgs(const SmoothFunction& objective, std::vector<double> start,
                          const Parameters& bounds, const LbfgsOptions& options) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_LBFGS, start.size()), nlopt_destroy);
  if (!optimiser) throw SearchError("NLopt could not set up L-BFGS");
  Progress progress{objective, optimiser.get(), start};
  nlopt_set_lower_bounds(optimiser.get(), bounds.lower.data());
  nlopt_set_upper_bounds(optimiser.get(), bounds.upper.data());
  nlopt_set_min_objective(optimiser.get(), callback, &progress);
  nlopt_set_ftol_rel(optimiser.get(), options.relative_tolerance);
  nlopt_set_vector_storage(optimiser.get(), options.memory);
  nlopt_set_maxeval(optimiser.get(), options.max_evaluations);
  double value = 0;
  const nlopt_result code = nlopt_optimize(optimiser.get(), start.data(), &value);
  throw_if_stopped();
  const bool searched = code > 0 || code == NLOPT_FAILURE || code == NLOPT_ROUNDOFF_LIMITED;
  if (!searched || progress.evaluations == 0) {
    const char* cause = nlopt_get_errmsg(optimiser.get());
    throw SearchError(fmt::format("NLopt could not run L-BFGS (code {}): {}",
                                  static_cast<int>(code),
                                  cause != nullptr ? cause : "this NLopt may be built without it"));
  }
  return std::move(progress.best);
}

std::vector<double> nlopt_search(Problem& problem, std::vector<double> start) {
  // L-BFGS gives up when a line search fails, and a fresh start from there often goes on.
  constexpr int kMostRestarts = 10;
  const SmoothFunction objective = [&](std::span<const double> values, std::span<double> gradient) {
    const double value = problem.differentiate(values);
    std::copy_n(problem.derivatives().gradient.begin(), gradient.size(), gradient.begin());
    return value;
  };
  for (int restart = 0; restart < kMostRestarts; ++restart) {
    const double before = problem.value(start);
    start = lbfgs(objective, std::move(start), problem.parameters(), {});
    if (!(problem.value(start) < before - 1e-9)) break;
  }
  return start;
}

}  // namespace runrecon::inline solvers
