#include "operating_model/random.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "support/log_exp.hpp"

namespace runrecon {
namespace {

// Numbers are made in whole blocks, so each takes the same path through the vector functions
// wherever a request starts and ends.
constexpr int kCounters = 4;
constexpr int kBlock = 4 * kCounters;
constexpr int kPairs = kBlock / 2;
/// Keeps indices positive for burn-in years before year 0.
constexpr int kIndexOffset = 1 << 20;

using Block = std::array<double, kBlock>;

RUNRECON_INLINE philox4x32_ctr_t philox_words(std::uint32_t index, Noise source, std::uint64_t unit,
                                              std::uint32_t seed, std::uint32_t replicate) {
  const philox4x32_ctr_t counter{{index, static_cast<std::uint32_t>(source),
                                  static_cast<std::uint32_t>(unit),
                                  static_cast<std::uint32_t>(unit >> 32U)}};
  return philox4x32_R(10, counter, {{seed, replicate}});
}

RUNRECON_INLINE double to_uniform(std::int32_t bits) { return (bits + 0.5) * 0x1p-32 + 0.5; }

RUNRECON_INLINE void uniform_block(std::uint32_t first_counter, Noise source, std::uint64_t unit,
                                   std::uint32_t seed, std::uint32_t replicate, Block& out) {
  std::array<std::int32_t, kBlock> bits;
#pragma GCC unroll 4
  for (std::uint32_t c = 0; c < kCounters; ++c) {
    const philox4x32_ctr_t words = philox_words(first_counter + c, source, unit, seed, replicate);
    for (int w = 0; w < 4; ++w) bits[4 * c + w] = static_cast<std::int32_t>(words.v[w]);
  }
#pragma omp simd
  for (int i = 0; i < kBlock; ++i) out[i] = to_uniform(bits[i]);
}

/// The Box-Muller transform. The sine is a shifted cosine, because a pair becomes scalar sincos.
RUNRECON_INLINE void to_normal(Block& values) {
  constexpr double kPi = std::numbers::pi;
#pragma omp simd
  for (int i = 0; i < kPairs; ++i) {
    const double radius = std::sqrt(-2 * river_log(values[i]));
    const double angle = 2 * kPi * values[kPairs + i];
    values[i] = radius * river_cos(angle);
    values[kPairs + i] = radius * river_cos(angle - kPi / 2);
  }
}

}  // namespace

void Random::fill(Noise source, std::uint64_t unit, int first, std::span<double> out,
                  bool normal) const {
  Block block{};
  for (std::uint32_t index = first + kIndexOffset; !out.empty();) {
    kernel([=, this, &block] {
      uniform_block(index / kBlock * kCounters, source, unit, seed_, replicate_, block);
    });
    if (normal) kernel([&] { to_normal(block); });
    const size_t count = std::min<size_t>(kBlock - index % kBlock, out.size());
    std::copy_n(block.begin() + index % kBlock, count, out.begin());
    out = out.subspan(count);
    index += count;
  }
}

double Random::uniform(Noise source, std::uint64_t unit) const {
  return to_uniform(static_cast<std::int32_t>(
      philox_words(kIndexOffset / 4, source, unit, seed_, replicate_).v[0]));
}

void Random::normals(Noise source, std::uint64_t unit, int first, std::span<double> out) const {
  fill(source, unit, first, out, true);
}

void Random::uniforms(Noise source, std::uint64_t unit, int first, std::span<double> out) const {
  fill(source, unit, first, out, false);
}

}  // namespace runrecon
