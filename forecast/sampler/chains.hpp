#pragma once

// Several chains of the no-U-turn sampler for any model, and whether their draws can be trusted.

#include <string>

#include "forecast/sampler/mixing.hpp"
#include "forecast/sampler/nuts.hpp"

namespace runrecon::inline sampler {

inline constexpr int kChains = 4;
/// Fewer leave the ends of a 95% interval too rough, and R-hat itself unreliable.
inline constexpr double kFewestEffective = 400;

/// What is to be sampled.
struct Target {
  /// Each chain calls a copy of its own, so a function object may keep working space.
  LogDensity density;
  /// A chain's first point. Chains should start further apart than draws lie.
  std::function<std::vector<double>(const Random&)> start;
  std::vector<double> scales;  ///< rough standard deviations
};

struct TransitionCounts {
  int transitions = 0;  ///< after the warm-up; more than the draws if they were thinned
  int divergences = 0;
  int depth_limit_hits = 0;  ///< transitions that were cut short before they turned back
};

struct Chains : TransitionCounts {
  std::vector<std::vector<double>> draws;  ///< [draw][coordinate], chain after chain

  std::vector<double> coordinate(size_t k) const;
  /// The greatest split R-hat of any coordinate.
  double worst_r_hat() const;
};

/// Runs `kChains` chains in parallel, each of `options.draws` draws. The draws are the same on any
/// number of threads.
Chains sample_chains(const Target& target, const ChainOptions& options, int seed);

struct NamedMixing {
  std::string quantity;
  Mixing mixing;
};

/// Why the draws cannot be trusted, as clauses, or nothing if they can. `quantities` are the few
/// that the answer rests on. `state_r_hat` is the worst of all coordinates, which `states` names.
std::vector<std::string> faults_of(const Chains& chains, std::span<const NamedMixing> quantities,
                                   double state_r_hat, std::string_view states);

}  // namespace runrecon::inline sampler
