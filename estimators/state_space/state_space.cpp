#include "estimators/state_space/state_space.hpp"

#include <fmt/format.h>

#include "datasets/selection.hpp"
#include "estimators/layout/linked_years.hpp"
#include "estimators/state_space/search.hpp"

namespace runrecon {
namespace state_space {
namespace {

/// The covariance of z, with the parameters' own uncertainty added by the delta method.
Matrix escapement_covariance(const Objective& objective, const Optimum& optimum) {
  Matrix covariance = objective.escapement().covariance;
  const Matrix& sensitivity = objective.sensitivity();
  const Eigen::Index years = sensitivity.rows();
  const Eigen::Index count = sensitivity.cols();
  const Matrix turned = sensitivity.transpose();
  Matrix moved = Matrix::Zero(count, years);
  add_product(moved, optimum.covariance, turned);
  for (Eigen::Index y = 0; y < years; ++y)
    add_applied(covariance.col(y).data(), sensitivity.data(), moved.col(y).data(), years, count, 1);
  return covariance;
}

void add_runs(const Structure& structure, const Objective& objective, const Optimum& optimum,
              bool with_covariance, Fit& result) {
  const auto& position = structure.position;
  const Vector& mode = objective.escapement().mode;
  for (size_t y = 0; y < position.size(); ++y) {
    result.escapement[y] = std::exp(mode[position[y]]);
    result.run[y] = result.escapement[y] + structure.harvest[position[y]];
  }
  if (result.status != Status::converged) return;
  const Matrix covariance = escapement_covariance(objective, optimum);
  const auto of_log_runs = [&](size_t i, size_t j) {
    return covariance(position[i], position[j]) *
           (result.escapement[i] / result.run[i] * (result.escapement[j] / result.run[j]));
  };
  for (size_t i = 0; i < position.size(); ++i) {
    result.log_run_se[i] = std::sqrt(of_log_runs(i, i));
    for (size_t j = 0; j < position.size() && with_covariance; ++j)
      result.log_run_covariance.push_back(of_log_runs(std::max(i, j), std::min(i, j)));
  }
  // The year after the data has no harvest yet, so its z is its ln run.
  const int next = position.back() + 1;
  result.next_run = std::exp(mode[next]);
  result.next_log_run_sd = std::sqrt(covariance(next, next));
}

void add_parameters(const Structure& structure, const Objective& objective, const Optimum& optimum,
                    Fit& result) {
  const Parameters& parameters = structure.parameters;
  result.parameters = optimum.values;
  result.variances.assign(parameters.size(), kMissing);
  for (const auto& one : objective.observed()) {
    const int i = one.fit->scaler;
    if (i < 0 || parameters.is_fixed(i)) continue;
    ++result.estimated_parameters;
    result.parameters[i] = one.series.scaler();
    if (optimum.converged) result.variances[i] = one.series.scaler_variance();
  }
  for (int k = 0; k < std::ssize(objective.estimated()); ++k) {
    const int i = objective.estimated()[k];
    ++result.estimated_parameters;
    if (optimum.values[i] <= parameters.lower[i] || optimum.values[i] >= parameters.upper[i]) {
      result.on_bounds.push_back(parameters.names[i].text());
    } else if (optimum.converged) {
      result.variances[i] = optimum.covariance(k, k);
    }
  }
}

/// Without the penalties, a series can lose both its error and its drift, and the runs then follow
/// it exactly. Returns the parameter of that error, or -1.
int collapsed_parameter(const Structure& structure, const std::vector<double>& values) {
  constexpr double kNoError = -4;  // ln of an SD under 2%
  if (structure.is_penalised) return -1;
  for (const auto& part : structure.components) {
    const int drift = structure.drift_of(part);
    if (drift >= 0 && values[drift] > kNoError) continue;
    for (const auto& series : part.series) {
      const int error = series.dispersion;
      if (error >= 0 && !structure.parameters.is_fixed(error) && values[error] <= kNoError &&
          part.observations[series.begin].variance == 0)
        return error;
    }
  }
  return -1;
}

/// Says so where the model has put a year's escapement lower than can be true or well known.
void note_low_escapements(const Dataset& data, const Structure& structure, Fit& result) {
  std::vector<const Series*> counts;
  for (const auto& part : structure.components) {
    if (!part.is_counts()) continue;
    for (const auto& series : part.series) counts.push_back(&data.series[series.column]);
  }
  // A project whose scaler changes stands once for each period.
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  const auto counted = counted_fish(data, counts);
  std::vector<int> under_counts;
  std::vector<int> guarded;
  for (int y = 0; y < data.year_count(); ++y) {
    if (result.escapement[y] < counted[y]) under_counts.push_back(data.years[y]);
    if (result.escapement[y] < 2 * structure.guarded_escapement[structure.position[y]])
      guarded.push_back(data.years[y]);
  }
  if (!under_counts.empty()) {
    result.notes.push_back("The escapement is less than the sum of the counts in " +
                           describe_years(under_counts) + ".");
  }
  if (!guarded.empty()) {
    result.notes.push_back("The harvest is nearly all of the run that the model expects in " +
                           describe_years(guarded) + ", so the escapement there is a guess.");
  }
}

}  // namespace

Parameters StateSpace::parameters(const Dataset& data) const {
  return Structure(data, model()).parameters;
}

Fit StateSpace::fit(const Dataset& data, const FitOptions& options) {
  const Structure structure(data, model());
  Fit result = failed_fit(data, Status::converged, "");
  result.notes = structure.notes;
  if (structure.components.empty()) {
    result.status = Status::unidentified;
    result.reason = why_unscaled(data, model());
    return result;
  }
  Objective objective(structure);
  const Optimum optimum =
      minimise(objective, structure, starting_escapement(structure, options.start_run));
  result.evaluations = optimum.evaluations;
  result.used_fallback = optimum.is_linearised;
  if (optimum.is_linearised) {
    result.notes.emplace_back(
        "Laplace's method found no optimum, as can happen with few data and high harvest rates. "
        "The variances and intervals are those of the model made linear at the runs.");
  }
  if (!optimum.converged) result.status = Status::not_converged;
  if (!present(optimum.objective)) {
    result.reason = "the runs have no single most likely value";
    return result;
  }
  if (!optimum.converged)
    result.reason = fmt::format("the largest gradient is {:.2g}", optimum.max_gradient);
  const int collapsed = collapsed_parameter(structure, optimum.values);
  if (optimum.converged && collapsed >= 0) {
    result.status = Status::collapsed;
    result.reason = structure.parameters.names[collapsed].text() +
                    " fell to almost no error: the runs follow those data exactly, and have no "
                    "intervals. The penalties would prevent that";
  }
  result.nll = optimum.objective;
  result.max_gradient = optimum.max_gradient;
  add_runs(structure, objective, optimum, options.covariance, result);
  add_parameters(structure, objective, optimum, result);
  result.interpolated_years = structure.interpolated_years;
  if (!result.interpolated_years.empty()) {
    result.notes.push_back(
        "The runs of " + describe_years(result.interpolated_years) +
        " are interpolated from other years: no data tie them to a run estimate.");
  }
  note_low_escapements(data, structure, result);
  return result;
}

}  // namespace state_space

std::unique_ptr<Method> make_state_space(const Model& model) {
  return std::make_unique<state_space::StateSpace>(model);
}

}  // namespace runrecon
