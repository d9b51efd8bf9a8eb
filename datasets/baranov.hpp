#pragma once

// Baranov's catch equation, by which the simulated fishery fishes and the older models read it,
// and the CPUE that the newer models read instead.

#include <cmath>

#include "datasets/dataset.hpp"

namespace runrecon::inline datasets {

/// The share of the fish present that a fishery takes: 1 − exp(−q · effort).
inline double baranov_rate(double catchability, double effort) {
  return -std::expm1(-catchability * effort);
}

/// A week's catch: N · share · (1 − exp(−q · effort)), where `share` of the run N passes that week.
inline double baranov_catch(double run, double share, double catchability, double effort) {
  return run * share * baranov_rate(catchability, effort);
}

/// The effort that takes this share of the fish present: −ln(1 − rate) / q.
inline double baranov_effort(double rate, double catchability) {
  return -std::log1p(-rate) / catchability;
}

/// A gear class's annual CPUE, I = Σ (catch / effort) / Σ share, over the weeks in which it fished.
/// It is 0 without catch, and infinite if the catch came from no share of the run.
inline double annual_cpue(const std::array<FishingWeek, kPooledWeeks>& weeks, int gear) {
  double cpue = 0;
  double share = 0;
  for (const auto& week : weeks) {
    if (week.gear != gear || week.effort == 0) continue;
    cpue += week.caught / week.effort;
    share += week.share;
  }
  return cpue > 0 ? cpue / share : 0;
}

}  // namespace runrecon::inline datasets
