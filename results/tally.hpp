#pragma once

#include <array>
#include <map>
#include <vector>

#include "results/contrast.hpp"
#include "results/measures.hpp"
#include "results/summary.hpp"

namespace runrecon {

/// How the forecasts made from a fit's runs did against the next true run.
struct ForecastTally {
  Moments error;
  Moments absolute_error;
  Moments coverage;
};

struct CellTally {
  std::map<int, int> statuses;
  int used = 0;
  Moments years;
  std::array<Moments, kMeasures> measures;
  std::vector<Moments> error_by_year;
  std::vector<Moments> coverage_by_year;
  ForecastTally prior_year;
  ForecastTally p_star;
};

/// The running sums behind a study's summaries. Its memory does not grow with the replicates.
class Tally {
 public:
  explicit Tally(const Outline& outline);

  void add(const Results& slice);

  const std::vector<CellTally>& cells() const { return cells_; }
  /// In the order of `comparisons(outline)`.
  const std::vector<std::array<PairedDifference, kMeasures>>& contrasts() const {
    return contrasts_;
  }

 private:
  Outcome outcome(const Results& slice, int cell, size_t row) const;
  std::span<const double> covered(int cell, size_t row) const;
  void add_cell(const Results& slice, int cell);
  void add_comparison(const Results& slice, size_t index);
  Scores score_shared_years(const Results& slice, int cell, int other, size_t row) const;

  const Outline& outline_;
  size_t years_;
  std::vector<Comparison> comparisons_;
  std::vector<CellTally> cells_;
  std::vector<std::array<PairedDifference, kMeasures>> contrasts_;
  // For the current slice, by cell.
  std::vector<std::vector<std::optional<Scores>>> scores_;
  std::vector<std::vector<double>> covered_;
};

}  // namespace runrecon
