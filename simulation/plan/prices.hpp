#pragma once

#include <map>
#include <set>
#include <vector>

#include "scenarios/plan.hpp"

namespace runrecon::inline plan {

/// One candidate takes another of its options: an interval, or 0 for not running.
struct Change {
  size_t candidate = 0;
  int option = 0;

  Schedule made_in(Schedule schedule) const {
    schedule[candidate] = option;
    return schedule;
  }
};

/// What each candidate's options add to the loss, as if they simply added up. That is only a guess
/// at which schedules are worth a trial. The plan must outlive this object.
class Prices {
 public:
  explicit Prices(const Plan& plan);

  /// Every change that a schedule allows.
  std::vector<Change> changes_of(const Schedule& schedule) const;
  size_t changes() const { return options_.size() - effects_.size(); }
  /// Records the loss that a change was found to add to a schedule.
  void set(const Schedule& schedule, const Change& change, double loss);

  /// What a change adds to a schedule's cost, and to its loss.
  double cost(const Schedule& schedule, const Change& change) const;
  double loss(const Schedule& schedule, const Change& change) const;
  double promised_loss(const Schedule& schedule) const;

  /// This many of the changes: those that give most for their cost, or lose least for their saving.
  /// Savings and purchases of each size take turns, so that many cheap ones hide no dear one.
  std::vector<Change> most_promising(const Schedule& schedule, const std::vector<Change>& changes,
                                     size_t count) const;

  /// Gives up what is worth least for its cost until the budget is met, and then spends what is
  /// left on what is worth most. The candidates in `held` stay as they are.
  Schedule fitted_to_budget(Schedule schedule, double budget,
                            const std::set<size_t>& held = {}) const;

 private:
  template <class Rate>
  bool change_best(Schedule& schedule, const std::set<size_t>& held, Rate rate) const;

  const Plan& plan_;
  std::vector<Change> options_;                 ///< of every candidate
  std::vector<std::map<int, double>> effects_;  ///< by candidate and option
};

}  // namespace runrecon::inline plan
