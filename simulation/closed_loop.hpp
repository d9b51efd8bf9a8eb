#pragma once

#include <functional>
#include <vector>

#include "estimators/fit.hpp"
#include "operating_model/river_model.hpp"

namespace runrecon {

/// What a manager did, by year. The first two are missing in years that are not managed.
struct Decisions {
  std::vector<double> forecast;  ///< the run acted on, with any in-season index
  std::vector<double> target;    ///< of escapement
  std::vector<double> fallback;  ///< 1 where there was no estimate to act on

  explicit Decisions(size_t years)
      : forecast(years, kMissing), target(years, kMissing), fallback(years) {}
};

/// One cell's river in one replicate.
struct ManagedRiver {
  Truth truth;
  Dataset data;
  Decisions decisions = Decisions(0);
};

/// Reconstructs the runs from the data that it is given, which end with the year before.
using Reconstruction = std::function<Fit(const Dataset& known)>;

/// Lives through every year of a river that observes into `out.data`. In each managed year it
/// refits, forecasts and harvests by the rule. Without `reconstruct`, the manager knows every run,
/// this year's too.
void steer(LivingRiver& river, Scenario::Management rule, const Random& random,
           const Reconstruction& reconstruct, ManagedRiver& out);

/// The same for the stocks. `plan` is a copy of the programme's, less anything that is lost.
ManagedRiver manage(Population river, const Scenario& scenario, const Programme& programme,
                    Dataset plan, const Random& random, const Reconstruction& reconstruct);

/// The yardstick: the same river under a manager who knows every run, this year's too.
inline ManagedRiver manage_knowing_truth(Population river, const Scenario& scenario,
                                         const Programme& programme, const Random& random) {
  return manage(std::move(river), scenario, programme, programme.plan(), random, nullptr);
}

/// How often the manager of one river fits its estimator, up to and in `last_year`.
int yearly_fits(const Scenario::Management& rule, int last_year);

/// S_MSY from a Ricker fit to these runs and escapements, with the true ages; missing if they give
/// no goal.
double s_msy_from(std::span<const double> run, std::span<const double> escapement,
                  const Truth& truth);

}  // namespace runrecon
