#include "forecast/sampler/chains.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "support/text.hpp"

namespace runrecon::inline sampler {
namespace {

// What good chains reach. The states are hundreds, so by chance alone their worst R-hat is higher.
constexpr double kMostRHat = 1.01;
constexpr double kMostStateRHat = 1.05;
constexpr double kMostDivergent = 0.002;

}  // namespace

std::vector<double> Chains::coordinate(size_t k) const {
  std::vector<double> values;
  values.reserve(draws.size());
  for (const auto& draw : draws) values.push_back(draw[k]);
  return values;
}

double Chains::worst_r_hat() const {
  double worst = 0;
  for (size_t k = 0; k < draws[0].size(); ++k)
    worst = std::max(worst, split_r_hat(coordinate(k), kChains));
  return worst;
}

Chains sample_chains(const Target& target, const ChainOptions& options, int seed) {
  std::array<Chain, kChains> each;
  tbb::parallel_for(0, kChains, [&](int c) {
    const Random random(seed, c);
    each[c] = sample_chain(LogDensity(target.density), target.start(random), target.scales, options,
                           random);
  });
  Chains chains;
  chains.transitions = kChains * options.draws * options.thinning;
  for (Chain& chain : each) {
    std::ranges::move(chain.draws, std::back_inserter(chains.draws));
    chains.divergences += chain.divergences;
    chains.depth_limit_hits += chain.depth_limit_hits;
  }
  return chains;
}

std::vector<std::string> faults_of(const Chains& chains, std::span<const NamedMixing> quantities,
                                   double state_r_hat, std::string_view states) {
  std::vector<std::string> faults;
  const auto& apart = *std::ranges::max_element(
      quantities, {}, [](const NamedMixing& one) { return one.mixing.r_hat; });
  if (!(apart.mixing.r_hat <= kMostRHat)) {
    faults.push_back(fmt::format("the chains disagree on {} (R-hat {:.3f}, above {})",
                                 apart.quantity, apart.mixing.r_hat, kMostRHat));
  } else if (!(state_r_hat <= kMostStateRHat)) {
    faults.push_back(fmt::format("the chains disagree on {} (R-hat {:.3f}, above {})", states,
                                 state_r_hat, kMostStateRHat));
  }
  const auto& slowest = *std::ranges::min_element(
      quantities, {}, [](const NamedMixing& one) { return one.mixing.effective_draws; });
  if (!(slowest.mixing.effective_draws >= kFewestEffective)) {
    faults.push_back(fmt::format("{} has {:.0f} effective draws, and needs {}", slowest.quantity,
                                 std::floor(slowest.mixing.effective_draws), kFewestEffective));
  }
  if (chains.divergences > kMostDivergent * chains.transitions) {
    faults.push_back(fmt::format(
        "{} of {} transitions diverged, so the chains may have missed part of the posterior",
        with_thousands(chains.divergences), with_thousands(chains.transitions)));
  }
  return faults;
}

}  // namespace runrecon::inline sampler
