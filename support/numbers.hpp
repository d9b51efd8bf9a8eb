#pragma once

#include <cmath>
#include <limits>

namespace runrecon {

/// "Not observed" in data and "no estimate" in results.
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
/// The 97.5% point of the standard normal distribution.
inline constexpr double kZ95 = 1.959963984540054;

inline bool present(double value) { return !std::isnan(value); }
inline double or_zero(double value) { return present(value) ? value : 0.0; }
inline double square(double value) { return value * value; }

/// The variance of ln X when X is lognormal with this coefficient of variation.
inline double log_variance(double cv) { return std::log1p(cv * cv); }

}  // namespace runrecon
