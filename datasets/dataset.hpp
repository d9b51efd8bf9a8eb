#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "datasets/roles.hpp"
#include "support/note.hpp"
#include "support/numbers.hpp"

namespace runrecon {

inline constexpr int kMaxYears = 2000;
inline constexpr int kMaxProjects = 2000;

struct EscapementGoal {
  double lower = 0;
  double upper = 0;
};

/// One column of a data set.
struct Series {
  std::string name;
  Role role = Role::escapement_index;
  std::string kind;  ///< "weir", "aerial", "commercial" and so on
  std::string region;
  std::string label;
  std::vector<double> value;  ///< by year; missing where not observed
  std::vector<double> sd;     ///< by year, or empty if the series has no standard errors
  /// For a `harvest` that is taken below the sonar's site. It counts as below the sonar only in a
  /// data set that has counts from that site, so that other data keep one undivided harvest.
  bool below_any_sonar = false;
  /// For a `run_index` that is the commercial fishery's CPUE: its gear class, 1 to 3. Otherwise 0.
  int gear = 0;
  /// For an estimate that only a model which names it may see; see `Model::use_estimates`.
  bool on_request = false;
  /// The `escapement_index` that counts this one's fish too, such as a main-stem weir; or empty.
  std::string within;
  /// For a name that a river's pattern matched: its `column_key`, such as air.c for Air_C.
  std::string plain_name;
  /// A goal on this project's own count. Its bounds are missing if they are not known.
  std::optional<EscapementGoal> goal;

  /// The name that keys its random streams, and that external estimators see.
  const std::string& key() const { return plain_name.empty() ? name : plain_name; }
  const RoleTraits& traits() const { return traits_of(role); }
  bool measures(Measured fish) const { return traits().measures == fish; }
  /// Whether it observes fish in the river, as opposed to recording harvest.
  bool is_observation() const { return traits().monitored; }
  /// Whether it is an index that needs a scaler: a weir, a tower, a survey, a sonar, or an index of
  /// the run such as a test fishery.
  bool is_project() const { return is_observation() && !is_estimate(); }
  /// Whether it is a number of fish in its own right, which needs a standard error.
  bool is_estimate() const { return traits().sets_scale || measures(Measured::escapement); }
  bool adds_to_harvest() const { return measures(Measured::harvest); }
};

inline constexpr int kFirstWeek = 3;
inline constexpr int kShareWeeks = 8;  ///< weeks 3 to 10
inline constexpr int kCatchWeeks = 7;  ///< weeks 3 to 9

/// One year of the commercial fishery, as ADF&G records it. Index 0 is week 3.
struct FisheryYear {
  std::array<double, kShareWeeks> share{};  ///< of the run that passes in the week
  std::array<double, kCatchWeeks> caught{};
  std::array<double, kCatchWeeks> effort{};  ///< permit-hours
  std::array<double, kCatchWeeks> gear{};    ///< code 0 to 5
};

/// What a river's monitoring yields. Real and simulated data are both of this type.
struct Dataset {
  std::string name;
  std::vector<int> years;  ///< ascending
  std::vector<Series> series;
  std::vector<FisheryYear> fishery;  ///< by year, or empty
  std::optional<EscapementGoal> goal;
  std::string default_model = "lognormal-2018";
  Notes notes;  ///< what the reader wants the user to know

  int year_count() const { return static_cast<int>(years.size()); }
  const Series* find(std::string_view series_name) const;
  Series* find(std::string_view series_name);

  /// The sum of the harvest columns, by year.
  std::vector<double> harvest() const;
  /// Whether there is a sonar, or a passage estimate for its site.
  bool has_sonar_site() const;
  /// Harvest taken below the sonar, by year; missing where the columns do not give it.
  std::vector<double> harvest_below_sonar() const;
  /// Every number of the fishery in one row, for loops that treat them all alike.
  std::span<const double> fishery_values() const {
    return {reinterpret_cast<const double*>(fishery.data()),
            fishery.size() * (sizeof(FisheryYear) / sizeof(double))};
  }
  /// The number of projects with a count, by year.
  std::vector<int> projects_by_year() const;
  /// The same data without the years after `last_year`.
  Dataset up_to(int last_year) const;
};

/// A `subtotal_below_sonar` without blanks. As ADF&G does, a blank takes the whole harvest of its
/// kind times the mean of the yearly ratios.
std::vector<double> filled_subtotal(const Dataset& data, const Series& subtotal);

/// The fewest fish that the `counts`, which are escapement indices of `data`, show to have escaped
/// in each year. Fish that are `within` another project's count are not added to it.
std::vector<double> counted_fish(const Dataset& data, std::span<const Series* const> counts);

/// Throws InputError for a data set that no reader would return: no years, years out of order, a
/// series of the wrong length, a negative or infinite value, an estimate without its standard
/// error, or an impossible week of fishing. It is quick enough to run before every fit.
void check_dataset(const Dataset& data);

inline constexpr int kPooledWeeks = 6;  ///< weeks 3 to 8

/// A week of the fishery as the models use it.
struct FishingWeek {
  double share = 0;
  double caught = 0;
  double effort = 0;
  int gear = 0;  ///< code 5 counts as 3
};

/// Pools the tail of each season into week 8, and fills missing shares with the week's mean.
std::vector<std::array<FishingWeek, kPooledWeeks>> pool_weeks(
    const std::vector<FisheryYear>& fishery);

}  // namespace runrecon
