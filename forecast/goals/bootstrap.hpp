#pragma once

#include <vector>

#include "estimators/fit.hpp"
#include "forecast/spawner_recruit.hpp"
#include "operating_model/random.hpp"

namespace runrecon::inline goals {

/// Spawners and their total returns by brood year; missing for a brood that is not to be fitted.
struct Broods {
  std::vector<double> spawners;
  std::vector<double> recruits;
};

/// ln(R / median R) for each brood; missing where the fit did not use it.
std::vector<double> ricker_residuals(const RickerFit& curve, const Broods& broods);

/// Fits the broods, gives each a residual drawn from among them all, and fits them again.
RickerFit resample_ricker(const Broods& broods, const Random& random);

/// Moves the draws so that the median of each parameter is the estimate's. Error in escapements
/// flattens a fitted curve. The estimate has that error once, and a draw of the runs adds it a
/// second time, which would otherwise push every interval towards larger goals.
void centre_on(const RickerFit& estimate, std::vector<RickerFit>& draws);

/// Draws a fit's runs and escapements from their joint distribution. The logarithm of escapement is
/// normal, so that no run is less than its harvest. A year without a standard error stays fixed.
class RunSampler {
 public:
  explicit RunSampler(const Fit& fitted);

  /// How many years are drawn.
  size_t uncertain_years() const { return years_.size(); }
  void draw(const Random& random, std::vector<double>& run, std::vector<double>& escapement) const;

 private:
  const Fit& fitted_;
  std::vector<size_t> years_;
  std::vector<double> factor_;  ///< the Cholesky factor of the covariance of ln escapement
};

}  // namespace runrecon::inline goals
