#include "support/vector_math.hpp"

#include "support/log_exp.hpp"
#include "support/simd.hpp"

namespace runrecon::inline support {
namespace {

/// From here up, six terms of Stirling's series are exact to rounding.
constexpr int kStirlingFrom = 10;

RUNRECON_INLINE void stirling(double z, double& log_gamma, double& digamma, double& trigamma) {
  constexpr double kHalfLog2Pi = 0.91893853320467274178;
  const double log_z = LogSeries::of(z);
  const double v = 1 / z;
  const double w = v * v;
  // clang-format off
  log_gamma = (z - 0.5) * log_z - z + kHalfLog2Pi + v * (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260
      - w * (1.0 / 1680 - w * (1.0 / 1188 - w * (691.0 / 360360))))));
  digamma = log_z - 0.5 * v - w * (1.0 / 12 - w * (1.0 / 120 - w * (1.0 / 252
      - w * (1.0 / 240 - w * (1.0 / 132 - w * (691.0 / 32760))))));
  trigamma = v + 0.5 * w + v * w * (1.0 / 6 - w * (1.0 / 30 - w * (1.0 / 42
      - w * (1.0 / 30 - w * (5.0 / 66 - w * (691.0 / 2730))))));
  // clang-format on
}

/// Γ(z) = Γ(z + n) / P with P = z (z + 1) ... (z + n - 1); ψ and ψ' follow from P' and P''.
RUNRECON_INLINE void shifted_stirling(double z, double& log_gamma, double& digamma,
                                      double& trigamma) {
  double product = 1;
  double first = 0;
  double second = 0;
  for (int i = 0; i < kStirlingFrom; ++i) {
    second = second * (z + i) + 2 * first;
    first = first * (z + i) + product;
    product *= z + i;
  }
  stirling(z + kStirlingFrom, log_gamma, digamma, trigamma);
  const double inverse = 1 / product;
  log_gamma -= LogSeries::of(product);
  digamma -= first * inverse;
  trigamma += first * inverse * first * inverse - second * inverse;
}

/// A value's result does not depend on the others, though one that the series does not cover
/// slows them all.
template <class Series>
RUNRECON_INLINE void apply(const double* in, double* out, size_t count) {
  std::int64_t uncovered = 0;
#pragma omp simd reduction(+ : uncovered)
  for (size_t i = 0; i < count; ++i) uncovered += Series::covers(in[i]) ? 0 : 1;
  if (uncovered == 0) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) out[i] = Series::of(in[i]);
  } else {
    for (size_t i = 0; i < count; ++i)
      out[i] = Series::covers(in[i]) ? Series::of(in[i]) : Series::otherwise(in[i]);
  }
}

/// As river_log.
RUNRECON_INLINE void river_exp(const double* in, double* out, size_t count) {
#ifdef _WIN32
  apply<ExpSeries>(in, out, count);
#else
#pragma omp simd
  for (size_t i = 0; i < count; ++i) out[i] = std::exp(in[i]);
#endif
}

RUNRECON_INLINE void gamma_functions(const double* z, double* log_gamma, double* digamma,
                                     double* trigamma, size_t count) {
#pragma omp simd
  for (size_t i = 0; i < count; ++i) stirling(z[i], log_gamma[i], digamma[i], trigamma[i]);
    // Counts under ten fish are rare, so they are redone. Without the pragma, GCC would choose
    // between two loops by where the arrays lie, and their last digits need not agree.
#pragma omp simd
  for (size_t i = 0; i < count; ++i) {
    if (z[i] < kStirlingFrom) shifted_stirling(z[i], log_gamma[i], digamma[i], trigamma[i]);
  }
}

RUNRECON_INLINE std::int64_t count_unsound(const double* values, size_t count) {
  std::int64_t faults = 0;
  for (size_t i = 0; i < count; ++i)
    faults += values[i] < 0 || values[i] > std::numeric_limits<double>::max() ? 1 : 0;
  return faults;
}

}  // namespace

bool any_unsound(std::span<const double> values) {
  return wide_kernel([&] { return count_unsound(values.data(), values.size()); }) > 0;
}

void vector_log(std::span<const double> in, std::span<double> out) {
  wide_kernel([&] { apply<LogSeries>(in.data(), out.data(), in.size()); });
}

void vector_exp(std::span<const double> in, std::span<double> out) {
  kernel([&] { river_exp(in.data(), out.data(), in.size()); });
}

void wide_exp(std::span<const double> in, std::span<double> out) {
  wide_kernel([&] { apply<ExpSeries>(in.data(), out.data(), in.size()); });
}

void gamma_family(std::span<const double> z, std::span<double> log_gamma, std::span<double> digamma,
                  std::span<double> trigamma) {
  wide_kernel([&] {
    gamma_functions(z.data(), log_gamma.data(), digamma.data(), trigamma.data(), z.size());
  });
}

}  // namespace runrecon::inline support
