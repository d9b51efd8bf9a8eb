#pragma once

#include <map>

#include "simulation/measures.hpp"
#include "simulation/results.hpp"
#include "support/statistics.hpp"

namespace runrecon {

/// How the forecasts made from each fit's runs did against the next true run, by replicate.
struct ForecastScores {
  std::vector<double> error;
  std::vector<double> covered;
};

/// One year's relative errors, over the scored fits that have an estimate of it.
struct YearErrors {
  Moments error;
  Moments covered;
  Estimate median;
  Estimate median_absolute;
};

/// Every replicate of one cell, scored. A fit that is not scored is missing in every measure.
struct CellScores {
  std::vector<Scores> by_replicate;
  std::map<int, int> statuses;  ///< how many fits have each
  ForecastScores prior_year;
  ForecastScores p_star;
  std::vector<YearErrors> by_year;

  std::vector<double> values(Measure measure) const;
};

/// Scores a cell in parallel. It holds at most `most_values` yearly errors at once (but always one
/// whole year), and reads the cell again for each group of years that fits.
CellScores score_cell(const ResultSource& results, int cell, size_t most_values = 4'500'000);

/// The scores of two cells, each on only the replicates and years that the other has too.
/// `scores` are their own, and are changed where the two differ in those.
void keep_shared_years(const ResultSource& results, const std::array<int, 2>& cells,
                       std::array<std::vector<Scores>, 2>& scores);

}  // namespace runrecon
