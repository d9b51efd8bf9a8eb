#pragma once

// Random values from the densities of densities.hpp.

#include <cmath>

namespace runrecon::inline estimators {

/// The independent random numbers from which one observation is drawn.
struct Chance {
  double normal = 0;
  double uniform = 0.5;
};

inline double draw_lognormal(double median, double log_sd, const Chance& chance) {
  return median * std::exp(log_sd * chance.normal);
}

/// A normal number over the root of an independent χ² / ν.
double draw_student_t(double nu, const Chance& chance);

/// A Poisson count whose mean is gamma-distributed with this mean and shape.
double draw_negative_binomial(double mean, double size, const Chance& chance);

}  // namespace runrecon::inline estimators
