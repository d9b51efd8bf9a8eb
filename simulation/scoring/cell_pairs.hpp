#pragma once

#include <functional>

#include "simulation/scoring/cell_scores.hpp"
#include "simulation/scoring/contrast.hpp"
#include "support/table.hpp"

namespace runrecon::inline scoring {

/// A cell against the cell that differs from it along one axis and is its baseline there.
struct Comparison {
  Axis axis = kEstimator;
  int cell = 0;
  int baseline = 0;
  YearBalance years;
  YearBalance intervals;
  std::array<Contrast, kMeasures> contrasts;     ///< on the years that both have
  std::array<double, kMeasures> shared_years{};  ///< the mean number behind each

  bool collapses = false;  ///< whether most of its fits collapsed
  bool baseline_collapses = false;

  /// The verdict on a measure, with the years that either side lacks taken into account.
  Verdict verdict(Measure measure) const;
};

/// Every comparison of a study: between estimators, then designs, then scenarios.
std::vector<Comparison> compare_cells(const ResultSource& results, const Scoring& scoring,
                                      const std::function<ReplicateScores(int cell)>& scores_of);

Table contrasts_table(const ResultSource& results, const std::vector<Comparison>& comparisons);

/// The designs that are their baseline less one project, by what that loss costs. No rows if there
/// are fewer than two, or if the ranking would rest mostly on collapsed fits.
Table ranking_table(const Outline& outline, const std::vector<Comparison>& comparisons,
                    Measure measure);

}  // namespace runrecon::inline scoring
