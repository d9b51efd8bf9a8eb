#pragma once

// What a study found, before it is put into words.

#include "results/report/pages.hpp"
#include "simulation/scoring/contrast.hpp"

namespace runrecon::inline report {

/// One row of the table `contrasts`.
struct Effect {
  const Table* table;
  size_t row;
  Measure measure;
  std::string where;  ///< the other axes' levels, or nothing if they have one each
  bool on_plausible_rivers;

  double number(std::string_view column) const { return table->number(column, row); }
  bool has(Verdict verdict) const { return table->text("verdict", row) == name_of(verdict); }
  /// Whether a few wild replicates make the mean difference far from the usual one.
  bool is_dominated() const;
  /// 1 for a clear loss, -1 for a clear gain, and otherwise 0.
  int side() const;
  double size() const {
    return std::abs(number(is_dominated() ? "trimmed_difference" : "difference"));
  }
};

/// What one scenario, design or estimator does to the study's measure, against its baseline.
struct Finding {
  Axis axis;
  const Level* level;
  // Each with the largest first.
  std::vector<Effect> losses, gains;
  std::vector<Effect> unsettled;   ///< neither, and with every year estimated
  std::vector<Effect> lost_years;  ///< with the most first
  /// Where it is not a loss, the largest loss on each other measure. The goal's come first.
  std::vector<Effect> prices;

  bool flips() const { return !losses.empty() && !gains.empty(); }
};

std::vector<Finding> findings_of(const FinishedStudy& study, Axis axis);

/// The same cell's effect on another measure, which the study must have.
Effect beside(const FinishedStudy& study, Effect effect, Measure other);

/// Whether the measure is about meeting the goal, or about knowing that it was met.
bool is_of_goal(Measure measure);

/// Whether a cell missed the goal so seldom that the share reported as met means nothing.
bool seldom_missed(const FinishedStudy& study, size_t cell);

}  // namespace runrecon::inline report
