#include "estimators/state_space/dense.hpp"

#include "support/numbers.hpp"
#include "support/simd.hpp"

namespace runrecon::state_space {
namespace {

using Index = std::ptrdiff_t;
using Quad = Vectors<kTile>::Doubles;

/// A few columns of a product. Entry (k, j) of its right side is right[k * down + j * across].
struct Panel {
  double* out;
  const double* left;
  Index rows;
  Index depth;
  const double* right;
  Index down;
  Index across;
  double factor = 1;
};

/// Adds Height vectors of rows of the product to `out`, keeping the totals in registers.
template <class Lanes, int Height, int Width>
RUNRECON_INLINE void add_tile(const Panel& panel, Index row) {
  constexpr Index kCount = sizeof(Lanes) / sizeof(double);
  // NOLINTNEXTLINE(modernize-avoid-c-arrays): a template drops the attribute
  Lanes totals[Width][Height]{};
  for (Index k = 0; k < panel.depth; ++k) {
    const auto* entries = vectors_at<Lanes>(panel.left + k * panel.rows + row);
#pragma GCC unroll 12
    for (Index i = 0; i < Index{Width} * Height; ++i) {
      totals[i / Height][i % Height] +=
          panel.right[k * panel.down + i / Height * panel.across] * entries[i % Height].lanes;
    }
  }
#pragma GCC unroll 12
  for (Index i = 0; i < Index{Width} * Height; ++i) {
    vectors_at<Lanes>(panel.out + i / Height * panel.rows + row + i % Height * kCount)->lanes +=
        panel.factor * totals[i / Height][i % Height];
  }
}

template <class Cpu, int Width = kTile>
RUNRECON_INLINE void add_panel(const Panel& panel, Index first_row) {
  using Doubles = typename Cpu::Doubles;
  constexpr Index kLanes = Cpu::kLanes;
  Index row = first_row;
  if constexpr (Cpu::kWidest == 8) {
    for (; row + 24 <= panel.rows; row += 24) add_tile<typename Cpu::Widest, 3, Width>(panel, row);
    for (; row + 16 <= panel.rows; row += 16) add_tile<typename Cpu::Widest, 2, Width>(panel, row);
  }
  // The rows come in fours.
  if constexpr (kLanes == 4) {
    for (; row + 12 <= panel.rows; row += 12) add_tile<Doubles, 3, Width>(panel, row);
  }
  for (; row + 2 * kLanes <= panel.rows; row += 2 * kLanes) add_tile<Doubles, 2, Width>(panel, row);
  if (row < panel.rows) add_tile<Doubles, 1, Width>(panel, row);
}

/// A square of kTile columns, in registers.
struct Tile {
  Quad columns[kTile]{};  // NOLINT(modernize-avoid-c-arrays): a template drops the attribute

  Tile() = default;
  RUNRECON_INLINE Tile(const double* first, Index stride, double factor = 1) {
#pragma GCC unroll 4
    for (Index j = 0; j < kTile; ++j)
      columns[j] = factor * vectors_at<Quad>(first + j * stride)->lanes;
  }

  RUNRECON_INLINE void store(double* first, Index stride) const {
#pragma GCC unroll 4
    for (Index j = 0; j < kTile; ++j) vectors_at<Quad>(first + j * stride)->lanes = columns[j];
  }

  RUNRECON_INLINE Tile& transpose() {
    auto& [a, b, c, d] = columns;
    const Quad even_ab{a[0], b[0], a[2], b[2]};
    const Quad odd_ab{a[1], b[1], a[3], b[3]};
    const Quad even_cd{c[0], d[0], c[2], d[2]};
    const Quad odd_cd{c[1], d[1], c[3], d[3]};
    a = Quad{even_ab[0], even_ab[1], even_cd[0], even_cd[1]};
    b = Quad{odd_ab[0], odd_ab[1], odd_cd[0], odd_cd[1]};
    c = Quad{even_ab[2], even_ab[3], even_cd[2], even_cd[3]};
    d = Quad{odd_ab[2], odd_ab[3], odd_cd[2], odd_cd[3]};
    return *this;
  }

  RUNRECON_INLINE Unaligned<Quad> times(const Quad& by) const {
    return {by[0] * columns[0] + by[1] * columns[1] + by[2] * columns[2] + by[3] * columns[3]};
  }

  RUNRECON_INLINE Tile& multiply(const Tile& right) {
    const Tile left = *this;
#pragma GCC unroll 4
    for (int j = 0; j < kTile; ++j) columns[j] = left.times(right.columns[j]).lanes;
    return *this;
  }

  RUNRECON_INLINE Tile& mirror_lower_half() {
    Tile turned = *this;
    turned.transpose();
#pragma GCC unroll 4
    for (int j = 1; j < kTile; ++j)
      columns[j] = Quad{0, 1, 2, 3} < static_cast<double>(j) ? turned.columns[j] : columns[j];
    return *this;
  }

