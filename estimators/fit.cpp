#include "estimators/fit.hpp"

#include "estimators/external.hpp"
#include "estimators/maximum_likelihood.hpp"
#include "estimators/solvers/nlopt_search.hpp"
#include "estimators/state_space/state_space.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

/// Each kind of estimator has its own route to the same `Fit`.
Fit fit_by_kind(const Dataset& data, const Model& model, const FitOptions& options) {
  if (model.is_external()) return fit_external(data, model.external, options);
  if (model.is_state_space()) return fit_state_space(data, model, options);
  return fit_maximum_likelihood(data, model, options);
}

/// Blanks the years that have no standard error, and gives the diagonal where a route gave nothing.
void complete_covariance(Fit& result) {
  const auto& se = result.log_run_se;
  auto& covariance = result.log_run_covariance;
  covariance.resize(se.size() * se.size(), kMissing);
  for (size_t i = 0; i < se.size(); ++i) {
    for (size_t j = 0; j < se.size(); ++j) {
      if (i == j || !present(se[i] + se[j])) covariance[i * se.size() + j] = se[i] * se[j];
    }
  }
}

}  // namespace

const std::vector<std::string>& status_names() {
  static const std::vector<std::string> names{"converged", "not_converged", "unidentified",
                                              "collapsed", "stopped_short", "bad_input",
                                              "crashed",   "timed_out",     "bad_output"};
  return names;
}

Fit failed_fit(const Dataset& data, Status status, std::string reason) {
  const std::vector<double> missing(data.years.size(), kMissing);
  return {status, std::move(reason), missing, missing, missing};
}

Fit fit(const Dataset& data, const Model& model, const FitOptions& options) {
  try {
    check_dataset(data);
    Fit result = fit_by_kind(data, model, options);
    result.harvest = data.harvest();
    result.interval_scale = model.interval_scale();
    if (options.covariance) complete_covariance(result);
    return result;
  } catch (const InputError& error) {
    return failed_fit(data, Status::bad_input, error.what());
  } catch (const SearchError& error) {
    return failed_fit(data, Status::not_converged, error.what());
  }
}

}  // namespace runrecon
