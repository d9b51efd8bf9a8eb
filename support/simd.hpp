#pragma once

// For the few source files that hold tuned kernels; not part of the library's interface.

#include <cmath>
#include <cstddef>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)

// A kernel is compiled for plain x86-64 and for AVX2, and the loader picks one for the processor.
// A wide one is compiled for AVX-512 too. The simulator's log, exp and cos are not wide: their last
// digits would differ, and a seed must keep giving the same river.
#if __GNUC__ >= 12
#define RUNRECON_KERNEL __attribute__((target_clones("arch=x86-64-v3", "default")))
#define RUNRECON_WIDE_KERNEL \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#define RUNRECON_HAS_AVX512 (__builtin_cpu_supports("x86-64-v4") != 0)
#else
#define RUNRECON_KERNEL __attribute__((target_clones("avx2", "default")))
#endif

// glibc announces its vector functions only under -ffast-math, which would break NaN handling.
extern "C" {
__attribute__((simd("notinbranch"))) double log(double) noexcept;
__attribute__((simd("notinbranch"))) double exp(double) noexcept;
__attribute__((simd("notinbranch"))) double cos(double) noexcept;
}

#else
#define RUNRECON_KERNEL
#define RUNRECON_LANES 2
#endif

#ifndef RUNRECON_LANES
#define RUNRECON_LANES 4
#endif

#ifndef RUNRECON_WIDE_KERNEL
#define RUNRECON_WIDE_KERNEL RUNRECON_KERNEL
#define RUNRECON_HAS_AVX512 false
#endif

// A helper must be inlined to be compiled for its kernel's instruction set.
#define RUNRECON_INLINE __attribute__((always_inline)) inline

namespace runrecon {

/// The vectors of AVX2, or of SSE2 in a build with only plain kernels. Vectors that are wider than
/// the processor's go through memory at every step, and take several times as long.
inline constexpr std::ptrdiff_t kLanes = RUNRECON_LANES;
using Doubles = double __attribute__((vector_size(kLanes * sizeof(double))));
/// For a wide kernel, where RUNRECON_HAS_AVX512.
using EightDoubles = double __attribute__((vector_size(8 * sizeof(double))));

/// Doubles seen as vectors, at any address.
template <class Lanes>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Lanes lanes;
};
template <class Lanes = Doubles>
RUNRECON_INLINE Unaligned<Lanes>* vectors_at(double* first) {
  return reinterpret_cast<Unaligned<Lanes>*>(first);
}
template <class Lanes = Doubles>
RUNRECON_INLINE const Unaligned<Lanes>* vectors_at(const double* first) {
  return reinterpret_cast<const Unaligned<Lanes>*>(first);
}

RUNRECON_INLINE double sum_of_lanes(const Doubles& x) {
  double sum = x[0];
  for (std::ptrdiff_t i = 1; i < kLanes; ++i) sum += x[i];
  return sum;
}

}  // namespace runrecon
