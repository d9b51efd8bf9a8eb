#pragma once

// The Bayesian state-space spawner-recruit model. docs/how-to/goals.md gives its equations and
// priors.

#include <functional>
#include <string>
#include <vector>

#include "forecast/life_cycle/data.hpp"
#include "forecast/spawner_recruit.hpp"

namespace runrecon {

struct LifeCycleOptions {
  /// Of all chains together, rounded up to a multiple of their number. Fewer are thinned from
  /// chains of the same length; under about 1,000 are seldom good.
  int draws = 4000;
  int seed = 1;
  bool maturity_drift = false;
  bool bias_correction = true;  ///< of the goal, as in GoalOptions; it does not change the draws
};

/// One draw from the posterior. Its broods run from LifeCycleFit::first_brood to the last whose
/// youngest fish have returned; later ones follow from `spawners` and the last residual.
struct LifeCycleDraw {
  double log_alpha = kMissing;
  double beta = kMissing;
  double phi = kMissing;
  double sigma = kMissing;          ///< of the part of a residual that is new
  double concentration = kMissing;  ///< D: a brood's maturity is Dirichlet(D · expected maturity)
  /// From one brood to the next, the logarithm of each age's expected share takes an independent
  /// normal step with this SD, and the shares are made to sum to 1. It is 0 without drift.
  double drift_sd = 0;
  std::vector<double> expected_maturity;  ///< of the last brood, by age
  std::vector<double> log_recruits;       ///< by brood
  /// By brood: ln R − (ln S + ln α − βS). Missing where the spawners precede the record.
  std::vector<double> residuals;
  std::vector<double> maturity;  ///< [brood * ages + age]
  std::vector<double> spawners;  ///< by calendar year
  std::vector<double> harvest;

  /// With the SD of the residuals in the long run, so that ln α′ = ln α + σ² / (2 (1 − φ²)).
  RickerFit curve() const {
    return ricker_curve(log_alpha, beta, sigma / std::sqrt(1 - square(phi)));
  }
};

struct ChainCheck {
  std::string quantity;
  double r_hat = kMissing;
  double effective_draws = kMissing;
  double tail_effective_draws = kMissing;
};

struct LifeCycleFit {
  int first_year = 0;   ///< of the data
  int first_brood = 0;  ///< that year less the oldest age
  std::vector<int> ages;
  int chains = 0;
  std::vector<LifeCycleDraw> draws;  ///< chain after chain
  std::vector<ChainCheck> checks;
  double state_r_hat = kMissing;  ///< the greatest of any coordinate that was sampled
  int transitions = 0;            ///< after the warm-up; more than the draws if they were thinned
  int divergences = 0;
  std::vector<std::string> faults;  ///< why the draws cannot be trusted, as clauses
  Notes prior_edges;                ///< where a prior's edge shapes the answer
  int depth_limit_hits = 0;  ///< transitions that were cut short, which is slow but does not bias

  bool good() const { return faults.empty(); }
};

/// A member of each draw, or what a function makes of each.
std::vector<double> values_of(const LifeCycleFit& fit, const auto& quantity) {
  std::vector<double> values;
  values.reserve(fit.draws.size());
  for (const auto& draw : fit.draws) values.push_back(std::invoke(quantity, draw));
  return values;
}

/// Samples the posterior in parallel chains, which give the same draws on any number of threads.
/// Chains that are not good are run once more, longer and with shorter steps; the caller must still
/// ask `good`. Throws InputError as `check_life_cycle_data` does.
LifeCycleFit fit_life_cycle(const LifeCycleData& data, const LifeCycleOptions& options = {});

}  // namespace runrecon
