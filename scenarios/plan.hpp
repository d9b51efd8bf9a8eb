#pragma once

#include <optional>
#include <string>
#include <vector>

#include "operating_model/programme.hpp"
#include "scenarios/outline.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

/// A project or an estimate that a monitoring plan may run.
struct Candidate {
  std::string name;
  std::string label;
  double cost = 0;                ///< of a year in which it runs
  std::vector<int> intervals{1};  ///< it may run every this many years
  bool required = false;
  bool runs_now = false;  ///< whether the study's design has it in some planned year
  Setting addition;       ///< its own keys under a design's `add`, such as `cv`
};

/// For each candidate, the years between its runs, or 0 if it does not run.
using Schedule = std::vector<int>;

/// A study's table `plan`: which monitoring to choose from, and for how much.
struct Plan {
  int from = 0;
  int last_year = 0;
  std::vector<double> budgets;  ///< ascending
  std::string measure = "mean_error";
  /// The largest share of the planned years that a plan may leave without an estimate.
  double max_years_lost = 0.001;
  int replicates = 2000;
  std::vector<Candidate> candidates;
  int design = 0;  ///< the study's design that runs until `from`, and holds what is no candidate
  int estimator = 0;
  Setting design_table;
  /// That design with every candidate in every planned year. Each plan is a part of it.
  std::optional<Programme> everything;
  /// By measure: the most that a plan may have, or for harvest the least. A missing value stands
  /// for what the study's own design has.
  std::vector<std::pair<std::string, double>> limits;
  /// A plan must run `count` of these candidates.
  struct Quota {
    int count = 1;
    std::vector<size_t> among;
  };
  std::vector<Quota> at_least;
  int rivers = 0;  ///< plausible rivers for the search, in place of each scenario's own number

  /// How many more projects a schedule needs to meet `at_least`.
  int shortfall(const Schedule& schedule) const;

  /// The mean yearly cost of running a candidate every `interval` years.
  double cost_of(size_t candidate, int interval) const;
  double cost_of(const Schedule& schedule) const;
  /// The table of a study's design that runs this schedule.
  Setting table_for(const Schedule& schedule) const;
  /// "w.kog In.river/3", for a weir every year and a run estimate every third.
  std::string describe(const Schedule& schedule) const;
};

/// Reads the keys of `plan`, given the design that the study follows until then, and its table.
/// It leaves `everything` to the caller. Throws InputError.
void read_plan(SettingsReader& reader, const Record& record, const Design& design, Plan& plan);

/// The design in which every candidate runs in every planned year.
Design design_of_everything(const Plan& plan);

}  // namespace runrecon
