#include "estimators/likelihood/solvers/search.hpp"

#include "estimators/likelihood/solvers/agency_search.hpp"
#include "estimators/likelihood/solvers/nlopt_search.hpp"
#include "estimators/likelihood/solvers/start.hpp"

namespace runrecon::inline solvers {

Solution minimise(Problem& problem, const std::vector<double>& start, bool& used_fallback) {
  Solution first = newton_search(problem, start);
  if (is_settled(first)) return first;
  used_fallback = true;
  try {
    Solution second = newton_search(problem, nlopt_search(problem, start));
    if (is_settled(second) || !(first.nll < second.nll)) return second;
  } catch (const SearchError&) {
    used_fallback = false;  // the first search stands, and is judged as it is
  }
  return newton_search(problem, std::move(first.values), 0);
}

Solution search(Problem& problem, Search method, std::optional<double> start_run,
                bool& used_fallback) {
  if (method == Search::agency) {
    return newton_search(problem, agency_search(problem, start_run), 0);
  }
  const auto start = starting_values(problem, start_run);
  // L-BFGS stalls on rounding at gradients near 1e-5, so Newton steps finish its search.
  if (method == Search::nlopt) return newton_search(problem, nlopt_search(problem, start), 3);
  return minimise(problem, start, used_fallback);
}

}  // namespace runrecon::inline solvers
