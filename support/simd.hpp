#pragma once

// For the few source files that hold tuned kernels; not part of the library's interface.

// In a unity build, other files would get the vector log and exp below, and a kernel would take in
// their functions and fuse their multiplications. Either would change the last digits of a river.
#ifdef RUNRECON_UNITED
#error "A file with kernels is compiled apart. Run cmake again, or see runrecon_unite."
#endif

#include <cmath>
#include <cstddef>
#include <type_traits>

#if defined(__x86_64__) && !defined(__clang__)
#define RUNRECON_PICKS_INSTRUCTIONS
#endif

#if defined(RUNRECON_PICKS_INSTRUCTIONS) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
// glibc announces its vector functions only under -ffast-math, which would break NaN handling.
extern "C" {
__attribute__((simd("notinbranch"))) double log(double) noexcept;
__attribute__((simd("notinbranch"))) double exp(double) noexcept;
__attribute__((simd("notinbranch"))) double cos(double) noexcept;
}
#endif

// A helper must be inlined to be compiled for its kernel's instruction set.
#define RUNRECON_INLINE __attribute__((always_inline)) inline

namespace runrecon::inline support {

/// The vectors of a processor that holds `Count` doubles in one. Vectors that are wider than the
/// processor's go through memory at every step, and take several times as long.
template <std::ptrdiff_t Count>
struct Vectors {
  static constexpr std::ptrdiff_t kWidest = Count;
  using Widest [[gnu::vector_size(kWidest * sizeof(double))]] = double;
  /// For short rows, which would leave most of a wider vector empty.
  static constexpr std::ptrdiff_t kLanes = Count < 4 ? Count : 4;
  using Doubles [[gnu::vector_size(kLanes * sizeof(double))]] = double;
};

namespace simd {

/// Not RUNRECON_INLINE, through which `flatten` would miss a large body.
template <std::ptrdiff_t Count, class Body>
auto call(Body body) {
  if constexpr (std::is_invocable_v<Body>) {
    return body();
  } else {
    return body(Vectors<Count>());
  }
}

template <class Body>
[[gnu::flatten, gnu::noinline]] auto plainly(const Body& body) {
  return call<2>(body);
}

// GCC's own `target_clones` needs a loader that Windows lacks.
#if defined(RUNRECON_PICKS_INSTRUCTIONS) && __GNUC__ >= 12
#define RUNRECON_AVX2 "arch=x86-64-v3"
inline bool has_avx2() { return __builtin_cpu_supports("x86-64-v3") != 0; }
inline bool has_avx512() { return __builtin_cpu_supports("x86-64-v4") != 0; }

#define RUNRECON_PICKS_AVX512
template <class Body>
[[gnu::flatten, gnu::noinline, gnu::target("arch=x86-64-v4")]] auto with_avx512(const Body& body) {
  return call<8>(body);
}
#elif defined(RUNRECON_PICKS_INSTRUCTIONS)
#define RUNRECON_AVX2 "avx2"
inline bool has_avx2() { return __builtin_cpu_supports("avx2") != 0; }
#endif

#ifdef RUNRECON_PICKS_INSTRUCTIONS
template <class Body>
[[gnu::flatten, gnu::noinline, gnu::target(RUNRECON_AVX2)]] auto with_avx2(const Body& body) {
  return call<4>(body);
}
#endif

}  // namespace simd

/// Runs `body`, with all that can be inlined into it, compiled for AVX2 if the processor has that.
/// It may take the processor's `Vectors` as its argument.
template <class Body>
auto kernel(const Body& body) {
#ifdef RUNRECON_PICKS_INSTRUCTIONS
  if (simd::has_avx2()) return simd::with_avx2(body);
#endif
  return simd::plainly(body);
}

/// The same, with AVX-512 too. The simulator's log, exp and cos are not wide: their last digits
/// would differ, and a seed must keep giving the same river.
template <class Body>
auto wide_kernel(const Body& body) {
#ifdef RUNRECON_PICKS_AVX512
  if (simd::has_avx512()) return simd::with_avx512(body);
#endif
  return kernel(body);
}

/// Doubles seen as vectors, at any address.
template <class Lanes>
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Lanes lanes;
};
template <class Lanes>
RUNRECON_INLINE Unaligned<Lanes>* vectors_at(double* first) {
  return reinterpret_cast<Unaligned<Lanes>*>(first);
}
template <class Lanes>
RUNRECON_INLINE const Unaligned<Lanes>* vectors_at(const double* first) {
  return reinterpret_cast<const Unaligned<Lanes>*>(first);
}

template <class Lanes>
RUNRECON_INLINE double sum_of_lanes(const Lanes& x) {
  double sum = x[0];
  for (size_t i = 1; i < sizeof(Lanes) / sizeof(double); ++i) sum += x[i];
  return sum;
}

}  // namespace runrecon::inline support
