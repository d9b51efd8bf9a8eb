#pragma once

#include <string>
#include <vector>

#include "operating_model/random.hpp"
#include "operating_model/record.hpp"
#include "operating_model/scenario.hpp"

namespace runrecon {

/// Each stock's recruitment curve, and its mean run under the scenario's mean harvest rate.
struct Stocks {
  std::vector<double> log_alpha;
  std::vector<double> beta;
  std::vector<double> mean_run;
};

/// The scenario's rates by year, or else the record's. The last repeats.
const std::vector<double>& harvest_rates(const Record& record, const Scenario& scenario);

/// The rate that the stocks are sized for, and burnt in under. It comes from `harvest_rates` alone,
/// so what is later taken in their place cannot change the biology.
double mean_harvest_rate(const Record& record, const Scenario& scenario);

/// β · S at the equilibrium of a stock whose ln(recruits per spawner) is `growth` at low numbers.
double equilibrium_density(Recruitment curve, double growth);

/// The factor on β that keeps a stock's capacity when its ln α moves by `shift`. The capacity is
/// the unfished equilibrium ln α / β of a Ricker curve, and the ceiling α / β of a Beverton-Holt.
double capacity_keeping_factor(Recruitment curve, double log_alpha, double shift);

Stocks draw_stocks(const Record& record, const Scenario& scenario, const Random& random);

/// Says where the stocks cannot have the sizes that the scenario asks for.
std::vector<std::string> unmet_sizes(const Record& record, const Scenario& scenario);

}  // namespace runrecon
