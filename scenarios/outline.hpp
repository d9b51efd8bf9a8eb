#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "datasets/dataset.hpp"
#include "support/note.hpp"
#include "support/table.hpp"

namespace runrecon {

/// A study crosses these three.
enum Axis { kScenario, kDesign, kEstimator, kAxes };

/// As the columns of the summaries are named. The tables of a study file add an "s".
inline constexpr std::array<const char*, kAxes> kAxisNames{"scenario", "design", "estimator"};

/// One scenario, design or estimator.
struct Level {
  std::string name;
  int compare_with = 0;  ///< the level of the same axis that it is contrasted with; itself for none
  /// For a level made by a sweep: the table it came from, the keys swept and their values.
  std::string sweep;
  std::string sweep_key;
  std::string sweep_value;
  /// For a design that is its baseline less one project: that project.
  std::string dropped_project;
  std::string dropped_label;  ///< that project's name in reports
  /// For an estimator whose intervals are normal in ln escapement, and not in ln run.
  bool intervals_on_escapement = false;
  /// Its name for people, or empty. Tables for programs keep to `name`.
  std::string label;
};

/// How a study's fits are judged. Stored results can be judged again under other settings.
struct Scoring {
  std::string years;              ///< as `parse_years` reads them; empty for all
  std::string rank_by = "nrmse";  ///< the measure of the ranking and the headline
  /// Two means that surely differ by less than these are equivalent.
  double error_margin = 0.01;  ///< as a share of the baseline's
  double share_margin = 0.005;
  /// Each year is scored by a fit to the data up to that year, and not by the final fit.
  bool first_published = false;

  bool operator==(const Scoring&) const = default;
};

/// One combination of scenario, design and estimator.
using StudyCell = std::array<int, kAxes>;

/// What a study's results are arranged by. A result file stores this, so it can be summarised
/// without the study's data or model files.
struct Outline {
  std::string name;
  std::string description;
  int seed = 1;
  int replicates = 100;
  std::vector<int> years;
  std::array<std::vector<Level>, kAxes> levels;
  std::vector<std::vector<double>> projects;  ///< [design][year]: the mean number that run
  std::optional<EscapementGoal> goal;
  bool score_forecasts = false;
  /// The study as TOML with every default filled in and every sweep and model file expanded.
  std::string resolved;
  /// A hash of the template's data.
  std::string data_digest;
  Scoring scoring;
  /// What the reader of the results should know before trusting them.
  Notes notes;

  /// A model or a script that shapes the results, but whose content the resolved study lacks.
  struct Input {
    std::string key;
    std::string name;
    std::string fingerprint;
  };
  std::vector<Input> inputs;  ///< none in files of the first release

  bool score_goals = false;
  /// The first year that any scenario manages, or 0. In a managed study each cell has its own
  /// truth.
  int managed_from = 0;
  /// By scenario, in a managed study: the least that meets the goal, and subsistence need.
  std::vector<double> least_escapement;
  std::vector<double> least_harvest;

  /// Whether each scored year has its first-published estimate too.
  bool has_first_runs = false;
  /// By scenario, or none: its plausible rivers, a row for each. Replicates take them in turn.
  std::vector<Table> rivers;
  /// [scenario × designs + design][year]: the expected share of the tributary goals that have no
  /// count. It is empty if no project has a goal.
  std::vector<std::vector<double>> goals_unassessed;

  /// The number of a scenario's plausible rivers, or 0 for another kind.
  int rivers_of(int scenario) const {
    return scenario < std::ssize(rivers) ? static_cast<int>(rivers[scenario].rows()) : 0;
  }
  bool has_plausible_rivers() const {
    return std::any_of(rivers.begin(), rivers.end(),
                       [](const Table& one) { return one.rows() > 0; });
  }
  int count(Axis axis) const { return static_cast<int>(levels[axis].size()); }
  int cells() const { return count(kScenario) * count(kDesign) * count(kEstimator); }
  /// Cells are numbered with the estimator changing fastest.
  int index_of(const StudyCell& cell) const {
    return (cell[kScenario] * count(kDesign) + cell[kDesign]) * count(kEstimator) +
           cell[kEstimator];
  }
  StudyCell cell(int index) const {
    return {index / count(kEstimator) / count(kDesign), index / count(kEstimator) % count(kDesign),
            index % count(kEstimator)};
  }
  const std::string& name_of(int cell_index, Axis axis) const {
    return levels[axis][cell(cell_index)[axis]].name;
  }
};

}  // namespace runrecon
