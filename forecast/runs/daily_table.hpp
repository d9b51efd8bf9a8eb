#pragma once

// A test fishery's table, with a row for each date and a column for each year.

#include <map>

#include "datasets/sheet.hpp"
#include "forecast/runs/dates.hpp"

namespace runrecon::inline runs {

class DailyTable {
 public:
  /// Throws InputError, as do the other functions.
  DailyTable(std::string_view text, const std::string& source);

  const std::string& source() const { return sheet_.source; }
  bool has_year(int year) const { return columns_.contains(year); }
  int first_year() const { return columns_.begin()->first; }
  int last_year() const { return columns_.rbegin()->first; }

  /// A user's date, which must be one of the table's.
  SeasonDate find_date(const std::string& text) const;

  /// The index summed through a date, for `year` and for each earlier year that has enough of it.
  /// `kind` is "daily", "cumulative", or empty to go by the numbers.
  std::map<int, double> totals(const SeasonDate& date, int year, const std::string& kind,
                               Notes& notes) const;

 private:
  /// One year's index through a date.
  struct Total {
    double sum = 0;
    int seen = 0;    ///< the days that the sum covers
    int missed = 0;  ///< the blank days after its first value
    bool reaches_date = false;
  };

  void read_dates();
  void read_years();
  bool looks_cumulative(int year) const;
  Total total_of(size_t column, const SeasonDate& date, bool is_cumulative) const;

  Sheet sheet_;
  std::vector<std::pair<SeasonDate, size_t>> days_;  ///< with their rows, in the season's order
  std::map<int, size_t> columns_;                    ///< by year
  std::optional<bool> day_first_;                    ///< if the dates are bare numbers
};

}  // namespace runrecon::inline runs
