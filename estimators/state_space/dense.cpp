#include "estimators/state_space/dense.hpp"

#include <array>
#include <cstring>

#include "support/numbers.hpp"
#include "support/simd.hpp"

namespace runrecon::state_space {
namespace {

using Index = std::ptrdiff_t;
using Block = std::array<double, static_cast<size_t>(kTile) * kTile>;

/// Four columns of a product. Entry (k, j) of its right side is right[k * down + j * across].
struct Panel {
  double* out;
  const double* left;
  Index rows;
  Index depth;
  const double* right;
  Index down;
  Index across;
};

/// Adds Height vectors of rows of the product to `out`, keeping the totals in registers.
template <class Lanes, int Height>
RUNRECON_INLINE void add_tile(const Panel& panel, Index row) {
  constexpr Index kCount = sizeof(Lanes) / sizeof(double);
  Lanes totals[kTile][Height];  // NOLINT(modernize-avoid-c-arrays): a template drops the attribute
#pragma GCC unroll 12
  for (Index i = 0; i < Index{kTile} * Height; ++i) {
    std::memcpy(&totals[i / Height][i % Height],
                panel.out + i / Height * panel.rows + row + i % Height * kCount, sizeof(Lanes));
  }
  for (Index k = 0; k < panel.depth; ++k) {
#pragma GCC unroll 12
    for (Index i = 0; i < Index{kTile} * Height; ++i) {
      Lanes entries;
      std::memcpy(&entries, panel.left + k * panel.rows + row + i % Height * kCount, sizeof(Lanes));
      totals[i / Height][i % Height] +=
          panel.right[k * panel.down + i / Height * panel.across] * entries;
    }
  }
#pragma GCC unroll 12
  for (Index i = 0; i < Index{kTile} * Height; ++i) {
    std::memcpy(panel.out + i / Height * panel.rows + row + i % Height * kCount,
                &totals[i / Height][i % Height], sizeof(Lanes));
  }
}

template <class Cpu>
RUNRECON_INLINE void add_panel(const Panel& panel, Index first_row) {
  using Doubles = typename Cpu::Doubles;
  constexpr Index kLanes = Cpu::kLanes;
  Index row = first_row;
  if constexpr (Cpu::kWidest == 8) {
    for (; row + 24 <= panel.rows; row += 24) add_tile<typename Cpu::Widest, 3>(panel, row);
    for (; row + 16 <= panel.rows; row += 16) add_tile<typename Cpu::Widest, 2>(panel, row);
  }
  // The rows come in fours.
  if constexpr (kLanes == 4) {
    for (; row + 12 <= panel.rows; row += 12) add_tile<Doubles, 3>(panel, row);
  }
  for (; row + 2 * kLanes <= panel.rows; row += 2 * kLanes) add_tile<Doubles, 2>(panel, row);
  if (row < panel.rows) add_tile<Doubles, 1>(panel, row);
}

RUNRECON_INLINE void mirror_lower_half(double* matrix, Index size) {
  for (Index j = 0; j < size; ++j) {
    for (Index i = j + 1; i < size; ++i) matrix[i * size + j] = matrix[j * size + i];
  }
}

/// Turns a block into minus its inverse, and returns its determinant, or 0 for a pivot that is not
/// positive.
RUNRECON_INLINE double sweep_block(Block& block) {
  double determinant = 1;
#pragma GCC unroll 4
  for (Index k = 0; k < kTile; ++k) {
    const double pivot = block[k * kTile + k];
    if (!(pivot > 0)) return 0;
    determinant *= pivot;
    const double inverse = 1 / pivot;
    const Block old = block;
#pragma GCC unroll 16
    for (Index entry = 0; entry < Index{kTile} * kTile; ++entry) {
      const Index i = entry % kTile;
      const Index j = entry / kTile;
      block[entry] = i == k && j == k ? -inverse
                     : i == k || j == k
                         ? old[entry] * inverse
                         : old[entry] - old[k * kTile + i] * old[k * kTile + j] * inverse;
    }
  }
  return determinant;
}

template <class Cpu>
RUNRECON_INLINE void product_kernel(double* out, const double* left, const double* right,
                                    Index rows, Index columns, bool symmetric) {
  for (Index j = 0; j < columns; j += kTile)
    add_panel<Cpu>({out + j * rows, left, rows, rows, right + j * rows, 1, rows},
                   symmetric ? j : 0);
  if (symmetric) mirror_lower_half(out, rows);
}

/// The sweep operator, four pivots at a time. With the pivots' block D and their columns B, a sweep
/// takes B D⁻¹ Bᵀ from the matrix, and leaves B D⁻¹ in place of B and −D⁻¹ in place of D. Sweeping
/// every pivot leaves minus the inverse.
template <class Cpu>
RUNRECON_INLINE double inverse_kernel(double* matrix, Index size, double* work) {
  double* columns = work;
  double* scaled = work + kTile * size;  // −B D⁻¹
  double log_determinant = 0;
  for (Index first = 0; first < size; first += kTile) {
    Block block;
    for (Index j = 0; j < kTile; ++j) {
      const Index pivot = first + j;
      for (Index i = 0; i < pivot; ++i) columns[j * size + i] = matrix[i * size + pivot];
      for (Index i = pivot; i < size; ++i) columns[j * size + i] = matrix[pivot * size + i];
      for (Index i = 0; i < kTile; ++i) block[j * kTile + i] = columns[j * size + first + i];
    }
    const double determinant = sweep_block(block);
    if (!(determinant > 0)) return kMissing;
    log_determinant += std::log(determinant);
    std::memset(scaled, 0, kTile * size * sizeof(double));
    add_panel<Cpu>({scaled, columns, size, kTile, block.data(), 1, kTile}, 0);
    for (Index j = 0; j < size; j += kTile) {
      if (j != first)
        add_panel<Cpu>({matrix + j * size, scaled, size, kTile, columns + j, size, 1}, j);
    }
    for (Index j = 0; j < kTile; ++j) {
      const Index pivot = first + j;
      for (Index i = 0; i < first; ++i) matrix[i * size + pivot] = -scaled[j * size + i];
      for (Index i = first; i < size; ++i) matrix[pivot * size + i] = -scaled[j * size + i];
      for (Index i = 0; i < kTile; ++i) matrix[pivot * size + first + i] = block[j * kTile + i];
    }
  }
#pragma omp simd
  for (Index i = 0; i < size * size; ++i) matrix[i] = -matrix[i];
  mirror_lower_half(matrix, size);
  return log_determinant;
}

}  // namespace

void add_product(double* out, const double* left, const double* right, std::ptrdiff_t rows,
                 std::ptrdiff_t columns, bool symmetric) {
  wide_kernel(
      [&]<class Cpu>(Cpu) { product_kernel<Cpu>(out, left, right, rows, columns, symmetric); });
}

double invert_symmetric(double* matrix, std::ptrdiff_t size, double* work) {
  return wide_kernel([&]<class Cpu>(Cpu) { return inverse_kernel<Cpu>(matrix, size, work); });
}

}  // namespace runrecon::state_space
