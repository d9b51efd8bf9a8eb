#pragma once

// The loops over whole arrays that a fit repeats most. They take the processor's widest vectors.

#include "estimators/likelihood/term.hpp"

namespace runrecon::inline likelihood {

/// Moves the derivatives that terms left in the log of a quantity to each year's parameters.
void chain_to_years(const YearValues& values, int block, Derivatives& out);
/// The largest gradient, apart from those that push into a bound.
double largest_free_slope(const double* gradient, const Parameters& bounds,
                          std::span<const double> values);

/// Writes a bit for each value, which says whether it is above `least`, in words of 64.
char* write_bits(std::span<const double> values, double least, char* next);

}  // namespace runrecon::inline likelihood
