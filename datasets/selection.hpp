#pragma once

#include <string>
#include <utility>
#include <vector>

#include "datasets/dataset.hpp"

namespace runrecon {

/// Years as users write them: "2020", "2014-2017", "2018-" or "2003,2010-2012".
struct YearSet {
  static constexpr int kOpenEnd = 9999;

  std::vector<std::pair<int, int>> ranges;  ///< none means every year

  bool contains(int year) const;
};

YearSet parse_years(const std::string& text, const std::string& place);
/// Ascending years in the form that `parse_years` reads.
std::string describe_years(const std::vector<int>& years);
/// Whether ascending years, four or more, are all odd or all even, and mostly two apart.
bool are_alternate(const std::vector<int>& years);

/// Whether a pattern picks this series. A pattern is a glob on the name, "type=weir" or
/// "region=lower"; "fishery" and "gear1" pick the commercial fishery's annual CPUE. It never picks
/// harvest, which the models cannot do without.
bool selects(std::string_view pattern, const Series& series);
bool selects_any(const std::vector<std::string>& patterns, const Series& series);

/// Whether a pattern picks a week (0 is week 3) of the commercial fishery: by "fishery", or by a
/// glob on its catch or effort column.
bool selects_week(std::string_view pattern, int week);

/// Throws InputError, with the valid choices, unless the pattern picks a series of `data`.
void check_pattern(const std::string& pattern, const Dataset& data, const std::string& place);

/// "PATTERN" or "PATTERN:YEARS".
struct Selection {
  std::string pattern;
  YearSet years;
  std::string place;
};

Selection parse_selection(const std::string& text, const std::string& place);

/// Marks the selected observations as not observed, or notes that there are none. Throws InputError
/// if the selection names no column or no year of `data`; `years_hint` ends the message about
/// years.
void drop(Dataset& data, const Selection& selection, const std::string& years_hint = "");

}  // namespace runrecon
