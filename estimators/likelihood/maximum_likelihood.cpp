// The method in which each year's run is a parameter of its own: the agency's models, and those
// made by changing them.

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/layout/linked_years.hpp"
#include "estimators/likelihood/array_kernels.hpp"
#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/likelihood/parameter_covariance.hpp"
#include "estimators/likelihood/solvers/search.hpp"
#include "estimators/likelihood/unmonitored.hpp"
#include "estimators/method.hpp"
#include "estimators/use_of_data.hpp"
#include "support/error.hpp"

namespace runrecon::inline likelihood {
namespace {

/// ln of a CV of 0.05. A model's own lower bound above this is a belief about the errors; one
/// below it only stops the fall.
constexpr double kNoError = -3;

/// The dispersion parameter that has fallen to "no error at all", or -1.
int collapsed_parameter(const Problem& problem, const std::vector<double>& values) {
  for (const auto& component : problem.components()) {
    const Dispersion& kind = component.likelihood->dispersion;
    for (const auto& series : component.series) {
      const int index = series.dispersion;
      if (kind.vanishes_at_lower &&
          values[index] <= std::min(problem.parameters().lower[index], kNoError) &&
          !problem.parameters().is_fixed(index) &&
          component.observations[series.begin].variance == 0) {
        return index;
      }
    }
  }
  return -1;
}

void judge(const Problem& problem, const Model& model, const Solution& solution, Fit& result) {
  const int collapsed = collapsed_parameter(problem, solution.values);
  const auto gradient = [&] {
    return fmt::format("the largest gradient is {:.2g}", solution.max_gradient);
  };
  if (collapsed >= 0 && is_settled(solution)) {
    result.status = Status::collapsed;
    result.reason = problem.parameters().names[collapsed].text() +
                    " fell to its lower bound: the runs follow those data exactly, and have no "
                    "intervals";
  } else if (solution.converged()) {
    result.status = Status::converged;
  } else if (model.search == Search::agency && std::isfinite(solution.nll)) {
    result.status = Status::stopped_short;
    result.reason = "the agency's search stopped where " + gradient();
  } else if (solution.max_gradient < kGradientTolerance) {
    result.status = Status::unidentified;
    result.reason = "the likelihood is flat or has a saddle at the solution";
  } else {
    result.status = Status::not_converged;
    result.reason = gradient();
  }
}

Fit fit_problem(Problem& problem, const Dataset& data, const Model& model,
                const FitOptions& options) {
  if (!problem.is_identified()) {
    Fit result = failed_fit(data, Status::unidentified, why_unscaled(data, model));
    result.notes = problem.notes();
    return result;
  }
  Fit result;
  Solution solution = search(problem, model.search, options.start_run, result.used_fallback);
  judge(problem, model, solution, result);
  result.nll = solution.nll;
  result.max_gradient = solution.max_gradient;
  result.evaluations = solution.evaluations;
  result.notes = problem.notes();
  result.parameters = std::move(solution.values);

  const bool has_errors = solution.is_minimum && (result.status == Status::converged ||
                                                  result.status == Status::stopped_short);
  result.variances =
      has_errors ? problem.derivatives().hessian.variances() : std::vector<double>(problem.size());
  if (has_errors && options.covariance)
    result.log_run_covariance = problem.derivatives().hessian.year_covariance();
  const Parameters& parameters = problem.parameters();
  for (int i = 0; i < problem.size(); ++i) {
    if (!(result.variances[i] > 0)) result.variances[i] = kMissing;
    if (!parameters.is_estimated(i)) continue;
    ++result.estimated_parameters;
    if (result.parameters[i] <= parameters.lower[i] ||
        result.parameters[i] >= parameters.upper[i]) {
      result.on_bounds.push_back(parameters.names[i].text());
    }
  }

  result.run = problem.years()[kRun].value;
  result.escapement = problem.years()[kEscapement].value;
  result.log_run_se.resize(data.years.size());
  std::vector<int> without_estimate;
  for (int y = 0; y < data.year_count(); ++y) {
    result.log_run_se[y] = std::sqrt(result.variances[problem.log_run_index(y)]);
    const bool informed = parameters.informed[problem.log_run_index(y)] != 0;
    if (!informed) without_estimate.push_back(data.years[y]);
    if (!informed || result.status == Status::unidentified)
      result.run[y] = result.escapement[y] = kMissing;
  }
  if (!without_estimate.empty()) {
    result.notes.push_back("No estimate for " + describe_years(without_estimate) +
                           ": no data tie these years to a run estimate.");
  }
  if (!model.unmonitored.empty()) add_unmonitored(problem, model, result);
  return result;
}

size_t bytes_of_bits(size_t values) { return (values + 63) / 64 * sizeof(std::uint64_t); }

/// Writes as bytes all that a problem's layout depends on, apart from the model.
void write_schedule(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                    std::string& schedule) {
  const size_t years = data.years.size();
  size_t size = years * sizeof(int);
  for (const auto& series : data.series)
    size +=
        series.name.size() + series.kind.size() + series.region.size() + 6 + bytes_of_bits(years);
  schedule.resize(size);
  char* next = std::copy_n(reinterpret_cast<const char*>(data.years.data()), years * sizeof(int),
                           schedule.data());
  for (const auto& series : data.series) {
    for (const std::string* text : {&series.name, &series.kind, &series.region})
      next = std::copy_n(text->c_str(), text->size() + 1, next);
    *next++ = static_cast<char>(series.role);
    *next++ = static_cast<char>(series.gear);
    *next++ = static_cast<char>(series.on_request);
    next = write_bits(series.value, series.is_observation() ? 0 : kInfinity, next);
  }
  append_fishery_schedule(model, weeks, schedule);
}

class MaximumLikelihood final : public Method {
 public:
  using Method::Method;

