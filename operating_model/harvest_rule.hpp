#pragma once

#include <functional>

namespace runrecon {

/// The fish that a manager means to take, given the forecast of the run and the escapement that is
/// aimed for. The fishery then misses that by chance, and stops at the need or at `max_rate`.
using HarvestRule = std::function<double(double forecast, double target)>;

/// Takes the forecast's surplus over the target.
inline double surplus(double forecast, double target) {
  return forecast > target ? forecast - target : 0;
}

}  // namespace runrecon
