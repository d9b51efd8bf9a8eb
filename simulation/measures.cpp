#include "simulation/measures.hpp"

#include "support/vector_math.hpp"

namespace runrecon {

std::string measure_definitions() {
  return "relative error: (estimate - truth) / truth, for the run of one year.\n"
         "nrmse: sqrt(mean((estimate - truth)^2)) / mean(truth), over a replicate's years.\n"
         "bias: the mean relative error over a replicate's years.\n"
         "last_year_error: the absolute relative error in the last year.\n"
         "coverage: the share of years whose 95% interval holds the truth, in fits that have one.\n"
         "wrong_side: the share of years in which the estimated run less reported harvest, and the "
         "true escapement, disagree on being below, within or above the goal.\n"
         "mcse: the Monte Carlo standard error, with replicates as the independent units.";
}

double nrmse(std::span<const double> estimate, std::span<const double> truth) {
  double squares = 0;
  double total = 0;
  int years = 0;
  for (size_t y = 0; y < truth.size(); ++y) {
    if (!present(estimate[y])) continue;
    squares += square(estimate[y] - truth[y]);
    total += truth[y];
    ++years;
  }
  return years == 0 ? kMissing : std::sqrt(squares * years) / total;
}

void find_coverage(const Outcome& outcome, std::span<double> covered) {
  for (size_t y = 0; y < covered.size(); ++y)
    covered[y] = outcome.estimate[y] / outcome.true_run[y];
  vector_log(covered, covered);
  for (size_t y = 0; y < covered.size(); ++y) {
    const double margin = kZ95 * outcome.log_run_se[y] - std::abs(covered[y]);
    covered[y] = present(margin) ? static_cast<double>(margin >= 0) : kMissing;
  }
}

Scores score(const Outcome& outcome, std::span<const double> covered,
             const std::optional<EscapementGoal>& goal) {
  const EscapementGoal range = goal.value_or(EscapementGoal{});
  const auto side = [&](double fish) {
    return static_cast<int>(fish >= range.lower) + static_cast<int>(fish > range.upper);
  };
  int years = 0;
  int intervals = 0;
  int wrong = 0;
  double errors = 0;
  double hits = 0;
  for (size_t y = 0; y < covered.size(); ++y) {
    if (!present(outcome.estimate[y])) continue;
    ++years;
    errors += outcome.relative_error(y);
    intervals += static_cast<int>(present(covered[y]));
    hits += or_zero(covered[y]);
    wrong += static_cast<int>(side(outcome.estimate[y] - outcome.reported_harvest[y]) !=
                              side(outcome.true_escapement[y]));
  }
  const auto mean = [](double sum, int count) { return count > 0 ? sum / count : kMissing; };
  const double last = std::abs(outcome.relative_error(covered.size() - 1));
  const int judged = goal ? years : 0;
  return {{nrmse(outcome.estimate, outcome.true_run), mean(errors, years), last,
           mean(hits, intervals), mean(wrong, judged)},
          {years, years, present(last) ? 1 : 0, intervals, judged}};
}

}  // namespace runrecon
