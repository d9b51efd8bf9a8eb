#pragma once

// What the life-cycle model is fitted to, and how a table of ages becomes that.

#include <string>
#include <vector>

#include "estimators/fit.hpp"
#include "forecast/brood.hpp"
#include "forecast/spawner_recruit.hpp"
#include "support/note.hpp"
#include "support/numbers.hpp"

namespace runrecon {

/// Observations in consecutive calendar years. Any escapement or harvest may be missing.
struct LifeCycleData {
  std::string source;
  int first_year = 0;
  std::vector<double> escapement;
  std::vector<double> escapement_cv;
  std::vector<double> harvest;
  std::vector<double> harvest_cv;
  std::vector<int> ages;           ///< years from spawning to return, youngest first
  std::vector<double> age_shares;  ///< of the run, [year * ages + age]
  std::vector<double> age_sample;  ///< the effective number of fish aged; 0 in a year without any
  /// Of the errors in ln escapement, [year * years + year]; empty if they are independent.
  std::vector<double> escapement_correlation;
  std::vector<std::string> assumed;  ///< the errors that nobody gave, as "a harvest CV of 0.05"
  Notes notes;
  RickerFit least_squares;  ///< as `escapement_goal` fits the table, if it can

  int years() const { return static_cast<int>(escapement.size()); }
};

/// How well the record was observed, in the years that do not say. Those left missing are taken as
/// 0.15, 0.05 and 100, and named in LifeCycleData::assumed.
struct ObservationErrors {
  double escapement_cv = kMissing;
  double harvest_cv = kMissing;
  double age_sample = kMissing;
};

/// A table of ages, with the columns that only this model reads. Each is by calendar year from the
/// table's first, or empty.
struct LifeCycleTable {
  AgeTable table;
  std::vector<double> harvest;
  std::vector<double> escapement_cv;
  std::vector<double> harvest_cv;
  std::vector<double> age_sample;
  std::vector<double> fish_aged;  ///< where the ages were the counts of a sample
};

/// As `read_age_table`, with those columns. docs/how-to/goals.md gives their names.
LifeCycleTable read_life_cycle_table(Sheet sheet, AgeOptions options = {});

/// From run by age or a brood table; for a plain AgeTable, pass `{table}`. Ages are total ages, and
/// one under 1% of the fish is pooled with its neighbour. A year whose ages are incomplete has no
/// sample. Throws InputError if there are no ages, or if they do not add up to the runs.
LifeCycleData life_cycle_data(const LifeCycleTable& file, const ObservationErrors& errors = {});

/// The table's age shares, with the years, escapements and harvests of a reconstruction. If that
/// was made with FitOptions::covariance, the escapements have its errors and their correlations.
LifeCycleData life_cycle_data(const LifeCycleTable& file, const std::vector<int>& years,
                              const Fit& fitted, const ObservationErrors& errors = {});

/// The years, counted from the first, whose escapement is known and whose brood has been seen to
/// return at every age.
std::vector<int> complete_broods(const LifeCycleData& data);

/// Throws InputError if the data are malformed, or too poor to give a curve.
void check_life_cycle_data(const LifeCycleData& data);

}  // namespace runrecon
