#pragma once

// The operations on which a state-space fit spends its time. Eigen picks its instructions when
// it is compiled, so a portable build of it has no AVX2; these pick theirs when the program starts.
// They work on matrices stored by column, whose sizes are multiples of kTile, and are tested
// against Eigen.

#include <cstddef>

namespace runrecon::state_space {

inline constexpr int kTile = 4;
inline int round_up_to_tile(int count) { return (count + kTile - 1) / kTile * kTile; }

/// out += left · right, where `left` is square. If the result is known to be symmetric, only its
/// lower half is computed, and then mirrored.
void add_product(double* out, const double* left, const double* right, std::ptrdiff_t rows,
                 std::ptrdiff_t columns, bool symmetric);

/// out += factor · matrix · vector.
void add_applied(double* out, const double* matrix, const double* vector, std::ptrdiff_t rows,
                 std::ptrdiff_t columns, double factor);

/// out += factor · leftᵀ · right, for matrices of one shape whose product is symmetric.
void add_dot_products(double* out, const double* left, const double* right, std::ptrdiff_t rows,
                      std::ptrdiff_t columns, double factor);

/// out += D · matrix · D, for the diagonal D of these scales.
void add_scaled(double* out, const double* matrix, const double* scales, std::ptrdiff_t size);

void transpose(double* out, const double* matrix, std::ptrdiff_t size);
/// Copies the upper half of a square matrix to the lower.
void mirror_upper_half(double* matrix, std::ptrdiff_t size);

/// Replaces a symmetric matrix, of which it reads the lower half, with its inverse. Returns the log
/// of its determinant, or a missing value if it is not positive definite.
/// `work` has room for 2 · kTile columns.
double invert_symmetric(double* matrix, std::ptrdiff_t size, double* work);

}  // namespace runrecon::state_space
