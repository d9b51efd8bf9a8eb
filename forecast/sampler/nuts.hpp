#pragma once

// The no-U-turn sampler (Hoffman and Gelman 2014), which picks among a trajectory's points by their
// weights (Betancourt 2017). Its warm-up tunes the step and a scale for each coordinate.

#include <functional>
#include <span>
#include <vector>

#include "operating_model/random.hpp"

namespace runrecon::inline sampler {

/// The logarithm of a density at a point, up to a constant. It also fills in the gradient there.
using LogDensity = std::function<double(std::span<const double> point, std::span<double> gradient)>;

struct ChainOptions {
  int warm_up = 500;
  int draws = 1000;
  int thinning = 1;          ///< transitions for each draw that is kept
  double acceptance = 0.85;  ///< what the step is tuned to; nearer 1 gives shorter steps
  double step = 0.1;         ///< in scales, before any tuning
  /// For a density with separate modes: a symmetric Metropolis proposal, which moves a point by a
  /// uniform number. It is tried `jumps` times before each transition after the warm-up.
  std::function<void(std::span<double> point, double uniform)> jump;
  int jumps = 0;
};

struct Chain {
  std::vector<std::vector<double>> draws;  ///< [draw][coordinate]
  int divergences = 0;                     ///< among the transitions after the warm-up
  int depth_limit_hits = 0;  ///< likewise: trajectories that had not turned after 1,023 steps
};

/// `scales` are rough standard deviations to begin with. Honours `throw_if_stopped`.
Chain sample_chain(const LogDensity& density, std::span<const double> start,
                   std::span<const double> scales, const ChainOptions& options,
                   const Random& random);

}  // namespace runrecon::inline sampler
