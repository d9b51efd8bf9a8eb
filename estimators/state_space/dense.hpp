#pragma once

// The operations on which a state-space fit spends its time. Eigen picks its instructions when
// it is compiled, so a portable build of it has no AVX2; these pick theirs when the program starts.
// They work on matrices stored by column, whose sizes are multiples of kTile, and are tested
// against Eigen.

#include <cmath>
#include <cstddef>
#include <utility>

namespace runrecon::state_space {

inline constexpr int kTile = 4;
inline int round_up_to_tile(int count) { return (count + kTile - 1) / kTile * kTile; }

/// The log of a product of positive numbers, which takes a log only before the product overflows.
class LogProduct {
 public:
  void multiply(double factor) {
    product_ *= factor;
    if (product_ > 1e100 || product_ < 1e-100) log_ += std::log(std::exchange(product_, 1));
  }
  double log() const { return log_ + std::log(product_); }

 private:
  double log_ = 0;
  double product_ = 1;  ///< of the factors since a log was last taken
};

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
