#pragma once

#include <functional>
#include <span>
#include <stdexcept>
#include <vector>

#include "estimators/likelihood/problem.hpp"

namespace runrecon::inline solvers {

/// Returns the objective at the values, and fills in its gradient.
using SmoothFunction = std::function<double(std::span<const double>, std::span<double>)>;

/// NLopt could not search at all, as where it was built without L-BFGS.
class SearchError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct LbfgsOptions {
  double relative_tolerance = 0;  ///< stop when the objective falls by a smaller share than this
  unsigned memory = 30;           ///< the number of earlier steps that shape the next
  int max_evaluations = 5000;
};

/// NLopt's bounded L-BFGS. Returns the best point seen, for the caller to judge by the gradient:
/// the library may report a failed line search while holding a good point. Throws SearchError for
/// any other failure.
std::vector<double> lbfgs(const SmoothFunction& objective, std::vector<double> start,
                          const Parameters& bounds, const LbfgsOptions& options);

/// L-BFGS on the analytic gradient: the fallback for Newton's method, and its cross-check.
std::vector<double> nlopt_search(Problem& problem, std::vector<double> start);

}  // namespace runrecon::inline solvers
