#include "estimators/arrowhead.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>
#include <numeric>

#include "support/simd.hpp"

namespace runrecon {
namespace {

template <class Lanes>
constexpr std::ptrdiff_t kCount = sizeof(Lanes) / sizeof(double);

/// Rounds up to whole vectors of this processor.
std::ptrdiff_t padded(std::ptrdiff_t count) {
  const std::ptrdiff_t lanes = RUNRECON_HAS_AVX512 ? 8 : 4;
  return (count + lanes - 1) & -lanes;
}

/// Sizes `storage` to hold `count` zeros from an address that no vector load straddles.
double* aligned_zeros(std::vector<double>& storage, size_t count) {
  storage.clear();
  storage.resize(count + kCount<EightDoubles>);
  void* start = storage.data();
  size_t room = storage.size() * sizeof(double);
  return static_cast<double*>(
      std::align(sizeof(EightDoubles), count * sizeof(double), start, room));
}

/// Some rows of a matrix. Row r is to be taken entries[r * entry_stride] * inverse_pivots[r] times.
struct RowSum {
  const double* matrix;
  std::ptrdiff_t stride;
  std::span<const int> rows;
  const double* entries;
  std::ptrdiff_t entry_stride;
  const double* inverse_pivots;
};

template <class Lanes, int Width>
RUNRECON_INLINE void subtract_row(Lanes* totals, const RowSum& sum, std::ptrdiff_t r,
                                  std::ptrdiff_t column) {
  const double* row = sum.matrix + r * sum.stride + column;
  const double multiplier = sum.entries[r * sum.entry_stride] * sum.inverse_pivots[r];
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v) {
    Lanes entries;
    std::memcpy(&entries, row + v * kCount<Lanes>, sizeof(Lanes));
    totals[v] -= multiplier * entries;
  }
}

/// Subtracts the sum from Width vectors of the target's columns, keeping the totals in registers.
/// A narrow strip takes two rows at a time, so that no subtraction waits for the one before.
template <class Lanes, int Width>
RUNRECON_INLINE void subtract_strip(double* target, const RowSum& sum, std::ptrdiff_t column) {
  Lanes totals[Width];    // NOLINT(modernize-avoid-c-arrays): a template would drop the attribute
  Lanes others[Width]{};  // NOLINT(modernize-avoid-c-arrays)
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v)
    std::memcpy(&totals[v], target + column + v * kCount<Lanes>, sizeof(Lanes));
  size_t i = 0;
  for (; Width <= 6 && i + 1 < sum.rows.size(); i += 2) {
    subtract_row<Lanes, Width>(totals, sum, sum.rows[i], column);
    subtract_row<Lanes, Width>(others, sum, sum.rows[i + 1], column);
  }
  for (; i < sum.rows.size(); ++i) subtract_row<Lanes, Width>(totals, sum, sum.rows[i], column);
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v) {
    const Lanes total = totals[v] + others[v];
    std::memcpy(target + column + v * kCount<Lanes>, &total, sizeof(Lanes));
  }
}

/// Covers the columns from `column` on with strips of Width vectors, and then a narrower one.
template <class Lanes, int Width>
RUNRECON_INLINE void subtract_strips(double* target, const RowSum& sum, std::ptrdiff_t column) {
  for (; sum.stride - column >= Width * kCount<Lanes>; column += Width * kCount<Lanes>)
    subtract_strip<Lanes, Width>(target, sum, column);
  if constexpr (Width > 1) {
    if (column < sum.stride) subtract_strips<Lanes, Width - 1>(target, sum, column);
  }
}

/// The one loop behind the Schur update, the border's factorisation and the variances.
RUNRECON_INLINE void subtract_rows(double* target, const RowSum& sum, int first_column) {
  if (RUNRECON_HAS_AVX512) {
    subtract_strips<EightDoubles, 6>(target, sum, first_column & -8);
  } else {
    subtract_strips<FourDoubles, 12>(target, sum, first_column & -4);
  }
}

/// Back substitution: the shared parameters from the last to the first, and then the years.
RUNRECON_WIDE_KERNEL void substitute_rows(const double* rows, std::ptrdiff_t stride, int year_rows,
                                          int shared, const double* inverse_pivots, double* known,
                                          double* step) {
  // Until it is solved for, a shared parameter's place in `known` gathers its row's sum.
  const double* border = rows + year_rows * stride;
  std::fill_n(known, stride, 0.0);
  known[shared] = 1;  // takes in the gradient's column
  for (std::ptrdiff_t s = shared; s > 0; --s) {
    const double solved = known[s];
#pragma GCC unroll 4
    for (std::ptrdiff_t i = s - 1; i >= 0; --i) known[i] += border[i * stride + s] * solved;
    step[year_rows + s - 1] = known[s - 1] *= -inverse_pivots[year_rows + s - 1];
  }
  for (int row = 0; row < year_rows; ++row) {
    FourDoubles total{};
    for (std::ptrdiff_t column = 0; column <= shared; column += 4) {
      FourDoubles entries;
      FourDoubles values;
      std::memcpy(&entries, rows + row * stride + column, sizeof(FourDoubles));
      std::memcpy(&values, known + column, sizeof(FourDoubles));
      total += entries * values;
    }
    step[row] = -((total[0] + total[2]) + (total[1] + total[3])) * inverse_pivots[row];
  }
}

