#include "estimators/likelihood/array_kernels.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace runrecon::inline likelihood {
namespace {

template <std::ptrdiff_t Block>
RUNRECON_INLINE void chain_blocks(const YearValues& values, Derivatives& out) {
  const double* chain = values.slope.data();
  const double* bend = values.curvature.data();
  double* slope = out.slope.data();
  double* curvature = out.curvature.data();
  double* gradient = out.gradient.data();
  double* blocks = &out.hessian.block(0, 0, 0);
  const std::ptrdiff_t years = std::ssize(out.slope);
#pragma omp simd
  for (std::ptrdiff_t y = 0; y < years; ++y) {
    for (std::ptrdiff_t i = 0; i < Block; ++i) {
      const std::ptrdiff_t row = y * Block + i;
      gradient[row] += slope[y] * chain[row];
      for (std::ptrdiff_t j = i; j < Block; ++j) {
        blocks[row * Block + j] +=
            curvature[y] * chain[row] * chain[y * Block + j] + slope[y] * bend[row * Block + j];
      }
    }
    slope[y] = curvature[y] = 0;
  }
}

}  // namespace

void chain_to_years(const YearValues& values, int block, Derivatives& out) {
  wide_kernel([&] { block == 1 ? chain_blocks<1>(values, out) : chain_blocks<3>(values, out); });
}

double largest_free_slope(const double* gradient, const Parameters& bounds,
                          std::span<const double> values) {
  return wide_kernel([&] {
    const double* lower = bounds.lower.data();
    const double* upper = bounds.upper.data();
    const double* x = values.data();
    const size_t count = values.size();
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; ++i) {
      const double slope = gradient[i];
      const double down = x[i] <= lower[i] ? 0 : slope;
      const double up = x[i] >= upper[i] ? 0 : -slope;
      double free = down > up ? down : up;
      if (!present(slope)) free = kInfinity;
      largest = free > largest ? free : largest;
    }
    return largest;
  });
}

char* write_bits(std::span<const double> values, double least, char* next) {
  return wide_kernel([=]() mutable {
    for (size_t first = 0; first < values.size(); first += 64) {
      const double* value = values.data() + first;
      const std::uint64_t count = std::min<size_t>(64, values.size() - first);
      std::uint64_t bits = 0;
      for (std::uint64_t i = 0; i < count; ++i)
        bits |= static_cast<std::uint64_t>(value[i] > least ? 1 : 0) << i;
      next = std::copy_n(reinterpret_cast<const char*>(&bits), sizeof(bits), next);
    }
    return next;
  });
}

}  // namespace runrecon::inline likelihood
