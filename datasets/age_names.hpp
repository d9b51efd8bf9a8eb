#pragma once

// The names that tables of ages give their columns.

#include <optional>
#include <string>
#include <vector>

namespace runrecon::inline datasets {

/// The header of an age's column, taken apart: "R1_3" is the prefix "r" and the digits "1.3".
struct AgeName {
  std::string prefix;
  std::string digits;  ///< "1.3", "13" or "5"
};

/// Nothing if the header is not spelt like an age.
std::optional<AgeName> parse_age_name(const std::string& header);

/// Whether two digits, as in 12, are a total age. They are if the set has ages 9 and 10.
bool are_total_ages(const std::vector<std::string>& digits);

/// The headers that the years of such a table may have, in the order that they are sought.
const std::vector<std::string>& age_year_names();
bool names_brood_years(const std::string& header);

}  // namespace runrecon::inline datasets
