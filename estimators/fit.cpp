#include "estimators/fit.hpp"

#include "estimators/external.hpp"
#include "estimators/maximum_likelihood.hpp"
#include "estimators/solvers/nlopt_search.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

/// Each kind of estimator has its own route to the same `Fit`.
Fit fit_by_kind(const Dataset& data, const Model& model, const FitOptions& options) {
  if (model.is_external()) return fit_external(data, model.external, options);
  return fit_maximum_likelihood(data, model, options);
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
    return fit_by_kind(data, model, options);
  } catch (const InputError& error) {
    return failed_fit(data, Status::bad_input, error.what());
  } catch (const SearchError& error) {
    return failed_fit(data, Status::not_converged, error.what());
  }
}

}  // namespace runrecon
