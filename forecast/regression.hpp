#pragma once

#include <optional>
#include <span>

namespace runrecon {

struct Line {
  double intercept = 0;
  double slope = 0;
  double p_value = 0;  ///< of the slope, two-sided

  double at(double x) const { return intercept + slope * x; }
};

inline constexpr int kFewestPairs = 5;

/// Least squares over the pairs in which both are finite. Nothing if there are fewer than
/// kFewestPairs, or if x does not vary.
std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y);

}  // namespace runrecon
