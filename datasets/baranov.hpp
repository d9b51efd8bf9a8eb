#pragma once

// Baranov's catch equation, by which the simulated fishery fishes and the older models read it.

#include <cmath>

namespace runrecon {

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

}  // namespace runrecon
