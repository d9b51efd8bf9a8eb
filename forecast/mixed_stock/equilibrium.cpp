#include "forecast/mixed_stock/equilibrium.hpp"

#include <algorithm>
#include <vector>

namespace runrecon::inline mixed_stock {

Equilibrium equilibrium_at(std::span<const StockCurve> stocks, int percent) {
  Equilibrium all{.harvest_rate = percent / 100.0};
  const double log_survival = std::log1p(-all.harvest_rate);
  for (const StockCurve& stock : stocks) {
    const double spawners = (stock.log_alpha() + log_survival) / stock.beta();
    all.escapement += std::max(spawners, 0.0);
    all.overfished += all.harvest_rate > stock.u_msy ? 1 : 0;
    all.extinct += spawners <= 0 ? 1 : 0;
  }
  all.yield = all.escapement * all.harvest_rate / (1 - all.harvest_rate);
  all.overfished /= static_cast<double>(stocks.size());
  all.extinct /= static_cast<double>(stocks.size());
  return all;
}

Equilibrium at_greatest_yield(std::span<const StockCurve> stocks) {
  Equilibrium best = equilibrium_at(stocks, 0);
  for (int percent = 1; percent < kRatePercents; ++percent) {
    const Equilibrium next = equilibrium_at(stocks, percent);
    if (next.yield > best.yield) best = next;
  }
  return best;
}

Equilibrium overfishing_at_most(std::span<const StockCurve> stocks, int percent_of_stocks) {
  std::vector<StockCurve> ranked(stocks.begin(), stocks.end());
  std::ranges::sort(ranked, {}, &StockCurve::u_msy);
  const StockCurve& weakest_spared = ranked[stocks.size() * percent_of_stocks / 100];
  return equilibrium_at(stocks, static_cast<int>(100 * weakest_spared.u_msy));
}

}  // namespace runrecon::inline mixed_stock
