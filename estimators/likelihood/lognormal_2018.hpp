#pragma once

// The revised Kuskokwim model (Liller et al. 2018), stated whole. `fit` reaches the same
// likelihood through the tuned terms, and a test holds the two together.

#include <map>
#include <string>
#include <vector>

#include "datasets/baranov.hpp"
#include "estimators/densities.hpp"

namespace runrecon::inline likelihood {

/// What the model estimates.
struct Lognormal2018 {
  std::vector<double> run;               ///< N, by year
  std::map<std::string, double> scaler;  ///< k, by project
  std::map<int, double> catchability;    ///< q, for gear classes 1 and 3
  std::map<std::string, double> cv;      ///< for "weir", "aerial" and "cpue"
};

/// Every observation is lognormal and independent, with σ² = ln(CV² + 1):
///   a project's count around E / k, where the escapement E is the run N less the harvest;
///   an annual CPUE around q · N;
///   a run estimate around N, with its own CV.
inline double log_likelihood(const Lognormal2018& model, const Dataset& data) {
  double total = 0;
  const auto observe = [&](double value, double median, double cv) {
    if (value > 0) total += lognormal_log_density(value, median, std::sqrt(log_variance(cv)));
  };
  const auto harvest = data.harvest();
  const auto weeks = pool_weeks(data.fishery);
  for (int y = 0; y < data.year_count(); ++y) {
    const double run = model.run[y];
    const double escapement = run - harvest[y];
    for (const Series& series : data.series) {
      const double value = series.value[y];
      if (series.role == Role::escapement_index)
        observe(value, escapement / model.scaler.at(series.name), model.cv.at(series.kind));
      if (series.role == Role::run_estimate) observe(value, run, series.sd[y] / value);
    }
    for (const auto& [gear, catchability] : model.catchability)
      observe(annual_cpue(weeks[y], gear), catchability * run, model.cv.at("cpue"));
  }
  return total;
}

}  // namespace runrecon::inline likelihood