/// 1 / pivot. Where the curvature is negative or lost in rounding, a positive stand-in keeps the
/// step downhill. A held parameter gets 0, which is what an infinite pivot would give.
RUNRECON_INLINE double invert_pivot(double pivot, double diagonal, bool held, bool& positive) {
  if (held) return 0;
  if (pivot > 1e-13 * std::abs(diagonal) && pivot > 1e-100) return 1 / pivot;
  positive = false;
  return 1 / std::max({std::abs(pivot), 0.1 * std::abs(diagonal), 1e-3});
}

/// Factorises the border. `above` lists the rows that each of its columns fills, from `starts`.
RUNRECON_WIDE_KERNEL bool eliminate_border(double* rows, std::ptrdiff_t stride, int year_rows,
                                           const int* above, std::span<const int> starts,
                                           const char* held, double* inverse_pivots) {
  bool positive = true;
  for (int s = 0; s + 1 < std::ssize(starts); ++s) {
    const int row = year_rows + s;
    double* target = rows + row * stride;
    const double diagonal = target[s];
    const std::span<const int> filled(above + starts[s], above + starts[s + 1]);
    if (held[row] == 0)
      subtract_rows(target, {rows, stride, filled, rows + s, stride, inverse_pivots}, s);
    inverse_pivots[row] = invert_pivot(target[s], diagonal, held[row] != 0, positive);
  }
  return positive;
}

/// Finishes the shared rows of L⁻¹, each `width` long, and adds their part of the variances.
RUNRECON_WIDE_KERNEL void invert_border(double* inverse, std::ptrdiff_t width, int year_rows,
                                        const double* border, std::ptrdiff_t stride,
                                        std::span<const double> inverse_pivots, double* variances) {
  std::vector<int> above(inverse_pivots.size());
  std::iota(above.begin(), above.end(), 0);
  for (std::ptrdiff_t s = 0; s < std::ssize(above); ++s) {
    double* row = inverse + s * width;
    row[year_rows + s] = 1;
    subtract_rows(
        row, {inverse, width, std::span(above).first(s), border + s, stride, inverse_pivots.data()},
        0);
    const double weight = inverse_pivots[s];
#pragma omp simd
    for (std::ptrdiff_t j = 0; j < width; ++j) variances[j] += row[j] * row[j] * weight;
  }
}

}  // namespace

Arrowhead::Arrowhead(const Sparsity& sparsity, int block_size)
    : block_size_(block_size),
      year_rows_(sparsity.years * block_size),
      shared_(sparsity.shared),
      stride_(padded(shared_ + 1)),
      blocks_(static_cast<size_t>(year_rows_) * block_size),
      rows_(aligned_zeros(storage_, (size() + 1) * stride_)),
      inverse_pivots_(size()),
      column_starts_(shared_ + 1) {
  size_t entries = static_cast<size_t>(shared_) * shared_ / 2;
  for (const std::uint64_t word : sparsity.bits)
    entries += static_cast<size_t>(std::popcount(word)) * block_size;
  column_rows_.resize(entries);
  int* const first = column_rows_.data();
  int* next = first;
  for (int s = 0; s < shared_; ++s) {
    for (int w = 0; w < sparsity.words; ++w) {
      for (std::uint64_t word = sparsity.bits[s * sparsity.words + w]; word != 0;
           word &= word - 1) {
        const int row = (64 * w + std::countr_zero(word)) * block_size;
        *next++ = row;
        for (int i = 1; i < block_size; ++i) *next++ = row + i;
      }
    }
    std::iota(next, next + s, year_rows_);
    next += s;
    column_starts_[s + 1] = static_cast<int>(next - first);
  }
}

void Arrowhead::clear() {
  std::fill(blocks_.begin(), blocks_.end(), 0.0);
  std::fill_n(rows_, size() * stride_, 0.0);
}

double Arrowhead::at(int i, int j) const {
  if (i > j) std::swap(i, j);
  if (j >= year_rows_) return rows_[i * stride_ + j - year_rows_];
  return i / block_size_ == j / block_size_ ? blocks_[i * block_size_ + j % block_size_] : 0;
}

