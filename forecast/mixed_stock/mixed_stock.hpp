#pragma once

// The life-cycle model of several stocks that share a fishery (Staton et al. 2020).
// docs/how-to/mixed-stock.md gives its equations and priors.

#include "forecast/mixed_stock/data.hpp"
#include "forecast/mixed_stock/equilibrium.hpp"
#include "forecast/sampler/chains.hpp"

namespace runrecon::inline mixed_stock {

struct MixedStockOptions {
  int draws = 4000;  ///< of all chains together
  int seed = 1;
  bool full_covariance = false;  ///< of the stocks' shocks; or else one SD and one correlation
};

struct MixedStockDraw {
  std::vector<StockCurve> stocks;
  double phi = kMissing;
  double sigma = kMissing;  ///< missing with a full covariance, as is the correlation
  double rho = kMissing;
  double concentration = kMissing;  ///< missing if there is one age
};

/// One quantity's draws, chain after chain.
struct NamedDraws {
  std::string name;
  std::vector<double> draws;
};

struct MixedStockFit {
  std::vector<MixedStockDraw> draws;
  std::vector<NamedDraws> overall;  ///< the reference points and the shared parameters
  std::vector<NamedDraws> by_stock;
  std::vector<NamedMixing> checks;
  TransitionCounts counts;
  double state_r_hat = kMissing;
  std::vector<double> most_s_msy;   ///< by stock: the upper edge of the prior
  std::vector<std::string> faults;  ///< why the draws cannot be trusted, as clauses
};

/// Chains that have faults are run once more, longer and with shorter steps.
MixedStockFit fit_mixed_stocks(const MixedStockData& data, const MixedStockOptions& options = {});

}  // namespace runrecon::inline mixed_stock
