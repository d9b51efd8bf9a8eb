#pragma once

#include <map>
#include <vector>

#include "scenarios/study.hpp"
#include "simulation/measures.hpp"

namespace runrecon {

/// Stands in a schedule for "as the study's own design has it".
inline constexpr int kAsNow = -1;

/// How a schedule did in the first replicates, each averaged over the study's scenarios.
struct Trial {
  std::vector<double> value;  ///< of the measure; missing where no year has an estimate
  std::vector<double> lost;   ///< the share of the scored years without an estimate
};

/// The scoring of a study's plan: its measure, over the planned years unless the study names
/// others.
Scoring plan_scoring(const Study& study);

/// Scores schedules on the same replicates, in memory, and keeps what it has found.
/// The study must have a plan, and outlive this object.
class PlanTrials {
 public:
  explicit PlanTrials(const Study& study);

  /// Brings each schedule up to this many replicates, in parallel on the current TBB arena.
  void run(const std::vector<Schedule>& schedules, int replicates);
  const Trial& operator[](const Schedule& schedule) const { return trials_.at(schedule); }

  Measure measure() const { return measure_; }
  size_t schedules() const { return trials_.size(); }
  /// One for each schedule, replicate and scenario.
  double reconstructions() const { return reconstructions_; }

 private:
  struct Task {
    const Schedule* schedule;
    Trial* trial;
    int done;  ///< the replicates that it already has
  };

  void thin(Dataset& data, const Schedule& schedule) const;
  void run_scenario(const std::vector<Task>& tasks, int scenario, int first, int last) const;

  const Study& study_;
  const Plan& plan_;
  const Programme& everything_;
  Measure measure_;
  std::vector<ScoringRules> rules_;  ///< by scenario
  std::vector<size_t> columns_;      ///< each candidate's series in the data
  std::map<Schedule, Trial> trials_;
  double reconstructions_ = 0;
};

}  // namespace runrecon