  /// Turns a symmetric tile into minus its inverse, and returns its determinant, or 0 for a pivot
  /// that is not positive.
  RUNRECON_INLINE double sweep() {
    double determinant = 1;
#pragma GCC unroll 4
    for (int k = 0; k < kTile; ++k) {
      const double pivot = columns[k][k];
      if (!(pivot > 0)) return 0;
      determinant *= pivot;
      const double inverse = 1 / pivot;
      const auto is_pivot = Quad{0, 1, 2, 3} == static_cast<double>(k);
      const Quad own = is_pivot ? Quad{-1, -1, -1, -1} : columns[k];
#pragma GCC unroll 4
      for (int j = 0; j < kTile; ++j) {
        if (j != k) columns[j] = (is_pivot ? Quad{} : columns[j]) - own[j] * own * inverse;
      }
      columns[k] = own * inverse;
    }
    return determinant;
  }
};

/// Multiplies the lower half by a factor, and copies it to the upper.
RUNRECON_INLINE void mirror_kernel(double* matrix, Index size, double factor) {
  for (Index j = 0; j < size; j += kTile) {
    double* corner = matrix + j * size + j;
    Tile(corner, size, factor).mirror_lower_half().store(corner, size);
    for (Index i = kTile; j + i < size; i += kTile) {
      Tile tile(corner + i, size, factor);
      tile.store(corner + i, size);
      tile.transpose().store(corner + i * size, size);
    }
  }
}

template <class Cpu>
RUNRECON_INLINE void product_kernel(double* out, const double* left, const double* right,
                                    Index rows, Index columns, bool symmetric) {
  for (Index j = 0; j < columns; j += kTile)
    add_panel<Cpu>({out + j * rows, left, rows, rows, right + j * rows, 1, rows},
                   symmetric ? j : 0);
  if (symmetric) mirror_kernel(out, rows, 1);
}

/// The sweep operator, four pivots at a time. With the pivots' block D and their columns B, a sweep
/// takes B D⁻¹ Bᵀ from the matrix, and leaves B D⁻¹ in place of B and −D⁻¹ in place of D. Sweeping
/// every pivot leaves minus the inverse.
template <class Cpu>
RUNRECON_INLINE double inverse_kernel(double* matrix, Index size, double* work) {
  double* columns = work;
  double* scaled = work + kTile * size;  // −B D⁻¹
  LogProduct determinant;
  for (Index first = 0; first < size; first += kTile) {
    double* below = matrix + first * size;
    Tile block(below + first, size);
    const double own = block.mirror_lower_half().sweep();
    if (!(own > 0)) return kMissing;
    determinant.multiply(own);
    for (Index i = 0; i < size; i += kTile) {
      double* beside = matrix + i * size + first;
      Tile tile = i < first ? Tile(beside, size).transpose() : Tile(below + i, size);
      tile.store(columns + i, size);
      tile.multiply(block).store(scaled + i, size);
    }
    for (Index j = 0; j < size; j += kTile) {
      if (j != first)
        add_panel<Cpu>({matrix + j * size, scaled, size, kTile, columns + j, size, 1}, j);
    }
    for (Index i = 0; i < size; i += kTile) {
      Tile tile(scaled + i, size, -1);
      i < first ? tile.transpose().store(matrix + i * size + first, size)
                : tile.store(below + i, size);
    }
    block.store(below + first, size);
  }
  mirror_kernel(matrix, size, -1);
  return determinant.log();
}

}  // namespace

void add_product(double* out, const double* left, const double* right, std::ptrdiff_t rows,
                 std::ptrdiff_t columns, bool symmetric) {
  wide_kernel(
      [&]<class Cpu>(Cpu) { product_kernel<Cpu>(out, left, right, rows, columns, symmetric); });
}

void add_applied(double* out, const double* matrix, const double* vector, std::ptrdiff_t rows,
                 std::ptrdiff_t columns, double factor) {
  wide_kernel([=]<class Cpu>(Cpu) {
    add_panel<Cpu, 1>({out, matrix, rows, columns, vector, 1, 0, factor}, 0);
  });
}

void add_dot_products(double* out, const double* left, const double* right, std::ptrdiff_t rows,
                      std::ptrdiff_t columns, double factor) {
  kernel([=] {
    for (Index j = 0; j < columns; j += kTile) {
      for (Index k = 0; k < j + kTile; ++k) {
        Tile sums;
        for (Index i = 0; i < rows; i += kTile) {
          const Tile entries(right + j * rows + i, rows);
#pragma GCC unroll 4
          for (int c = 0; c < kTile; ++c)
            sums.columns[c] += vectors_at<Quad>(left + k * rows + i)->lanes * entries.columns[c];
        }
        vectors_at<Quad>(out + k * columns + j)->lanes +=
            sums.transpose().times(Quad{factor, factor, factor, factor}).lanes;
      }
    }
    mirror_kernel(out, columns, 1);
  });
}

void add_scaled(double* out, const double* matrix, const double* scales, std::ptrdiff_t size) {
  wide_kernel([=] {
    for (Index j = 0; j < size; ++j) {
      const double scale = scales[j];
#pragma omp simd
      for (Index i = 0; i < size; ++i)
        out[j * size + i] += scale * scales[i] * matrix[j * size + i];
    }
  });
}

void transpose(double* out, const double* matrix, std::ptrdiff_t size) {
  kernel([=] {
    for (Index j = 0; j < size; j += kTile) {
      for (Index i = 0; i < size; i += kTile)
        Tile(matrix + j * size + i, size).transpose().store(out + i * size + j, size);
    }
  });
}

void mirror_upper_half(double* matrix, std::ptrdiff_t size) {
  kernel([=] {
    for (Index j = 0; j < size; j += kTile) {
      double* corner = matrix + j * size + j;
      Tile(corner, size).transpose().mirror_lower_half().store(corner, size);
      for (Index i = kTile; j + i < size; i += kTile)
        Tile(corner + i * size, size).transpose().store(corner + i, size);
    }
  });
}

double invert_symmetric(double* matrix, std::ptrdiff_t size, double* work) {
  return wide_kernel([&]<class Cpu>(Cpu) { return inverse_kernel<Cpu>(matrix, size, work); });
}

}  // namespace runrecon::state_space
