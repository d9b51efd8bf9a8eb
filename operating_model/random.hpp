#pragma once

#include <cstdint>
#include <span>

namespace runrecon {

/// The independent sources of chance. The numbers key the generator and never change.
enum class Noise : std::uint32_t {
  productivity = 1,
  capacity = 2,
  shared_process = 3,
  stock_process = 4,
  shared_regime = 5,
  stock_regime = 6,
  regime_following = 7,
  observation = 8,
  catchability_by_year = 9,
  catchability_by_week = 10,
  harvest_report = 11,
  project_loss = 12,
  count_loss = 13,
  project_keeping = 14,
  aerial_year = 15,
  heavy_tail = 16,
  bad_year = 17,
  bad_year_loss = 18,
  weir_miss = 19,
  implementation = 20,
  inseason_index = 21,
  fitted_normal = 22,
  fitted_uniform = 23,
  posterior = 24,
  future_run = 25,
  drift = 26,
  delivery = 27,
  brood = 28,
  maturity_drift = 29,
  maturity = 30,
  chain_start = 40,
  chain_momentum = 41,
  chain_choice = 42,
  age_sample = 43,
};

/// The random numbers of one replicate. Each is a pure function (Philox) of the seed, replicate,
/// noise source, unit and index, so no setting, thread or order of calls can disturb another draw.
/// A unit is a year or a hashed name; an index is a stock or a calendar year.
class Random {
 public:
  Random(int seed, int replicate) : seed_(seed), replicate_(replicate) {}

  /// Standard normal numbers for the indices from `first` on.
  void normals(Noise source, std::uint64_t unit, int first, std::span<double> out) const;
  /// Uniform numbers in (0, 1) for the indices from `first` on.
  void uniforms(Noise source, std::uint64_t unit, int first, std::span<double> out) const;
  /// The one of those at index 0.
  double uniform(Noise source, std::uint64_t unit) const;

 private:
  void fill(Noise source, std::uint64_t unit, int first, std::span<double> out, bool normal) const;

  std::uint32_t seed_;
  std::uint32_t replicate_;
};

}  // namespace runrecon
