#pragma once

// Escapement goals from a Ricker curve, with bootstrap intervals. See docs/how-to/goals.md.

#include "datasets/selection.hpp"
#include "estimators/fit.hpp"
#include "forecast/brood.hpp"

namespace runrecon {

struct GoalOptions {
  int draws = 2000;  ///< of the bootstrap
  int seed = 1;
  YearSet broods;  ///< the brood years to fit; by default, all that are complete
  /// Reference points are those of the mean return, from ln α + σ² / 2; or else from ln α itself.
  bool bias_correction = true;
};

/// The curve, its reference points and the chance of a high yield at each escapement, from a brood
/// table or from run by age. Tables: `estimates`, `ranges`, `profile`, `broods`. Throws InputError
/// if the broods give no goal.
Document escapement_goal(const AgeTable& table, const GoalOptions& options = {});

/// The same for ages that are rescaled to a fit of the data set with these years. If the fit was
/// made with FitOptions::covariance, the intervals include the uncertainty of its runs.
Document escapement_goal(const AgeTable& by_age, const std::vector<int>& years, const Fit& fitted,
                         const GoalOptions& options = {});

}  // namespace runrecon