bool Arrowhead::eliminate_blocks(std::span<const char> held) {
  bool positive = true;
  const std::ptrdiff_t width = block_size_;
  double* blocks = blocks_.data();
  double* inverse_pivots = inverse_pivots_.data();
  if (width == 1) {
    for (int row = 0; row < year_rows_; ++row)
      inverse_pivots[row] = invert_pivot(blocks[row], blocks[row], held[row] != 0, positive);
    return positive;
  }
  for (std::ptrdiff_t row = 0, i = 0; row < year_rows_; ++row, i = i + 1 == width ? 0 : i + 1) {
    const double* entries = blocks + row * width;
    inverse_pivots[row] = invert_pivot(entries[i], entries[i], held[row] != 0, positive);
    for (std::ptrdiff_t j = i + 1; j < width; ++j) {
      const double multiplier = entries[j] * inverse_pivots[row];
      const std::ptrdiff_t below = row - i + j;
      for (std::ptrdiff_t k = j; k < width; ++k)
        blocks[below * width + k] -= multiplier * entries[k];
      for (int c = 0; c < stride_; ++c)
        rows_[below * stride_ + c] -= multiplier * rows_[row * stride_ + c];
    }
  }
  return positive;
}

bool Arrowhead::factorise(std::span<const double> gradient, std::span<const char> held) {
  // The gradient rides along as one more column, so forward substitution comes free.
  for (int i = 0; i < size(); ++i) rows_[i * stride_ + shared_] = gradient[i];
  const bool positive = eliminate_blocks(held);
  return eliminate_border(rows_, stride_, year_rows_, column_rows_.data(), column_starts_,
                          held.data(), inverse_pivots_.data()) &&
         positive;
}

void Arrowhead::newton_step(std::span<double> step) {
  substitute_rows(rows_, stride_, year_rows_, shared_, inverse_pivots_.data(),
                  rows_ + size() * stride_, step.data());
  for (int row = year_rows_ - 1; row >= 0 && block_size_ > 1; --row) {
    const int i = row % block_size_;
    for (int j = i + 1; j < block_size_; ++j) {
      step[row] -= blocks_[row * block_size_ + j] * step[row - i + j] * inverse_pivots_[row];
    }
  }
}

std::vector<double> Arrowhead::variances() const {
  std::vector<double> storage;
  return invert_factor(aligned_zeros(storage, shared_ * padded(size())));
}

std::vector<double> Arrowhead::year_covariance() const {
  const std::ptrdiff_t width = padded(size());
  std::vector<double> storage;
  double* inverse = aligned_zeros(storage, shared_ * width);
  const std::vector<double> diagonal = invert_factor(inverse);
  // Two years meet only in the shared rows of L⁻¹.
  const std::ptrdiff_t years = year_rows_ / block_size_;
  std::vector<double> covariance(years * years);
  for (std::ptrdiff_t i = 0; i < years; ++i) {
    for (int s = 0; s < shared_; ++s) {
      const double* row = inverse + s * width;
      const double scaled = row[i * block_size_] * inverse_pivots_[year_rows_ + s];
      for (std::ptrdiff_t j = 0; j < i; ++j)
        covariance[i * years + j] += scaled * row[j * block_size_];
    }
    for (std::ptrdiff_t j = 0; j < i; ++j) covariance[j * years + i] = covariance[i * years + j];
    covariance[i * years + i] = diagonal[i * block_size_];
  }
  return covariance;
}

std::vector<double> Arrowhead::invert_factor(double* inverse) const {
  // H⁻¹ = L⁻ᵀ D⁻¹ L⁻¹, so variance j is Σ_i (L⁻¹)²_ij / d_i.
  const std::ptrdiff_t width = padded(size());
  std::vector<double> result(width);
  if (block_size_ == 1) {
    std::copy_n(inverse_pivots_.begin(), year_rows_, result.begin());
    const double* inverse_pivots = inverse_pivots_.data();
    for (std::ptrdiff_t s = 0; s < shared_; ++s) {
#pragma omp simd
      for (std::ptrdiff_t y = 0; y < year_rows_; ++y)
        inverse[s * width + y] = -rows_[y * stride_ + s] * inverse_pivots[y];
    }
  }
  std::vector<double> column(block_size_ > 1 ? block_size_ : 0);
  for (int first = 0; first < year_rows_ && block_size_ > 1; first += block_size_) {
    for (int j = first; j < first + block_size_; ++j) {
      for (int i = j; i < first + block_size_; ++i) {
        double entry = i == j ? 1 : 0;
        for (int k = j; k < i; ++k)
          entry -= blocks_[k * block_size_ + i - first] * column[k - first];
        const double scaled = column[i - first] = entry * inverse_pivots_[i];
        result[j] += entry * scaled;
        for (int s = 0; s < shared_; ++s) inverse[s * width + j] -= rows_[i * stride_ + s] * scaled;
      }
    }
  }
  invert_border(inverse, width, year_rows_, rows_ + year_rows_ * stride_, stride_,
                std::span(inverse_pivots_).subspan(year_rows_), result.data());
  result.resize(size());
  return result;
}

}  // namespace runrecon
