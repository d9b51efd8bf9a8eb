#pragma once

#include "estimators/method.hpp"

namespace runrecon::state_space {

/// The method in which the runs form a time series and the indices drift; see
/// docs/reference/state-space.md.
class StateSpace final : public Method {
 public:
  using Method::Method;

  Offers offers() const override {
    return {
        .likelihood = true,
        .covariance = true,
        .forecast = true,
        .why_no_profiles = "a state-space model integrates its runs out, so they have no profile",
        .uses_sonar = model().sonar_use != SonarUse::none,
        .years_per_task = 2500};
  }
  Fit fit(const Dataset& data, const FitOptions& options) override;
  Parameters parameters(const Dataset& data) const override;
  /// It adds the tables `drifts`, `year_effects` and `forecast` too.
  WholeLikelihood describe(const Dataset& data, const Fit& result,
                           Document& document) const override;
  /// The drifts and the year effects are drawn afresh.
  Sampler sampler(const Dataset& data, const Fit& truth) const override;
};

}  // namespace runrecon::state_space
