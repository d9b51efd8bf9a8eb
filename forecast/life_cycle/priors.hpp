#pragma once

#include <cmath>

namespace runrecon::inline life_cycle {

/// A parameter with such a prior is sampled as the logit of its place between the bounds.
struct UniformPrior {
  double lower = 0;
  double upper = 1;

  /// The parameter at a coordinate. Multiplies `jacobian` by its factor, up to a constant.
  double value_at(double coordinate, double& jacobian) const {
    const double share = 1 / (1 + std::exp(-coordinate));
    jacobian *= share * (1 - share);
    return lower + (upper - lower) * share;
  }
  double coordinate_of(double value) const { return std::log((value - lower) / (upper - value)); }
  /// The slope in the coordinate, Jacobian included, from the slope in the parameter.
  double slope_at(double value, double slope) const {
    const double width = upper - lower;
    const double share = (value - lower) / width;
    return slope * width * share * (1 - share) + 1 - 2 * share;
  }
};

}  // namespace runrecon::inline life_cycle
