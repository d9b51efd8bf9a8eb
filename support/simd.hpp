#pragma once

// For the few source files that hold tuned kernels; not part of the library's interface.

#include <cmath>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)

// A kernel is compiled for plain x86-64 and for AVX2, and the loader picks one for the processor.
#if __GNUC__ >= 12
#define RUNRECON_KERNEL __attribute__((target_clones("arch=x86-64-v3", "default")))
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
#endif

// A helper must be inlined to be compiled for its kernel's instruction set.
#define RUNRECON_INLINE __attribute__((always_inline)) inline
