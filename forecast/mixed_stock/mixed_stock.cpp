#include "forecast/mixed_stock/mixed_stock.hpp"

#include <fmt/format.h>

#include "forecast/mixed_stock/posterior.hpp"
#include "support/error.hpp"

namespace runrecon::inline mixed_stock {
namespace {

constexpr int kMostDraws = 20'000;

/// Adds a draw to a list of quantities. Every draw gives the same ones in the same order.
void add_draw(std::vector<NamedDraws>& quantities,
              const std::vector<std::pair<std::string, double>>& values) {
  size_t next = 0;
  for (const auto& [name, value] : values) {
    if (!present(value)) continue;
    if (next == quantities.size()) quantities.push_back({name, {}});
    quantities[next++].draws.push_back(value);
  }
}

void list_quantities(const MixedStockData& data, MixedStockFit& fit) {
  for (const MixedStockDraw& draw : fit.draws) {
    const Equilibrium best = at_greatest_yield(draw.stocks);
    add_draw(fit.overall, {{"s_msy", best.escapement},
                           {"u_msy", best.harvest_rate},
                           {"msy", best.yield},
                           {"overfished", best.overfished},
                           {"extinct", best.extinct},
                           {"s_star_10", overfishing_at_most(draw.stocks, 10).escapement},
                           {"s_star_30", overfishing_at_most(draw.stocks, 30).escapement},
                           {"s_star_50", overfishing_at_most(draw.stocks, 50).escapement},
                           {"phi", draw.phi},
                           {"sigma", draw.sigma},
                           {"rho", draw.rho},
                           {"concentration", draw.concentration}});
    std::vector<std::pair<std::string, double>> own;
    for (size_t j = 0; j < data.stocks.size(); ++j) {
      own.emplace_back("u_msy[" + data.stocks[j].name + "]", draw.stocks[j].u_msy);
      own.emplace_back("s_msy[" + data.stocks[j].name + "]", draw.stocks[j].s_msy);
    }
    add_draw(fit.by_stock, own);
  }
}

MixedStockFit sample(const MixedStockData& data, const MixedStockOptions& options,
                     const ChainOptions& length) {
  const MixedPosterior posterior(data, options.full_covariance);
  const Chains chains =
      sample_chains({posterior, [&](const Random& random) { return posterior.start(random); },
                     posterior.scales()},
                    length, options.seed);
  MixedStockFit fit{.counts = {chains.transitions, chains.divergences, chains.depth_limit_hits},
                    .state_r_hat = chains.worst_r_hat(),
                    .most_s_msy = posterior.most_s_msy()};
  for (const auto& point : chains.draws) fit.draws.push_back(posterior.draw_at(point));
  list_quantities(data, fit);
  for (const auto* quantities : {&fit.overall, &fit.by_stock}) {
    for (const auto& [name, draws] : *quantities) {
      // These three move in steps, and may rightly be the same in nearly every draw.
      if (name != "overfished" && name != "extinct" && name != "u_msy")
        fit.checks.push_back({name, mixing_of(draws, kChains)});
    }
  }
  fit.faults = faults_of(chains, fit.checks, fit.state_r_hat, "the fish of some brood");
  return fit;
}

}  // namespace

MixedStockFit fit_mixed_stocks(const MixedStockData& data, const MixedStockOptions& options) {
  if (options.draws < 100 || options.draws > kMostDraws)
    throw InputError("the mixed-stock model takes from 100 to 20,000 draws");
  const int draws = (options.draws + kChains - 1) / kChains;
  // In each chain. With a full covariance, the productivity of a sparsely counted stock mixes
  // slowly.
  const int transitions = options.full_covariance ? 5000 : 2000;
  const int thinning = std::max(2, (transitions + draws - 1) / draws);
  MixedStockFit fit = sample(
      data, options, {.warm_up = 300, .draws = draws, .thinning = thinning, .acceptance = 0.8});
  if (fit.faults.empty() || options.draws < kFewestEffective) return fit;
  return sample(data, options,
                {.warm_up = 600, .draws = draws, .thinning = 2 * thinning, .acceptance = 0.93});
}

}  // namespace runrecon::inline mixed_stock
