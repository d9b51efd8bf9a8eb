#pragma once

// How a table becomes observations, in the life-cycle model of one stock or of several.

#include <map>

#include "forecast/life_cycle/data.hpp"

namespace runrecon::inline life_cycle {

/// Names without separators, as `find_column` compares them.
using ColumnNames = std::vector<std::string>;

/// The one column that has one of these names, or that a river file gives one; -1 if there is none.
int find_column(const Sheet& sheet, const AgeOptions& options, const ColumnNames& names);

/// The columns that only these models read; -1 where there is none.
struct ErrorColumns {
  int harvest = -1;
  int escapement_cv = -1;
  int harvest_cv = -1;
  int age_sample = -1;
};
/// Marks them as ignored in `options`, so that the reader of ages does not report them as unused.
ErrorColumns take_error_columns(const Sheet& sheet, AgeOptions& options);

/// An age with less than this share of the fish is pooled, and a blank in it is no gap.
inline constexpr double kRareShare = 0.01;

/// The total ages that are modelled, each with the rare ones nearest to it.
struct PooledAges {
  PooledAges() = default;
  /// From each total age's share of the fish. Throws InputError if every age is rare.
  PooledAges(const std::map<int, double>& shares, const std::string& source);
  size_t nearest(int age) const;

  std::vector<int> ages;
  Notes notes;
};

/// A year's error is its own, or else the user's for all years, or else a default that is recorded.
struct ErrorChoice {
  double escapement_cv(double own);
  double harvest_cv(double own);
  /// `counted` is the number of fish aged, if the ages are the counts of a sample.
  double age_sample(double own, double counted);

  ObservationErrors given;
  std::vector<std::string> assumed;
};
void note_assumed_errors(const std::vector<std::string>& assumed, Notes& notes);

/// Throws InputError unless an escapement or a harvest is missing, or is above zero and has a CV.
void check_observation(const std::string& place, const char* name, double value, double cv);

/// A lognormal harvest cannot be zero, so such a one is raised to one fish, or to a ten-thousandth
/// of the mean escapement in a table that is not in whole fish.
void raise_zero_harvests(const std::vector<double>& escapements, int first_year,
                         std::vector<double>& harvests, Notes& notes);

}  // namespace runrecon::inline life_cycle
