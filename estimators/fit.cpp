#include "estimators/fit.hpp"

#include "estimators/fitter.hpp"

namespace runrecon {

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
  return Fitter(model, 0).fit(data, options);
}

}  // namespace runrecon
