#pragma once

// Log, exp and cos as series that vectorise inline on every platform. MinGW's library has no
// vector functions, and a call to glibc's makes a loop save all its registers. What a series does
// not cover goes to the plain function, never inlined, since a vector one has other last digits.

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "support/simd.hpp"

namespace runrecon::inline support {

/// Adding this rounds a number to an integer, which is then the last bits of the sum.
inline constexpr double kRounder = 0x1.8p52;

constexpr std::uint64_t bits_of(double x) { return std::bit_cast<std::uint64_t>(x); }

/// With x = 2ᵏ m for an m from √½ to √2, and s = (m - 1) / (m + 1),
///   ln x = k ln 2 + 2 (s + s³/3 + s⁵/5 + ...),  of which ten terms are exact to rounding.
struct LogSeries {
  static bool covers(double x) {
    return x >= std::numeric_limits<double>::min() && x <= std::numeric_limits<double>::max();
  }
  [[gnu::noinline]] static double otherwise(double x) { return std::log(x); }

  RUNRECON_INLINE static double of(double x) {
    constexpr std::uint64_t kOne = bits_of(1);
    const std::uint64_t exponent = (bits_of(x) + kOne - bits_of(std::numbers::sqrt2 / 2)) >> 52;
    const double k = std::bit_cast<double>(bits_of(kRounder) + exponent) - (kRounder + 1023);
    const auto m = std::bit_cast<double>(bits_of(x) + kOne - (exponent << 52));
    const double s = (m - 1) / (m + 1);
    const double v = s * s;
    const double w = v * v;
    // Alternate terms are summed apart, so that neither sum waits for the other.
    const double odd = 2.0 / 3 + w * (2.0 / 7 + w * (2.0 / 11 + w * (2.0 / 15 + w * (2.0 / 19))));
    const double even = 2.0 / 5 + w * (2.0 / 9 + w * (2.0 / 13 + w * (2.0 / 17)));
    return k * std::numbers::ln2 + s * (2 + v * (odd + v * even));
  }
};

/// ln(1 + x), from the log of the rounded sum and what the rounding lost.
struct Log1pSeries {
  static bool covers(double x) { return LogSeries::covers(1 + x); }

  RUNRECON_INLINE static double of(double x) {
    const double sum = 1 + x;
    return LogSeries::of(sum) + (x - (sum - 1)) / sum;
  }
};

/// With x = k ln 2 + r for the nearest integer k,
///   exp x = 2ᵏ (1 + r + r²/2! + ...),  of which fourteen terms are exact to rounding.
struct ExpSeries {
  static bool covers(double x) { return std::abs(x) <= 700; }
  [[gnu::noinline]] static double otherwise(double x) { return std::exp(x); }

  RUNRECON_INLINE static double of(double x) {
    // ln 2 in two parts, the first so short that k times it is exact.
    constexpr double kLog2Head = 0x0.b17217f7p0;
    constexpr double kLog2Tail = 0x0.d1cf79abc9e3b39803p-32;
    const double rounded = x * std::numbers::log2e + kRounder;
    const double k = rounded - kRounder;
    const double r = (x - k * kLog2Head) - k * kLog2Tail;
    const double w = r * r;
    // clang-format off
    const double even = 1.0 / 2 + w * (1.0 / 24 + w * (1.0 / 720 + w * (1.0 / 40320
        + w * (1.0 / 3628800 + w * (1.0 / 479001600)))));
    const double odd = 1.0 / 6 + w * (1.0 / 120 + w * (1.0 / 5040 + w * (1.0 / 362880
        + w * (1.0 / 39916800 + w * (1.0 / 6227020800)))));
    // clang-format on
    return std::bit_cast<double>(bits_of(1 + (r + w * (even + r * odd))) +
                                 (bits_of(rounded) << 52));
  }
};

/// With x = k π + r for the nearest integer k,
///   cos x = (−1)ᵏ (1 − r²/2! + r⁴/4! − ...),  of which eleven terms are within 10⁻¹⁵ of it.
/// It is for angles of a few turns.
struct CosSeries {
  RUNRECON_INLINE static double of(double x) {
    // π in two parts, the first so short that k times it is exact.
    constexpr double kPiHead = 0x3.243f6a88p0;
    constexpr double kPiTail = 0x0.85a308d313198a2ep-32;
    const double rounded = x * std::numbers::inv_pi + kRounder;
    const double k = rounded - kRounder;
    const double r = (x - k * kPiHead) - k * kPiTail;
    const double v = r * r;
    const double w = v * v;
    // clang-format off
    const double even = 1.0 / 24 + w * (1.0 / 40320 + w * (1.0 / 479001600
        + w * (1 / 20922789888000.0 + w * (1 / 2432902008176640000.0))));
    const double odd = 1.0 / 2 + w * (1.0 / 720 + w * (1.0 / 3628800
        + w * (1 / 87178291200.0 + w * (1 / 6402373705728000.0))));
    // clang-format on
    return std::bit_cast<double>(bits_of(1 - v * (odd - v * even)) ^ (bits_of(rounded) << 63));
  }
};

// The simulator keeps the system's functions but on Windows, so that a seed keeps its river to
// the last bit.
#ifdef _WIN32
RUNRECON_INLINE double river_log(double x) { return LogSeries::of(x); }
RUNRECON_INLINE double river_cos(double x) { return CosSeries::of(x); }
#else
RUNRECON_INLINE double river_log(double x) { return std::log(x); }
RUNRECON_INLINE double river_cos(double x) { return std::cos(x); }
#endif

}  // namespace runrecon::inline support
