#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "support/note.hpp"
#include "support/numbers.hpp"

namespace runrecon {

inline constexpr int kMaxYears = 2000;
inline constexpr int kMaxProjects = 2000;

/// What a column measures.
enum class Role {
  harvest,               ///< part of the year's harvest; above the sonar, if there is one
  harvest_below_sonar,   ///< part of the year's harvest, taken below the sonar
  subtotal_below_sonar,  ///< fish taken below the sonar that another harvest column holds too
  run_estimate,          ///< the total run, with a standard error
  passage_estimate,      ///< the fish that pass the sonar site, with a standard error
  sonar,                 ///< the sonar's own count of that passage
  escapement_index,      ///< a project's count of part of the escapement
  ignored,
  run_index,            ///< a number in proportion to the total run, such as an annual CPUE
  escapement_estimate,  ///< a share of the escapement, with a standard error
};

/// The roles as river files spell them, in the order of the enumeration.
const std::vector<std::string>& role_names();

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

  /// The name that keys its random streams, and that external estimators see.
  const std::string& key() const { return plain_name.empty() ? name : plain_name; }
  /// Whether it observes fish in the river, as opposed to recording harvest.
  bool is_observation() const { return is_project() || is_estimate(); }
  /// Whether it is an index that needs a scaler: a weir, a tower, a survey, a sonar, or an index of
  /// the run such as a test fishery.
  bool is_project() const {
    return role == Role::escapement_index || role == Role::sonar || role == Role::run_index;
  }
  /// Whether it is a number of fish in its own right, which needs a standard error.
  bool is_estimate() const {
    return role == Role::run_estimate || role == Role::passage_estimate ||
           role == Role::escapement_estimate;
  }
  bool adds_to_harvest() const {
    return role == Role::harvest || role == Role::harvest_below_sonar;
  }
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

struct EscapementGoal {
  double lower = 0;
  double upper = 0;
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
