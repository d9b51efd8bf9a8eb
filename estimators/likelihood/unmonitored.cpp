#include "estimators/likelihood/unmonitored.hpp"

#include <algorithm>

namespace runrecon::inline likelihood {
namespace {

/// The index of a project's ln k, or -1 if the project is not in the fit.
int scaler_of(const Problem& problem, const std::string& project) {
  for (const auto& part : problem.components()) {
    for (const auto& series : part.series) {
      if (series.name == project) return series.scaler;
    }
  }
  return -1;
}

}  // namespace

void add_unmonitored(Problem& problem, const Model& model, Fit& result) {
  const size_t years = result.run.size();
  const size_t size = problem.size();
  const size_t block = problem.years().block_size();
  const auto& escapement_slope = problem.years()[kEscapement].slope;
  result.total_run = result.run;
  result.total_escapement = result.escapement;
  std::vector<double> gradients(years * size);  // of each year's total run
  for (size_t y = 0; y < years; ++y) gradients[y * size + y * block] = result.run[y];
  for (const auto& tributary : model.unmonitored) {
    const int k = scaler_of(problem, tributary.project);
    if (k < 0) {
      result.notes.push_back("There is no total run: " + tributary.name + " is taken from " +
                             tributary.project + ", which is not in the fit.");
      result.total_run = result.log_total_run_se = result.total_escapement =
          std::vector(years, kMissing);
      return;
    }
    for (size_t y = 0; y < years; ++y) {
      const double fish = tributary.ratio * result.escapement[y] * std::exp(-result.parameters[k]);
      result.total_run[y] += fish;
      result.total_escapement[y] += fish;
      gradients[y * size + k] -= fish;
      for (size_t i = y * block; i < (y + 1) * block; ++i)
        gradients[y * size + i] += fish * escapement_slope[i];
    }
  }
  result.log_total_run_se.assign(years, kMissing);
  if (std::none_of(result.log_run_se.begin(), result.log_run_se.end(), present)) return;
  const auto variances = problem.derivatives().hessian.variances_of(gradients);
  for (size_t y = 0; y < years; ++y) {
    if (present(result.log_run_se[y]))
      result.log_total_run_se[y] = std::sqrt(variances[y]) / result.total_run[y];
  }
}

}  // namespace runrecon::inline likelihood
