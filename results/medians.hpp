#pragma once

#include <array>
#include <vector>

#include "results/store.hpp"
#include "support/statistics.hpp"

namespace runrecon {

/// The exact order statistics of one cell's scored fits.
struct CellMedians {
  Estimate nrmse;
  std::array<double, 4> nrmse_quantiles{};  ///< at 2.5, 25, 75 and 97.5%
  std::vector<Estimate> error;              ///< relative error, by year
  std::vector<Estimate> absolute_error;
};

/// Holds at most `most_values` errors at once (but always one whole year), and reads the cell
/// again for each group of years that fits.
CellMedians find_medians(const ResultReader& file, int cell, size_t most_values = 8'000'000);

}  // namespace runrecon
