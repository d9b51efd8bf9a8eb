#pragma once

// Whether chains have mixed (Vehtari, Gelman, Simpson, Carpenter and Bürkner 2021), as R's
// `posterior` measures it. `draws` are one quantity's, chain after chain, and each chain is split
// in two so that a trend shows.

#include <span>

#include "support/numbers.hpp"

namespace runrecon::inline sampler {

/// The SD of all the draws over the SD within a half chain.
double split_r_hat(std::span<const double> draws, int chains);

struct Mixing {
  double r_hat = kMissing;
  double effective_draws = kMissing;       ///< in the bulk
  double tail_effective_draws = kMissing;  ///< the lesser of those for the 5% and 95% quantiles
};

/// From the normal scores of the draws' ranks, so that a long tail cannot mislead. The R-hat is the
/// greater of those for the centre and for the spread. Chains that never move have an infinite
/// R-hat and no effective draws.
Mixing mixing_of(std::span<const double> draws, int chains);

}  // namespace runrecon::inline sampler
