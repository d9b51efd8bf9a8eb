#include "estimators/arrowhead.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "support/simd.hpp"

namespace runrecon {
namespace {

constexpr int kLanes = 4;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

int padded(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

/// Rows of a matrix, each with the multiple of it to take.
struct RowSum {
  const double* matrix;
  std::ptrdiff_t stride;
  const int* rows;
  const double* multipliers;
  int count;
};

/// target[c] -= Σ multiplier * row[c] over Width vectors of columns, with the sums in registers.
template <int Width>
RUNRECON_INLINE void subtract_strip(double* target, const RowSum& sum, int column) {
  Lanes totals[Width];  // NOLINT(modernize-avoid-c-arrays): a template would drop the attribute
#pragma GCC unroll 8
  for (std::ptrdiff_t v = 0; v < Width; ++v) {
    std::memcpy(&totals[v], target + column + v * kLanes, sizeof(Lanes));
  }
  for (int k = 0; k < sum.count; ++k) {
    const double* row = sum.matrix + sum.rows[k] * sum.stride + column;
#pragma GCC unroll 8
    for (std::ptrdiff_t v = 0; v < Width; ++v) {
      Lanes entries;
      std::memcpy(&entries, row + v * kLanes, sizeof(Lanes));
      totals[v] -= sum.multipliers[k] * entries;
    }
  }
#pragma GCC unroll 8
  for (std::ptrdiff_t v = 0; v < Width; ++v) {
    std::memcpy(target + column + v * kLanes, &totals[v], sizeof(Lanes));
  }
}

/// The one kernel behind the Schur update, the border's factorisation and the variances.
RUNRECON_KERNEL void subtract_rows(double* target, const RowSum& sum, int first_column) {
  int column = first_column / kLanes * kLanes;
  for (; sum.stride - column >= std::ptrdiff_t{8} * kLanes; column += 8 * kLanes) {
    subtract_strip<8>(target, sum, column);
  }
  switch ((sum.stride - column) / kLanes) {
    case 7: subtract_strip<7>(target, sum, column); break;
    case 6: subtract_strip<6>(target, sum, column); break;
    case 5: subtract_strip<5>(target, sum, column); break;
    case 4: subtract_strip<4>(target, sum, column); break;
    case 3: subtract_strip<3>(target, sum, column); break;
    case 2: subtract_strip<2>(target, sum, column); break;
    case 1: subtract_strip<1>(target, sum, column); break;
    default: break;
  }
}

RUNRECON_KERNEL double dot(const double* a, const double* b, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

/// 1 / pivot. Where the curvature is negative or lost in rounding, a positive stand-in keeps the
/// step downhill. A held parameter gets 0, which is what an infinite pivot would give.
double invert_pivot(double pivot, double diagonal, bool held, bool& positive) {
  if (held) return 0;
  if (pivot > 1e-13 * std::abs(diagonal) && pivot > 1e-100) return 1 / pivot;
  positive = false;
  return 1 / std::max({std::abs(pivot), 0.1 * std::abs(diagonal), 1e-3});
}

}  // namespace

Arrowhead::Arrowhead(int years, int block_size, int shared, const std::vector<char>& touches)
    : block_size_(block_size),
      year_rows_(years * block_size),
      shared_(shared),
      stride_(padded(shared + 1)),
      blocks_(static_cast<size_t>(year_rows_) * block_size),
      rows_(static_cast<size_t>(size()) * stride_),
      inverse_pivots_(size()),
      multipliers_(size()),
      column_starts_(shared + 1) {
  column_rows_.resize(static_cast<size_t>(shared) * size() + block_size);
  int filled = 0;
  for (int s = 0; s < shared; ++s) {
    for (int y = 0; y < years; ++y) {
      for (int i = 0; i < block_size; ++i) column_rows_[filled + i] = y * block_size + i;
      filled += touches[s * years + y] * block_size;
    }
    std::iota(&column_rows_[filled], &column_rows_[filled + s], year_rows_);
    column_starts_[s + 1] = filled += s;
  }
}

void Arrowhead::clear() {
  std::fill(blocks_.begin(), blocks_.end(), 0.0);
  std::fill(rows_.begin(), rows_.end(), 0.0);
}

double Arrowhead::at(int i, int j) const {
  if (i > j) std::swap(i, j);
  if (j >= year_rows_) return rows_[i * stride_ + j - year_rows_];
  return i / block_size_ == j / block_size_ ? blocks_[i * block_size_ + j % block_size_] : 0;
}

bool Arrowhead::eliminate_blocks(std::span<const char> held) {
  bool positive = true;
  for (int first = 0; first < year_rows_; first += block_size_) {
    for (int i = 0; i < block_size_; ++i) {
      const std::ptrdiff_t row = first + i;
      const double* entries = &blocks_[row * block_size_];
      inverse_pivots_[row] = invert_pivot(entries[i], entries[i], held[row] != 0, positive);
      for (int j = i + 1; j < block_size_; ++j) {
        const double multiplier = entries[j] * inverse_pivots_[row];
        const std::ptrdiff_t below = first + j;
        for (int k = j; k < block_size_; ++k)
          blocks_[below * block_size_ + k] -= multiplier * entries[k];
        for (int c = 0; c < stride_; ++c)
          rows_[below * stride_ + c] -= multiplier * rows_[row * stride_ + c];
      }
    }
  }
  return positive;
}

bool Arrowhead::factorise(std::span<const double> gradient, std::span<const char> held) {
  // The gradient rides along as one more column, so forward substitution comes free.
  for (int i = 0; i < size(); ++i) rows_[i * stride_ + shared_] = gradient[i];
  bool positive = eliminate_blocks(held);
  const std::ptrdiff_t stride = stride_;
  for (int s = 0; s < shared_; ++s) {
    const int row = year_rows_ + s;
    double* target = &rows_[row * stride];
    const double diagonal = target[s];
    if (held[row] == 0) {
      const int* above = &column_rows_[column_starts_[s]];
      const int count = column_starts_[s + 1] - column_starts_[s];
      for (int k = 0; k < count; ++k) {
        multipliers_[k] = rows_[above[k] * stride + s] * inverse_pivots_[above[k]];
      }
      subtract_rows(target, {rows_.data(), stride, above, multipliers_.data(), count}, s);
    }
    inverse_pivots_[row] = invert_pivot(target[s], diagonal, held[row] != 0, positive);
  }
  return positive;
}

void Arrowhead::newton_step(std::span<double> step) const {
  const double* shared_step = step.data() + year_rows_;
  for (std::ptrdiff_t row = size() - 1; row >= 0; --row) {
    const double* entries = &rows_[row * stride_];
    const int first = std::max(0, static_cast<int>(row) - year_rows_ + 1);
    double sum = entries[shared_] + dot(entries + first, shared_step + first, shared_ - first);
    if (block_size_ > 1 && row < year_rows_) {
      const std::ptrdiff_t i = row % block_size_;
      for (std::ptrdiff_t j = i + 1; j < block_size_; ++j) {
        sum += blocks_[row * block_size_ + j] * step[row - i + j];
      }
    }
    step[row] = -sum * inverse_pivots_[row];
  }
}

std::vector<double> Arrowhead::variances() const {
  // H⁻¹ = L⁻ᵀ D⁻¹ L⁻¹, so variance j is Σ_i (L⁻¹)²_ij / d_i. `inverse` holds L⁻¹'s shared rows.
  const std::ptrdiff_t width = padded(size());
  std::vector<double> inverse(shared_ * width);
  std::vector<double> result(width);
  std::vector<double> column(block_size_);
  for (int j = 0; j < year_rows_; ++j) {
    const int first = j / block_size_ * block_size_;
    for (int i = j; i < first + block_size_; ++i) {
      double entry = i == j ? 1 : 0;
      for (int k = j; k < i; ++k) entry -= blocks_[k * block_size_ + i - first] * column[k - first];
      column[i - first] = entry * inverse_pivots_[i];
      result[j] += entry * column[i - first];
      for (int s = 0; s < shared_; ++s) {
        inverse[s * width + j] -= rows_[i * stride_ + s] * column[i - first];
      }
    }
  }
  std::vector<int> earlier(shared_);
  std::iota(earlier.begin(), earlier.end(), 0);
  std::vector<double> multipliers(shared_);
  for (int s = 0; s < shared_; ++s) {
    double* row = &inverse[s * width];
    row[year_rows_ + s] = 1;
    for (int k = 0; k < s; ++k) {
      multipliers[k] = rows_[(year_rows_ + k) * stride_ + s] * inverse_pivots_[year_rows_ + k];
    }
    subtract_rows(row, {inverse.data(), width, earlier.data(), multipliers.data(), s}, 0);
    const double inverse_pivot = inverse_pivots_[year_rows_ + s];
#pragma omp simd
    for (int j = 0; j < width; ++j) result[j] += row[j] * row[j] * inverse_pivot;
  }
  result.resize(size());
  return result;
}

}  // namespace runrecon
