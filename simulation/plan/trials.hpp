#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "scenarios/study.hpp"
#include "simulation/scoring/measures.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline plan {

/// Stands in a schedule for "as the study's own design has it".
inline constexpr int kAsNow = -1;

/// How a schedule did in the first replicates, each averaged over the study's scenarios.
struct Trial {
  std::vector<double> value;              ///< of the measure; missing where no year has an estimate
  std::vector<double> lost;               ///< the share of the scored years without an estimate
  std::vector<double> collapsed, failed;  ///< the share of the fits
  std::vector<std::vector<double>> limited;  ///< the value of each measure in the plan's `limits`
};

/// The scoring of a study's plan: its measure, over the planned years unless the study names
/// others.
Scoring plan_scoring(const Study& study);

/// Scores schedules on the same replicates, in memory, and keeps what it has found.
/// The study must have a plan, and outlive this object.
class PlanTrials {
 public:
  PlanTrials(const Study& study, int estimator);

  /// Brings each schedule up to this many replicates, in parallel on the current TBB arena.
  void run(const std::vector<Schedule>& schedules, int replicates);
  const Trial& operator[](const Schedule& schedule) const { return trials_.at(schedule); }

  /// The programme's data set for a schedule, with 1 where a count is planned.
  Dataset planned(const Schedule& schedule) const;
  /// The study's own design.
  const Schedule& as_now() const { return as_now_; }
  /// Why the first fit that failed did, or nothing.
  const std::string& first_failure() const { return first_failure_.second; }

  /// The first replicates' values, with plausible rivers as the independent units.
  Moments moments(const std::vector<double>& values, int replicates) const {
    return moments_of(std::span(values).first(replicates), rivers_);
  }
  /// By replicate, how much worse one schedule is than another.
  std::vector<double> behind(const Schedule& schedule, const Schedule& other, int replicates) const;
  /// Whether a schedule is not clearly worse than the best on average, or is within the margin.
  bool ties(const Schedule& schedule, const Schedule& best, int replicates) const;
  /// A plan's limit; missing for "current". Counts that fail to arrive leave goals unassessed
  /// whatever runs, so a limit on those is at least what every candidate together leaves.
  double bound(const Plan& plan, size_t limit) const;
  /// How far a schedule's mean is past one of a plan's limits, and the standard error of that.
  Estimate excess(const Plan& plan, const Schedule& schedule, size_t limit, int replicates) const;
  int rivers() const { return rivers_; }

  Measure measure() const { return measure_; }
  Measure limited(size_t limit) const { return limited_[limit]; }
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
  int estimator_;
  Measure measure_;
  std::vector<ScoringRules> rules_;  ///< by scenario
  std::vector<size_t> columns_;      ///< each candidate's series in the data
  Schedule as_now_ = Schedule(plan_.candidates.size(), kAsNow);
  std::vector<Measure> limited_;
  double least_unassessed_ = 0;
  int rivers_ = 0;
  mutable std::mutex failure_mutex_;
  mutable std::pair<int, std::string> first_failure_{kMaxReplicates + 1,
                                                     ""};  ///< with its replicate
  std::map<Schedule, Trial> trials_;
  double reconstructions_ = 0;
};

}  // namespace runrecon::inline plan
