#pragma once

// Where stocks settle under one constant harvest rate, without a bias correction.

#include <cmath>
#include <span>

namespace runrecon::inline mixed_stock {

/// A Ricker curve, given by its own harvest rate and escapement at its greatest yield.
struct StockCurve {
  double u_msy = 0;
  double s_msy = 0;

  double log_alpha() const { return u_msy - std::log1p(-u_msy); }
  double beta() const { return u_msy / s_msy; }
};

/// The harvest rates that are tried are 0%, 1% and so on, below this.
inline constexpr int kRatePercents = 100;

struct Equilibrium {
  double harvest_rate = 0;
  double escapement = 0;  ///< of all the stocks
  double yield = 0;
  double overfished = 0;  ///< the share of stocks whose U_MSY is below the rate
  double extinct = 0;     ///< the share that cannot replace themselves
};

Equilibrium equilibrium_at(std::span<const StockCurve> stocks, int percent);
Equilibrium at_greatest_yield(std::span<const StockCurve> stocks);
/// At the highest rate that overfishes no more than this percentage of the stocks.
Equilibrium overfishing_at_most(std::span<const StockCurve> stocks, int percent_of_stocks);

}  // namespace runrecon::inline mixed_stock
