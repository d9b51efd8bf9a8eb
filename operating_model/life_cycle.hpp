#pragma once

#include "datasets/drawn_river.hpp"
#include "operating_model/population.hpp"

namespace runrecon::inline operating_model {

/// The broods of one drawn life cycle: those of the record, those at sea, and those still to be
/// spawned. Their chance is keyed by the brood year, so no harvest changes it.
class LifeCycle {
 public:
  /// The draw must outlive this object.
  LifeCycle(const DrawnLifeCycle& drawn, const Random& random)
      : drawn_(drawn),
        random_(random),
        recruits_(drawn.recruits_by_age),
        residual_(drawn.last_residual),
        expected_(drawn.expected_maturity) {}

  /// The fish of each age that return in the year after the last of `past`.
  std::vector<double> returning(const Truth& past);
  /// ln α / β, where the curve replaces itself.
  double unfished_escapement() const { return drawn_.log_alpha / drawn_.beta; }

 private:
  void spawn(int year, double spawners);

  const DrawnLifeCycle& drawn_;
  Random random_;
  std::vector<double> recruits_;  ///< [brood][age]
  double residual_;
  std::vector<double> expected_;
};

}  // namespace runrecon::inline operating_model
