#include "operating_model/productivity.hpp"

namespace runrecon::inline operating_model {

std::vector<double> draw_deviations(const Scenario::Process& process, const BroodGrid& broods,
                                    const Random& random) {
  const size_t stocks = broods.stocks;
  std::vector<double> deviations(broods.years * stocks);
  std::vector<double> shared(broods.years);
  random.normals(Noise::shared_process, 0, broods.first_year, shared);
  const double mean = -square(process.sd) / 2;
  std::vector<double> state(stocks);
  for (int t = 0; t < broods.years; ++t) {
    double* row = &deviations[t * stocks];
    random.normals(Noise::stock_process, broods.first_year + t, 0, {row, stocks});
    // The first year is drawn from the stationary distribution.
    const double carried = t == 0 ? 0 : process.autocorrelation;
    const double innovation = process.sd * std::sqrt(1 - square(carried));
    const double common = innovation * std::sqrt(process.correlation) * shared[t];
    const double own = innovation * std::sqrt(1 - process.correlation);
#pragma omp simd
    for (size_t s = 0; s < stocks; ++s) {
      state[s] = carried * state[s] + common + own * row[s];
      row[s] = mean + state[s];
    }
  }
  return deviations;
}

std::vector<double> draw_regimes(const Scenario::Regimes& regimes, const BroodGrid& broods,
                                 const Random& random) {
  const size_t stocks = broods.stocks;
  const auto draw_chain = [&](Noise source, size_t unit, std::vector<double>& chain) {
    random.uniforms(source, unit, broods.first_year, chain);
    double shift = std::log(regimes.factor) / 2;
    for (size_t t = 0; t < chain.size(); ++t) {
      if (chain[t] < (t == 0 ? 0.5 : 1 / regimes.mean_length)) shift = -shift;
      chain[t] = regimes.upward ? shift + std::abs(shift) : shift;
    }
  };
  std::vector<double> drainage(broods.years);
  std::vector<double> own(broods.years);
  std::vector<double> following(stocks);
  draw_chain(Noise::shared_regime, 0, drainage);
  random.uniforms(Noise::regime_following, 0, 0, following);
  std::vector<double> shifts(broods.years * stocks);
  for (size_t s = 0; s < stocks; ++s) {
    const bool follows = following[s] < regimes.synchrony;
    if (!follows) draw_chain(Noise::stock_regime, s, own);
    const auto& chain = follows ? drainage : own;
    for (size_t t = 0; t < chain.size(); ++t) shifts[t * stocks + s] = chain[t];
  }
  return shifts;
}

}  // namespace runrecon::inline operating_model
