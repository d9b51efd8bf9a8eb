#pragma once

#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include "support/numbers.hpp"

namespace runrecon {

/// The Ricker curve ln(R / S) = ln α − β·S + ε, with SD(ε) = σ, and its reference points. They are
/// those of the mean recruitment, whose productivity is ln α′ = ln α + σ² / 2.
struct RickerFit {
  int broods = 0;
  double log_alpha = kMissing;
  double beta = kMissing;
  double sigma = kMissing;
  double s_msy = kMissing;  ///< (1 − W(exp(1 − ln α′))) / β, where W is Lambert's function
  double s_max = kMissing;  ///< 1 / β
  double s_eq = kMissing;   ///< ln α′ / β
  /// Why the reference points are missing; empty if they are not.
  std::string_view no_goal;

  /// The median return, α·S·exp(−β·S).
  double median_recruits(double spawners) const {
    return spawners * std::exp(log_alpha - beta * spawners);
  }
  double mean_recruits(double spawners) const {
    return median_recruits(spawners) * std::exp(square(sigma) / 2);
  }
  /// The mean harvest that this escapement sustains.
  double yield(double spawners) const { return mean_recruits(spawners) - spawners; }
};

/// The curve with these parameters, and its reference points if it has any.
RickerFit ricker_curve(double log_alpha, double beta, double sigma);

/// Least squares over the broods in which both numbers are above zero. There is no goal with fewer
/// than 5 of them, with a β of zero or less, or with an α below 1.
RickerFit fit_ricker(std::span<const double> spawners, std::span<const double> recruits);

/// The total return of each year's brood, R_y = Σ_a run_{y+a} · share_{y+a,a}, for consecutive
/// years. `ages` are years from spawning to return, and `age_shares` is [year * ages + age]. A
/// brood is missing if one of its ages has yet to return, or returned in a year without a run.
std::vector<double> brood_returns(std::span<const double> runs, std::span<const double> age_shares,
                                  std::span<const int> ages);

}  // namespace runrecon
