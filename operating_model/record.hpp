#pragma once

#include <vector>

#include "datasets/dataset.hpp"

namespace runrecon {

/// The real river that a study imitates: its data, and what a fit to them says.
struct Record {
  Dataset data;  ///< consecutive years
  double mean_run = 0;
  std::vector<double> harvest_rate;  ///< by year: harvest over fitted run

  // By series of `data`; missing where the fit does not tell.
  std::vector<double> counted_share;  ///< 1 / k
  std::vector<double> residual_sd;    ///< of ln count
};

}  // namespace runrecon
