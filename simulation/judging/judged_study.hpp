#pragma once

// A study's summary tables are what a result file stores. This is the one place that turns them
// back into typed rows, by the keys of their levels and measures.

#include "scenarios/outline.hpp"
#include "simulation/judging/scorecard.hpp"
#include "simulation/scoring/cell_table.hpp"

namespace runrecon::inline judging {

/// One row of `overall`.
struct CellTotals {
  std::array<Estimate, kMeasures> mean;
  double fits, converged, used, collapsed;
  double yearly_failed, yearly_collapsed;  ///< among the fits that give first-published estimates
  double missed_years;                     ///< scored years that were truly below the goal
  double median_nrmse;
  std::vector<std::string> wild_replicates;
};

/// A cell against its baseline along one axis, on every measure of the study.
struct CellPair {
  Axis axis;
  StudyCell cell;
  std::vector<Finding> findings;

  const Finding& operator[](Measure measure) const;
};

struct JudgedStudy {
  const Outline& outline;
  Measure measure;                ///< the main one
  std::vector<CellTotals> cells;  ///< by `Outline::index_of`
  std::vector<CellPair> pairs;
  /// The designs that lose one project each, the most missed first, in the first setting that ranks
  /// them.
  std::vector<StudyCell> ranking;
};

JudgedStudy judge_study(const Outline& outline, const Document& summary, Measure measure);

/// A level's label. Without one, a design that a sweep made by dropping a project is named after
/// it.
Name name_of(const Outline& outline, Axis axis, int level);

/// A cell's levels on the axes that have more than one, but for `except`.
std::vector<Name> setting_of(const Outline& outline, const StudyCell& cell, Axis except);

/// The study's main question first. Another axis follows only if it has a loss or a price to show.
std::vector<Scorecard> scorecards_of(const JudgedStudy& study);

}  // namespace runrecon::inline judging
