#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "support/aligned.hpp"

namespace runrecon::inline likelihood {

/// Which years each shared parameter meets, as one bit for each year.
struct Sparsity {
  Sparsity(int year_count, int shared_count) : years(year_count), shared(shared_count) {}

  int years;
  int shared;
  int words = (years + 63) / 64;
  std::vector<std::uint64_t> bits = std::vector<std::uint64_t>(static_cast<size_t>(shared) * words);
};

/// A symmetric matrix with small blocks along the diagonal, one for each year, and a border of
/// shared parameters. It is factorised as L Lᵀ with the years first, which forms the Schur
/// complement on the border, so every operation is linear in the number of years.
///
///   matrix.clear(); ...add entries...
///   matrix.factorise(gradient, held);
///   matrix.newton_step(step);
///
/// Only `variances`, `variances_of` and `year_covariance` allocate.
class Arrowhead {
 public:
  /// Entries of `cross` outside the sparsity must stay zero.
  Arrowhead(const Sparsity& sparsity, int block_size);
  Arrowhead(const Arrowhead&) = delete;
  Arrowhead& operator=(const Arrowhead&) = delete;

  int size() const { return year_rows_ + shared_; }
  void clear();

  /// Entry (i, j) of a year's block, for i <= j.
  double& block(int year, int i, int j) {
    return blocks_[(year * block_size_ + i) * block_size_ + j];
  }
  /// Entry (i, j) for i <= j, where j is a shared parameter.
  double& cross(int i, int j) { return rows_[i * stride_ + j - year_rows_]; }
  /// The distance in memory from `cross(i, j)` to `cross(i + 1, j)`.
  std::ptrdiff_t stride() const { return stride_; }
  /// Any entry, before factorising.
  double at(int i, int j) const;

  /// Factorises in place, leaving out the parameters marked in `held`.
  /// A pivot that is not positive is made so, and the result is then false.
  bool factorise(std::span<const double> gradient, std::span<const char> held);
  /// -H⁻¹ gradient, with zeros for held parameters.
  void newton_step(std::span<double> step);
  /// The diagonal of H⁻¹, with zeros for held parameters.
  std::vector<double> variances() const;
  /// gᵀ H⁻¹ g for each row g of `gradients`, which has `size()` columns: the delta method.
  std::vector<double> variances_of(std::span<const double> gradients) const;
  /// H⁻¹ among the first parameters of the years' blocks, years by years.
  std::vector<double> year_covariance() const;

 private:
  /// Returns the diagonal of H⁻¹, and leaves the shared rows of L⁻¹ in the zeroed `inverse`.
  std::vector<double> invert_factor(double* inverse) const;
  bool eliminate_blocks(std::span<const char> held);
  double inverse_pivot(std::ptrdiff_t row) const { return scales_[row] * scales_[row]; }

  int block_size_;
  int year_rows_;
  int shared_;
  std::ptrdiff_t stride_;  ///< the shared columns, one for the gradient, and padding
  std::vector<double> blocks_;
  AlignedDoubles storage_;
  double* rows_;  ///< in `storage_`: one for each parameter, and some of working space
  std::vector<double> scales_;    ///< 1 / the diagonal of L
  std::vector<int> column_rows_;  ///< the offsets of the rows that each shared column fills
  std::vector<int> column_starts_;
};

}  // namespace runrecon::inline likelihood
