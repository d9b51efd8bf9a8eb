#pragma once

#include <vector>

#include "operating_model/population.hpp"
#include "operating_model/programme.hpp"

namespace runrecon::inline operating_model {

/// Fills in the harvest columns and the weekly catches of a copy of the plan, a year at a time.
/// The programme, the scenario and the data must outlive it, and the data must not move.
class HarvestSampler {
 public:
  HarvestSampler(const Programme& programme, const Scenario& scenario, const Random& random,
                 Dataset& data);

  /// Returns the year's true harvest below the sonar.
  double sample_year(const Truth& truth, size_t y);

 private:
  double fish_weeks(size_t y, double run, double limit);

  const Programme& programme_;
  const Scenario& scenario_;
  Dataset& data_;
  std::vector<double> year_noise_, week_noise_, report_noise_;
  // The harvest columns, by the part that each plays.
  Series* commercial_ = nullptr;  ///< holds the weekly catches
  Series* subtotal_ = nullptr;
  std::vector<Series*> others_;
  std::vector<const Series*> below_sonar_;
};

}  // namespace runrecon::inline operating_model
