#pragma once

#include <memory>
#include <string>
#include <vector>

#include "estimators/model.hpp"
#include "operating_model/river_model.hpp"
#include "operating_model/sampling.hpp"
#include "scenarios/outline.hpp"
#include "scenarios/plan.hpp"
#include "support/note.hpp"

namespace runrecon {

inline constexpr int kMaxReplicates = 10'000'000;
inline constexpr int kMaxCells = 2000;
inline constexpr int kMaxStocks = 10'000;

using FittedRiver = RiverModel;

/// A simulation study, checked and ready to run. The vectors follow `outline.levels`.
struct Study {
  Outline outline;
  Record record;
  std::vector<Scenario> scenarios;
  std::vector<Programme> designs;
  std::vector<Model> estimators;
  Notes notes;  ///< what the user should know before trusting the results
  /// By scenario: a river that is fitted to the template, or null for that of the stocks.
  std::vector<std::shared_ptr<const FittedRiver>> fitted_rivers;
  std::optional<Plan> plan;
  /// The design with the most counts, and by design whether it is a part of that one. Those that
  /// are can share one sample.
  int widest_design = 0;
  std::vector<bool> is_part_of_widest;

  /// Replicates count from 1.
  Random random(int replicate) const { return {outline.seed, replicate}; }
  const RiverModel& river(int scenario) const;
  RiverDraw draw(int scenario, int replicate) const {
    return {record, scenarios[scenario], outline.years.back(), random(replicate), replicate};
  }
  Truth truth(int scenario, int replicate) const {
    return river(scenario).truth(draw(scenario, replicate));
  }
  /// What arrives of all that a programme plans, before its random losses.
  Dataset sample(int scenario, const Programme& programme, const Truth& truth, int replicate) const;
  Dataset data(int scenario, int design, const Truth& truth, int replicate) const;
};

/// Reads a bundled study or a study file, with "KEY=VALUE" changes laid over it.
/// Throws InputError.
///
///   const Study study = load_study("panel", {"replicates=500"});
Study load_study(const std::string& name_or_path, const std::vector<std::string>& changes = {});
Study parse_study(const Source& source, const std::vector<std::string>& changes = {});

/// The same study with other replicates, and other plausible rivers. Its outline still lists the
/// first.
Study with_seed(Study study, int seed);

/// Fits a model to real data, to give the operating model its harvest rates and sizes.
Record make_record(Dataset data, const Model& model);

}  // namespace runrecon