  Offers offers() const override {
    return {.likelihood = true,
            .covariance = true,
            .uses_sonar = model().sonar_use != SonarUse::none,
            .years_per_task = model().search == Search::newton ? 45'000 : 0};
  }
  Fit fit(const Dataset& data, const FitOptions& options) override {
    return fit_problem(*problem_of(data), data, model(), options);
  }
  Parameters parameters(const Dataset& data) const override {
    return Problem(data, model()).parameters();
  }
  WholeLikelihood describe(const Dataset& data, const Fit& result,
                           Document& document) const override;
  Sampler sampler(const Dataset& data, const Fit& truth) const override;

 private:
  std::shared_ptr<Problem> problem_of(const Dataset& data) {
    if (memory == 0) return std::make_shared<Problem>(data, model());
    const PooledWeeks weeks = weeks_in_use(data, model());
    write_schedule(data, model(), weeks, schedule_);
    const auto found = std::find_if(recent_.begin(), recent_.end(),
                                    [&](const auto& known) { return known.first == schedule_; });
    if (found != recent_.end()) {
      std::rotate(recent_.begin(), found, found + 1);
      recent_.front().second->refill(data, model(), weeks);
      ++refills;
      return recent_.front().second;
    }
    if (recent_.size() == memory) recent_.pop_back();
    auto problem = std::make_shared<Problem>(data, model());
    if (problem->can_refill()) recent_.insert(recent_.begin(), {schedule_, problem});
    return problem;
  }

  std::vector<std::pair<std::string, std::shared_ptr<Problem>>> recent_;  ///< the latest first
  std::string schedule_;
};

Sampler MaximumLikelihood::sampler(const Dataset& data, const Fit& truth) const {
  const auto problem = std::make_shared<Problem>(data, model());
  problem->value(truth.parameters);
  const auto draw = [problem, fitted = truth.parameters](const RandomSource& source,
                                                         const Sampler::Emit& emit) {
    for (size_t c = 0; c < problem->components().size(); ++c) {
      for (const auto& series : problem->components()[c].series) {
        std::vector<double> values(series.end - series.begin);
        std::vector<double> tails(values.size());
        source(Variate::normal, series.name, values);
        source(Variate::uniform, series.name + " tail", tails);
        for (int i = 0; i < std::ssize(values); ++i) {
          values[i] = problem->term(c).draw({fitted, problem->years()}, series, series.begin + i,
                                            {values[i], tails[i]});
          if (!present(values[i]))
            throw InputError(series.name, "its likelihood term has no way to draw data");
        }
        emit(problem->components()[c], series, values);
      }
    }
  };
  return {&problem->components(), draw};
}

WholeLikelihood MaximumLikelihood::describe(const Dataset& data, const Fit& result,
                                            Document& document) const {
  if (result.status == Status::collapsed) {
    document.notes.warn("This model collapsed on these data, so try --model state-space.",
                        "A collapsed fit follows one series exactly, because its estimated error "
                        "fell to zero. The state-space model has penalties that prevent this. Or "
                        "set a lower bound on this model's errors, as in bounds.log_cv = [-2, 1].",
                        "--model");
  }
  Problem problem(data, model());
  document.tables.push_back(parameters_table(problem.parameters(), result));
  document.notes.append(notes_on_use(data, model(), problem.components(), result));
  Table objective = objective_table();
  Table residuals = residuals_table();
  double log_likelihood = 0;
  problem.value(result.parameters);
  const Point point{result.parameters, problem.years()};
  for (size_t c = 0; c < problem.components().size(); ++c) {
    const Component& part = problem.components()[c];
    objective.add_row({part.name, part.likelihood->name, part.observations.size(),
                       problem.term(c).evaluate(point, nullptr)});
    for (const auto& series : part.series) {
      const double k = part.quantity == kEscapement
                           ? std::exp(-part.scaler_sign * point[series.scaler])
                           : kMissing;
      for (int i = series.begin; i < series.end; ++i) {
        const Observation& one = part.observations[i];
        const Prediction fitted = problem.term(c).predict(point, series, i);
        log_likelihood += fitted.log_density;
        residuals.add_row({part.name, series.name, series.label, data.years[one.year], one.value,
                           fitted.expected, std::log(one.value / fitted.expected),
                           fitted.standardised, one.value * k});
      }
    }
  }
  document.tables.push_back(std::move(objective));
  document.tables.push_back(std::move(residuals));
  if (!result.log_run_covariance.empty())
    document.tables.push_back(parameter_covariance_table(problem, result));
  return {is_weighted(problem.components()) ? kMissing : log_likelihood,
          describe_observations(problem.components())};
}

}  // namespace

std::unique_ptr<Method> make_likelihood(const Model& model) {
  return std::make_unique<MaximumLikelihood>(model);
}

}  // namespace runrecon::inline likelihood
