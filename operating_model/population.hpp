#pragma once

#include <string>
#include <vector>

#include "operating_model/random.hpp"
#include "operating_model/record.hpp"
#include "operating_model/scenario.hpp"

namespace runrecon {

/// What really happened in one replicate. Totals are whole fish, and run = harvest + escapement.
struct Truth {
  int first_year = 0;
  int stocks = 0;
  std::vector<double> run;
  std::vector<double> harvest;
  std::vector<double> escapement;
  std::vector<double> stock_escapement;  ///< [year][stock]
  double next_run = 0;                   ///< in the year after the last, for scoring forecasts
};

/// Says where the stocks cannot have the sizes that the scenario asks for.
std::vector<std::string> unmet_sizes(const Record& record, const Scenario& scenario);

/// Simulates the age-structured Ricker stocks from the record's first year to `last_year`.
/// The record's escapement projects, in order, see the first stocks.
Truth simulate_truth(const Record& record, const Scenario& scenario, int last_year,
                     const Random& random);

}  // namespace runrecon
