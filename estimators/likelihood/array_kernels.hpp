#pragma once

// The loops over whole arrays that a fit repeats most. They take the processor's widest vectors.

#include "estimators/likelihood/term.hpp"

namespace runrecon {

/// Moves the derivatives that terms left in the log of a quantity to each year's parameters.
void chain_to_years(const YearValues& values, int block, Derivatives& out);
/// The largest gradient, apart from those that push into a bound.
double largest_free_slope(const double* gradient, const Parameters& bounds,
                          std::span<const double> values);

/// Two numbers for each series of a component.
using SeriesPairs = std::span<std::array<double, 2>>;
/// Adds each observation's Gauss-Newton terms to its year, given each series' ln scale and weight.
void add_year_pulls(const Component& part, SeriesPairs scales_and_weights,
                    const double* log_quantity, const double* elasticity, double* pull,
                    double* stiffness);
/// Each series' sum of residuals before its scaler, and the sum of their squares.
void sum_residuals(const Component& part, const double* log_quantity, SeriesPairs sums);

/// Writes a bit for each value, which says whether it is above `least`, in words of 64.
char* write_bits(std::span<const double> values, double least, char* next);

}  // namespace runrecon
