#pragma once

// Days of the year, as people and spreadsheets write them.

#include <optional>
#include <string>

namespace runrecon::inline runs {

struct SeasonDate {
  int month = 0;
  int day = 0;
  int year = 0;  ///< as it was written, so perhaps of two digits; 0 if it was not

  /// From 0 to 365, in the calendar of a leap year.
  int of_year() const;
  /// "24 June"
  std::string name() const;
};

/// Reads 6/24, 6/24/20, 2020-06-24, 24-Jun, "June 24th, 2020" and the like, and ignores a time of
/// day. `day_first` settles the order of two bare numbers. Nothing if there is no such date.
std::optional<SeasonDate> parse_date(const std::string& text, bool day_first);

}  // namespace runrecon::inline runs
