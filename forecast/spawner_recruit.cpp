#include "forecast/spawner_recruit.hpp"

#include <boost/math/special_functions/lambert_w.hpp>

#include "forecast/regression.hpp"

namespace runrecon {

RickerFit fit_ricker(std::span<const double> spawners, std::span<const double> recruits) {
  RickerFit curve;
  std::vector<double> log_ratio(spawners.size(), kMissing);
  for (size_t y = 0; y < spawners.size(); ++y) {
    if (!(spawners[y] > 0 && recruits[y] > 0)) continue;
    log_ratio[y] = std::log(recruits[y] / spawners[y]);
    ++curve.broods;
  }
  const auto line = fit_line(spawners, log_ratio);
  if (!line) {
    curve.no_goal =
        curve.broods < kFewestPairs
            ? "there are too few broods: a fit needs 5 that are complete and have an escapement"
            : "every brood has the same escapement, so beta cannot be estimated";
    return curve;
  }
  curve.log_alpha = line->intercept;
  curve.beta = -line->slope;
  curve.sigma = line->sigma;
  // Rounding gives a constant return per spawner a slope of either sign.
  constexpr double kNoEffect = 1e-9;
  double most_spawners = 0;
  for (const double count : spawners) most_spawners = std::fmax(most_spawners, count);
  if (!(curve.beta * most_spawners > kNoEffect)) {
    curve.no_goal = "beta is zero or less: returns per spawner do not fall as escapement rises";
  } else if (!(curve.log_alpha > 0)) {
    curve.no_goal = "alpha is below 1: the stock does not replace itself at any escapement";
  } else {
    const double log_mean_alpha = curve.log_alpha + square(curve.sigma) / 2;
    curve.s_msy = (1 - boost::math::lambert_w0(std::exp(1 - log_mean_alpha))) / curve.beta;
    curve.s_max = 1 / curve.beta;
    curve.s_eq = log_mean_alpha / curve.beta;
  }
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
