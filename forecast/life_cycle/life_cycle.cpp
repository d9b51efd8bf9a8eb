#include "forecast/life_cycle/life_cycle.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "forecast/life_cycle/posterior.hpp"
#include "forecast/sampler/mixing.hpp"
#include "forecast/sampler/nuts.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr int kChains = 4;
constexpr int kMostDraws = 100'000;
// What good chains reach. The states are hundreds, so by chance alone their worst R-hat is higher.
constexpr double kMostRHat = 1.01;
constexpr double kMostStateRHat = 1.05;
constexpr double kFewestEffective = 400;
constexpr double kMostDivergent = 0.002;

double worst_r_hat(const std::vector<Chain>& chains) {
  double worst = 0;
  std::vector<double> values;
  for (size_t k = 0; k < chains[0].draws[0].size(); ++k) {
    values.clear();
    for (const auto& chain : chains) {
      for (const auto& draw : chain.draws) values.push_back(draw[k]);
    }
    worst = std::max(worst, split_r_hat(values, kChains));
  }
  return worst;
}

void check_chains(LifeCycleFit& fit) {
  const auto check = [&](const char* name, const auto& quantity) {
    const Mixing mixing = mixing_of(values_of(fit, quantity), kChains);
    fit.checks.push_back({name, mixing.r_hat, mixing.effective_draws});
  };
  check("s_msy", [](const LifeCycleDraw& draw) { return or_zero(draw.curve().s_msy); });
  check("log_alpha", &LifeCycleDraw::log_alpha);
  check("beta", &LifeCycleDraw::beta);
  check("phi", &LifeCycleDraw::phi);
  check("sigma", &LifeCycleDraw::sigma);
  if (fit.ages.size() > 1) check("concentration", &LifeCycleDraw::concentration);
  if (fit.draws[0].drift_sd > 0) check("drift_sd", &LifeCycleDraw::drift_sd);

  const auto& apart = *std::ranges::max_element(fit.checks, {}, &ChainCheck::r_hat);
  if (!(apart.r_hat <= kMostRHat)) {
    fit.faults.push_back(fmt::format("the chains disagree on {} (R-hat {:.3f}, above {})",
                                     apart.quantity, apart.r_hat, kMostRHat));
  } else if (!(fit.state_r_hat <= kMostStateRHat)) {
    fit.faults.push_back(
        fmt::format("the chains disagree on the fish of some year (R-hat {:.3f}, above {})",
                    fit.state_r_hat, kMostStateRHat));
  }
  const auto& slowest = *std::ranges::min_element(fit.checks, {}, &ChainCheck::effective_draws);
  if (!(slowest.effective_draws >= kFewestEffective)) {
    fit.faults.push_back(fmt::format("{} has {:.0f} effective draws, and needs {}",
                                     slowest.quantity, std::floor(slowest.effective_draws),
                                     kFewestEffective));
  }
  if (fit.divergences > kMostDivergent * fit.transitions) {
    fit.faults.push_back(fmt::format(
        "{} of {} transitions diverged, so the chains may have missed part of the posterior",
        with_thousands(fit.divergences), with_thousands(fit.transitions)));
  }
}

/// An edge shapes the answer if the 95% interval comes within a hundredth of the prior's width of
/// it.
void find_prior_edges(const LifeCycleData& data, LifeCycleFit& fit) {
  const auto find = [&](const char* name, double LifeCycleDraw::*field, UniformPrior prior,
                        const char* if_low, const char* if_high) {
    auto values = values_of(fit, field);
    const double near = (prior.upper - prior.lower) / 100;
    const auto add = [&](const char* side, double edge, const char* meaning) {
      fit.prior_edges.push_back(fmt::format("{} reaches the {} edge of its prior, {:.3g}: {}.",
                                            name, side, edge, meaning));
    };
    if (quantile(values, 0.025) < prior.lower + near) add("lower", prior.lower, if_low);
    if (quantile(values, 0.975) > prior.upper - near) add("upper", prior.upper, if_high);
  };
  double most = 0;
  for (const double escapement : data.escapement) most = std::fmax(most, escapement);
  const char* cut_off = "the data allow values beyond it, so the prior narrows the intervals";
  find("ln alpha", &LifeCycleDraw::log_alpha, kLogAlphaPrior,
       "the stock may not replace itself, which the model rules out", cut_off);
  find("beta", &LifeCycleDraw::beta, {0, kCrowdingPrior.upper / most},
       "returns per spawner may not fall as escapement rises, so the data set no upper limit on "
       "S_MSY",
       cut_off);
  find("phi", &LifeCycleDraw::phi, kPhiPrior, cut_off,
       "productivity may have no long-run mean, so the prior sets the upper limit of S_MSY");
  find("sigma", &LifeCycleDraw::sigma, kSigmaPrior,
       "the errors of observation could explain all of the scatter, so their CVs may be too large",
       cut_off);
}

LifeCycleFit sample(const LifeCycleData& data, const LifeCycleOptions& options,
                    const ChainOptions& length) {
  const Posterior posterior(data, options.maturity_drift);
  LifeCycleFit fit{.first_year = data.first_year,
                   .first_brood = data.first_year - data.ages.back(),
                   .ages = data.ages,
                   .chains = kChains,
                   .draws = std::vector<LifeCycleDraw>(size_t{kChains} * length.draws),
                   .transitions = kChains * length.draws * length.thinning};
  std::vector<Chain> chains(kChains);
  tbb::parallel_for(0, kChains, [&](int c) {
    const Random random(options.seed, c);
    Posterior own = posterior;
    chains[c] = sample_chain(std::ref(own), own.start(random), own.scales(), length, random);
    for (int d = 0; d < length.draws; ++d)
      fit.draws[c * length.draws + d] = own.draw_at(chains[c].draws[d]);
  });
  for (const auto& chain : chains) fit.divergences += chain.divergences;
  fit.state_r_hat = worst_r_hat(chains);
  check_chains(fit);
  find_prior_edges(data, fit);
  return fit;
}

}  // namespace

LifeCycleFit fit_life_cycle(const LifeCycleData& data, const LifeCycleOptions& options) {
  check_life_cycle_data(data);
  if (options.draws < 100 || options.draws > kMostDraws)
    throw InputError("the life-cycle model takes from 100 to 100,000 draws");
  const int draws = (options.draws + kChains - 1) / kChains;
  // With drift, D is often large and vague, and mixes slowly.
  const int transitions = options.maturity_drift ? 3000 : 1000;
  const int thinning = (transitions + draws - 1) / draws;
  LifeCycleFit fit = sample(data, options, {.draws = draws, .thinning = thinning});
  if (fit.good() || options.draws < kFewestEffective) return fit;
  return sample(data, options,
                {.warm_up = 1000, .draws = draws, .thinning = 2 * thinning, .acceptance = 0.96});
}

}  // namespace runrecon
