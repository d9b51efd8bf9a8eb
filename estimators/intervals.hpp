#pragma once

#include "support/numbers.hpp"

namespace runrecon {

/// The scale on which a model takes its estimates to be normal.
enum class IntervalScale { log_run, log_escapement };

/// What a fit believes about one year's run.
struct RunUncertainty {
  double run = kMissing;
  double log_run_se = kMissing;
  double harvest = 0;
  IntervalScale scale = IntervalScale::log_run;

  /// The run that lies `z` standard errors above the estimate, so that ∓1.96 gives the 95% limits.
  /// It is never less than the harvest, and is missing without a standard error.
  double limit(double z) const {
    const double value = offset() + (run - offset()) * std::exp(z * se());
    return value < harvest ? harvest : value;
  }

  /// How many standard errors above the estimate this run lies: the inverse of `limit`.
  double standard_score(double other_run) const {
    if (!present(se())) return kMissing;
    if (other_run < harvest) return -kInfinity;
    return std::log((other_run - offset()) / (run - offset())) / se();
  }

 private:
  double offset() const { return scale == IntervalScale::log_escapement ? harvest : 0; }
  /// With the harvest known, d ln E = (N / E) · d ln N.
  double se() const { return log_run_se * (run / (run - offset())); }
};

}  // namespace runrecon
