#pragma once

#include "simulation/replicates.hpp"

namespace runrecon::inline simulation {

/// What one cell observes.
struct Monitoring {
  const Programme& programme;
  bool is_part_of_whole = false;            ///< of the programme that the replicate was made with
  std::function<void(Dataset&)> thin = {};  ///< may remove more
};

inline Monitoring monitoring_of(const Study& study, int design) {
  return {study.designs[design],
          design < std::ssize(study.is_part_of_widest) && study.is_part_of_widest[design]};
}

struct CellRiver {
  const Truth& truth;
  const Dataset& data;
  const Decisions& decisions;
};

/// Where a cell's truth and data may be kept. Using one again saves allocating.
struct CellRoom : ManagedRiver {
  /// The whole programme and the scenario whose columns the data have, names and all.
  std::pair<const Programme*, int> columns;
};

/// One replicate of one scenario, in an open loop or a closed one. Threads may share it.
class Replicate {
 public:
  /// The cells that monitor a part of `whole` share one sample.
  Replicate(const Study& study, int scenario, int number, const Programme& whole);
  Replicate(const Study& study, int scenario, int number)
      : Replicate(study, scenario, number, study.designs[study.widest_design]) {}

  /// Whether each estimator steers a river of its own. Otherwise they all get the same.
  bool is_steered() const { return draw_.scenario.management.from > 0; }

  /// Stands for the estimator where the manager knows the true run.
  static constexpr int kKnowsTruth = -1;
  /// A cell's truth and data, which may be kept in `room`.
  /// A closed loop fits with `fitter`, if given, which then has each year's layout for the next.
  CellRiver cell(const Monitoring& monitoring, int estimator, CellRoom& room,
                 Fitter* fitter = nullptr) const;

 private:
  void copy_whole(CellRoom& room) const;

  const Study& study_;
  int scenario_;
  const RiverModel& river_;
  RiverDraw draw_;
  Truth truth_;  // of an open loop
  Dataset whole_;
  const Programme& whole_programme_;
  Decisions none_ = Decisions(draw_.last_year - draw_.record.data.years[0] + 1);
};

/// Each scored year's estimate from the data up to that year. It is missing where that fit failed.
struct FirstPublished {
  std::vector<double> run, log_run_se, status;
};
/// `last` is the fit to all of the data.
FirstPublished first_published(const Study& study, Fitter& fitter, const Dataset& data,
                               const Fit& last, std::span<const char> scored, int replicate);

/// A fitter that remembers enough schedules for the study.
Fitter fitter_for(const Study& study, int estimator);

}  // namespace runrecon::inline simulation
