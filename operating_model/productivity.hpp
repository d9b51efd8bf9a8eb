#pragma once

#include <vector>

#include "operating_model/random.hpp"
#include "operating_model/scenario.hpp"

namespace runrecon::inline operating_model {

/// The brood years and stocks to draw for. Results are laid out as [year][stock].
struct BroodGrid {
  int first_year = 0;
  int years = 0;
  int stocks = 0;
};

/// Deviations in ln recruits: stationary AR(1) with the given marginal SD and mean -SD² / 2, and
/// one shared factor that gives every pair of stocks the same correlation.
std::vector<double> draw_deviations(const Scenario::Process& process, const BroodGrid& broods,
                                    const Random& random);

/// Shifts in ln α: ± ln(factor) / 2, or for upward regimes 0 and ln(factor), switching with
/// probability 1 / mean_length a year.
std::vector<double> draw_regimes(const Scenario::Regimes& regimes, const BroodGrid& broods,
                                 const Random& random);

}  // namespace runrecon::inline operating_model
