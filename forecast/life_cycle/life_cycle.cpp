#include "forecast/life_cycle/life_cycle.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "forecast/life_cycle/posterior.hpp"
#include "forecast/sampler/chains.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon {
namespace {

constexpr int kMostDraws = 100'000;

void check_chains(const Chains& chains, LifeCycleFit& fit) {
  std::vector<NamedMixing> quantities;
  const auto check = [&](const char* name, const auto& quantity) {
    const Mixing mixing = mixing_of(values_of(fit, quantity), kChains);
    quantities.push_back({name, mixing});
    fit.checks.push_back({name, mixing.r_hat, mixing.effective_draws, mixing.tail_effective_draws});
  };
  check("s_msy", [](const LifeCycleDraw& draw) { return or_zero(draw.curve().s_msy); });
  check("log_alpha", &LifeCycleDraw::log_alpha);
  check("beta", &LifeCycleDraw::beta);
  check("phi", &LifeCycleDraw::phi);
  check("sigma", &LifeCycleDraw::sigma);
  if (fit.ages.size() > 1) check("concentration", &LifeCycleDraw::concentration);
  if (fit.draws[0].drift_sd > 0) check("drift_sd", &LifeCycleDraw::drift_sd);
  fit.state_r_hat = chains.worst_r_hat();
  fit.faults = faults_of(chains, quantities, fit.state_r_hat, "the fish of some year");
}

/// An edge shapes the answer if the 95% interval comes within a hundredth of the prior's width of
/// it.
void find_prior_edges(const LifeCycleData& data, LifeCycleFit& fit) {
  const auto find = [&](const char* name, const auto& field, UniformPrior prior, const char* if_low,
                        const char* if_high) {
    auto values = values_of(fit, field);
    const double near = (prior.upper - prior.lower) / 100;
    const auto add = [&](const char* side, double edge, const char* meaning) {
      fit.prior_edges.warn(
          fmt::format("{} reaches the {} edge of its prior, {:.3g}.", name, side, edge), meaning);
    };
    if (quantile(values, 0.025) < prior.lower + near) add("lower", prior.lower, if_low);
    if (quantile(values, 0.975) > prior.upper - near) add("upper", prior.upper, if_high);
  };
  double most = 0;
  for (const double escapement : data.escapement) most = std::fmax(most, escapement);
  const char* cut_off = "The data allow values beyond it, so the prior narrows the intervals.";
  find("ln alpha", &LifeCycleDraw::log_alpha, kLogAlphaPrior,
       "The stock may not replace itself, which the model rules out.", cut_off);
  // Where the escapements share a scale, the prior of β follows it.
  const auto scaled_beta = [&](const LifeCycleDraw& draw) {
    Moments shift;
    for (int y = 0; y < data.years() && !data.escapement_correlation.empty(); ++y)
      shift.add(std::log(draw.spawners[y] / data.escapement[y]));
    return draw.beta * std::exp(or_zero(shift.mean()));
  };
  find("beta", scaled_beta, {0, kCrowdingPrior.upper / most},
       "Returns per spawner may not fall as escapement rises, so the data set no upper limit on "
       "S_MSY.",
       cut_off);
  find("phi", &LifeCycleDraw::phi, kPhiPrior, cut_off,
       "Productivity may have no long-run mean, so the prior sets the upper limit of S_MSY.");
  find("sigma", &LifeCycleDraw::sigma, kSigmaPrior,
       "The errors of observation could explain all of the scatter, so their CVs may be too large.",
       cut_off);
}

LifeCycleFit sample(const LifeCycleData& data, const LifeCycleOptions& options,
                    const ChainOptions& length) {
  const Posterior posterior(data, options.maturity_drift);
  const Chains chains =
      sample_chains({posterior, [&](const Random& random) { return posterior.start(random); },
                     posterior.scales()},
                    length, options.seed);
  LifeCycleFit fit{.first_year = data.first_year,
                   .first_brood = data.first_year - data.ages.back(),
                   .ages = data.ages,
                   .chains = kChains,
                   .draws = std::vector<LifeCycleDraw>(chains.draws.size()),
                   .transitions = chains.transitions,
                   .divergences = chains.divergences,
                   .depth_limit_hits = chains.depth_limit_hits};
  tbb::parallel_for(0, kChains, [&](int c) {
    Posterior own = posterior;
    for (int d = c * length.draws; d < (c + 1) * length.draws; ++d)
      fit.draws[d] = own.draw_at(chains.draws[d]);
  });
  check_chains(chains, fit);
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
