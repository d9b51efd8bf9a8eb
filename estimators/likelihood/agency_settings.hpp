#pragma once

// The fixed bounds and starting values with which ADF&G ran the 2014 model.

#include <optional>

#include "estimators/layout/component.hpp"

namespace runrecon::inline likelihood {

inline constexpr double kAgencyStartRun = 250'000;
inline constexpr double kAgencyLargestRun = 500'000;
inline constexpr double kAgencyStartLogSize = 2;

struct AgencyScaler {
  double lower;
  double start;
  double upper;
};

/// For the fishery's ln q, ln k of a weir, or ln k of another escapement project.
inline std::optional<AgencyScaler> agency_scaler(const Component& component) {
  if (component.name == "fishery") return AgencyScaler{-14, -10, -5};
  if (component.quantity != kEscapement || component.scaler_sign > 0) return std::nullopt;
  return component.name == "weir" ? AgencyScaler{2, 5, 7} : AgencyScaler{3, 4, 8};
}

}  // namespace runrecon::inline likelihood
