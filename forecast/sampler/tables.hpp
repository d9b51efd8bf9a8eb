#pragma once

// What any model shows of its draws.

#include "forecast/sampler/chains.hpp"
#include "support/table.hpp"

namespace runrecon::inline sampler {

/// A posterior median and its 95% interval.
struct CredibleInterval {
  double median = kMissing;
  double lower = kMissing;
  double upper = kMissing;
};

CredibleInterval credible_interval(std::vector<double> draws);

/// The table `chains`.
Table chains_table(std::span<const NamedMixing> quantities, size_t draws,
                   const TransitionCounts& counts);

/// Gives a table that has a row for each draw the columns `chain` and `iteration`.
void number_draws(Table& draws);

}  // namespace runrecon::inline sampler
