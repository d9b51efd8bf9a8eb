#pragma once

// The one loop behind Arrowhead's Schur update, its factorisation and its variances.

#include <span>

#include "support/simd.hpp"

namespace runrecon::inline likelihood {

/// The rows that start at these offsets in a matrix, each times its own entry in one column.
struct ListedRows {
  const double* matrix;
  const double* column;
  std::span<const int> offsets;

  std::ptrdiff_t count() const { return std::ssize(offsets); }
  const double* row(std::ptrdiff_t i) const { return matrix + offsets[i]; }
  double multiplier(std::ptrdiff_t i) const { return column[offsets[i]]; }
};

/// The first rows of a matrix, each times its entry in a column of another.
struct LeadingRows {
  const double* matrix;
  std::ptrdiff_t stride;
  const double* column;
  std::ptrdiff_t column_stride;
  std::ptrdiff_t rows;

  std::ptrdiff_t count() const { return rows; }
  const double* row(std::ptrdiff_t i) const { return matrix + i * stride; }
  double multiplier(std::ptrdiff_t i) const { return column[i * column_stride]; }
};

template <class Lanes, int Width, class Rows>
RUNRECON_INLINE void subtract_row(Lanes* totals, const Rows& rows, std::ptrdiff_t i) {
  const double* row = rows.row(i);
  const double multiplier = rows.multiplier(i);
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v) totals[v] -= multiplier * vectors_at<Lanes>(row)[v].lanes;
}

/// Subtracts the rows from the target's first Width vectors, keeping the totals in registers.
/// A narrow strip takes two rows at a time, so that no subtraction waits for the one before.
template <class Lanes, int Width, class Rows>
RUNRECON_INLINE void subtract_strip(double* target, const Rows& rows) {
  Lanes totals[Width];  // NOLINT(modernize-avoid-c-arrays): a template would drop the attribute
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v) totals[v] = vectors_at<Lanes>(target)[v].lanes;
  std::ptrdiff_t i = rows.count() & 1;
  if (i == 1) subtract_row<Lanes, Width>(totals, rows, 0);
  Lanes others[Width]{};  // NOLINT(modernize-avoid-c-arrays)
  constexpr bool kNarrow = Width <= 4;
  for (; i < rows.count(); i += 2) {
    subtract_row<Lanes, Width>(totals, rows, i);
    subtract_row<Lanes, Width>(kNarrow ? others : totals, rows, i + 1);
  }
#pragma GCC unroll 12
  for (int v = 0; v < Width; ++v)
    vectors_at<Lanes>(target)[v].lanes = kNarrow ? totals[v] + others[v] : totals[v];
}

/// Picks the strip of this many vectors, which is from Least to Most.
template <class Lanes, int Least, int Most, class Rows>
RUNRECON_INLINE void subtract_vectors(double* target, const Rows& rows, std::ptrdiff_t vectors) {
  constexpr int kMiddle = (Least + Most) / 2;
  if constexpr (Least == Most) {
    subtract_strip<Lanes, Least>(target, rows);
  } else if (vectors <= kMiddle) {
    subtract_vectors<Lanes, Least, kMiddle>(target, rows, vectors);
  } else {
    subtract_vectors<Lanes, kMiddle + 1, Most>(target, rows, vectors);
  }
}

template <class Lanes, int Most, class Rows>
RUNRECON_INLINE void subtract_strips(double* target, Rows rows, std::ptrdiff_t first,
                                     std::ptrdiff_t end) {
  constexpr std::ptrdiff_t kCount = sizeof(Lanes) / sizeof(double);
  first &= -kCount;
  for (rows.matrix += first; first < end; first += Most * kCount, rows.matrix += Most * kCount)
    subtract_vectors<Lanes, 1, Most>(target + first, rows, (end - first + kCount - 1) / kCount);
}

/// Subtracts the rows from `target`, in the whole vectors that cover columns [first, end).
template <class Cpu, class Rows>
RUNRECON_INLINE void subtract_rows(double* target, const Rows& rows, std::ptrdiff_t first,
                                   std::ptrdiff_t end) {
  subtract_strips<typename Cpu::Widest, Cpu::kWidest == 8 ? 9 : 12>(target, rows, first, end);
}

}  // namespace runrecon::inline likelihood
