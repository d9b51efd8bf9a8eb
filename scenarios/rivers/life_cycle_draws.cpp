#include "scenarios/rivers/life_cycle_draws.hpp"

#include "datasets/river.hpp"
#include "estimators/state_space/posterior.hpp"
#include "forecast/life_cycle/life_cycle.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline rivers {
namespace {

/// The sampler magnifies rounding, so the fit's last digits, which depend on the processor, go.
LifeCycleData rounded(LifeCycleData data) {
  const auto round_to = [](std::vector<double>& values, double parts) {
    for (double& value : values) value = std::round(value * parts) / parts;
  };
  round_to(data.escapement, 100);
  round_to(data.harvest, 100);
  round_to(data.escapement_cv, 1e6);
  round_to(data.escapement_correlation, 1e6);
  return data;
}

}  // namespace

void add_life_cycles(const Dataset& record, const Model& model, const Source& ages, int seed,
                     DrawnRivers& drawn) {
  Fit runs = fit(record, model, {.covariance = true});
  // A fit that collapsed has no errors for its escapements.
  if (runs.status != Status::converged)
    runs = fit(record, state_space_version(model), {.covariance = true});
  AgeOptions options{.otherwise = YearsAre::calendar};
  if (const auto river = river_given_for(ages, "")) options.columns = river->age_columns;
  const LifeCycleTable table =
      read_life_cycle_table(parse_age_sheet(ages.text, ages.name, options), options);
  const LifeCycleFit cycle = fit_life_cycle(rounded(life_cycle_data(table, record.years, runs)),
                                            {.seed = seed, .maturity_drift = true});
  if (!cycle.good())
    throw InputError(ages.name, "these ages give no life cycle that can be trusted, because " +
                                    join(cycle.faults, ", and "));

  const size_t count = cycle.ages.size();
  for (size_t r = 0; r < drawn.rivers.size(); ++r) {
    const LifeCycleDraw& one = cycle.draws[r * cycle.draws.size() / drawn.rivers.size()];
    std::vector<double> recruits = one.maturity;
    for (size_t i = 0; i < recruits.size(); ++i)
      recruits[i] *= std::exp(one.log_recruits[i / count]);
    drawn.rivers[r].life_cycle = {cycle.ages,
                                  one.log_alpha,
                                  one.beta,
                                  one.phi,
                                  one.sigma,
                                  one.concentration,
                                  one.drift_sd,
                                  std::move(recruits),
                                  one.residuals.back(),
                                  one.expected_maturity};
  }
}

}  // namespace runrecon::inline rivers
