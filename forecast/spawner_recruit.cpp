#include "forecast/spawner_recruit.hpp"

#include <boost/math/special_functions/lambert_w.hpp>

#include "forecast/regression.hpp"

namespace runrecon {

RickerFit ricker_curve(double log_alpha, double beta, double sigma) {
  RickerFit curve{.log_alpha = log_alpha, .beta = beta, .sigma = sigma};
  if (!(beta > 0)) {
    curve.no_goal = "beta is zero or less: returns per spawner do not fall as escapement rises";
  } else if (!(log_alpha > 0)) {
    curve.no_goal = "alpha is below 1: the stock does not replace itself at any escapement";
  } else {
    const double log_mean_alpha = log_alpha + square(sigma) / 2;
    curve.s_msy = (1 - boost::math::lambert_w0(std::exp(1 - log_mean_alpha))) / beta;
    curve.s_max = 1 / beta;
    curve.s_eq = log_mean_alpha / beta;
  }
  return curve;
}

RickerFit fit_ricker(std::span<const double> spawners, std::span<const double> recruits) {
  int broods = 0;
  double most_spawners = 0;
  std::vector<double> log_ratio(spawners.size(), kMissing);
  for (size_t y = 0; y < spawners.size(); ++y) {
    if (!(spawners[y] > 0 && recruits[y] > 0)) continue;
    log_ratio[y] = std::log(recruits[y] / spawners[y]);
    most_spawners = std::fmax(most_spawners, spawners[y]);
    ++broods;
  }
  const auto line = fit_line(spawners, log_ratio);
  if (!line) {
    return {
        .broods = broods,
        .no_goal =
            broods < kFewestPairs
                ? "there are too few broods: a fit needs 5 that are complete and have an escapement"
                : "every brood has the same escapement, so beta cannot be estimated"};
  }
  // Rounding gives a constant return per spawner a slope of either sign.
  constexpr double kNoEffect = 1e-9;
  const double beta = std::abs(line->slope) * most_spawners > kNoEffect ? -line->slope : 0;
  RickerFit curve = ricker_curve(line->intercept, beta, line->sigma);
  curve.broods = broods;
  return curve;
}

std::vector<double> brood_returns(std::span<const double> runs, std::span<const double> age_shares,
                                  std::span<const int> ages) {
  std::vector<double> returns(runs.size());
  for (size_t y = 0; y < runs.size(); ++y) {
    for (size_t a = 0; a < ages.size(); ++a) {
      const size_t year = y + ages[a];
      returns[y] += year < runs.size() ? runs[year] * age_shares[year * ages.size() + a] : kMissing;
    }
  }
  return returns;
}

}  // namespace runrecon
