#pragma once

#include <map>

#include "simulation/results.hpp"
#include "simulation/scoring/measures.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline scoring {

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

/// The scores of every replicate of one cell. A fit that failed has no years.
struct ReplicateScores {
  std::array<std::vector<double>, kMeasures> values;  ///< empty for a measure that the study lacks
  std::vector<short> years;
  std::vector<short> intervals;
  std::vector<short> missed;

  int rivers;  ///< the independent units, or 0 if the replicates are
  bool is_mostly_collapsed = false;

  ReplicateScores(const Outline& outline, int scenario, size_t replicates);
  /// Values whose mean and standard error are the measure's. For a pooled share R = Σa / Σb, these
  /// are R + (a − R b) / mean b.
  std::vector<double> by_replicate(Measure measure) const;
  Moments moments(Measure measure) const { return moments_of(by_replicate(measure), rivers); }
  void set(size_t replicate, const Scores& scores);
};

struct CellScores {
  ReplicateScores replicates;
  std::map<int, int> statuses;  ///< how many fits have each
  Moments years;                ///< with an estimate, over the scored fits
  ForecastScores prior_year;
  ForecastScores p_star;
  std::vector<YearErrors> by_year;
  // Of the fits that give the first-published estimates.
  double yearly_failed = 0;
  double yearly_collapsed = 0;
};

inline constexpr size_t kMostYearlyErrors = 4'500'000;

/// Scores a cell in parallel. It holds at most `most_values` yearly errors at once (but always one
/// whole year), and reads the cell again for each group of years that fits. With 0 it leaves out
/// `by_year`.
CellScores score_cell(const ResultSource& results, const Scoring& scoring, int cell,
                      size_t most_values = kMostYearlyErrors);

/// In a managed study, the scores of the manager who knows the true run.
ReplicateScores score_yardstick(const ResultSource& results, const Scoring& scoring, int scenario);

/// Scores two cells again on only the years that both have, in the replicates where that matters.
void keep_shared_years(const ResultSource& results, const Scoring& scoring,
                       const std::array<int, 2>& cells, std::array<ReplicateScores, 2>& scores);

}  // namespace runrecon::inline scoring
