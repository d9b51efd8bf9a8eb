#include "datasets/age_names.hpp"

#include <algorithm>

#include "datasets/sheet.hpp"

namespace runrecon::inline datasets {

std::optional<AgeName> parse_age_name(const std::string& header) {
  static const std::vector<std::string> prefixes{"",  "x", "age", "a", "r",
                                                 "p", "n", "h",   "e", "escapement.age"};
  const std::string key = column_key(header);
  const size_t first_digit = key.find_first_of("0123456789");
  if (first_digit == std::string::npos) return std::nullopt;
  AgeName name{key.substr(0, first_digit), key.substr(first_digit)};
  const bool separated = name.prefix.ends_with('.');
  if (separated) name.prefix.pop_back();
  if (std::find(prefixes.begin(), prefixes.end(), name.prefix) == prefixes.end())
    return std::nullopt;

  std::string shape = name.digits;
  std::replace_if(
      shape.begin(), shape.end(), [](char c) { return c >= '0' && c <= '9'; }, '9');
  if (shape == "9.9") {
    if (name.prefix.empty() || name.prefix == "x") name.prefix = "age";  // R writes 1.3 as X1.3
    return name;
  }
  // a.5 is an aerial survey, X.2 and ...2 are R's names for a column without one, and no salmon
  // returns at the age of 1.
  const bool is_other =
      separated && (name.prefix == "a" || name.prefix == "x" || name.prefix.empty());
  if (is_other || name.digits == "0" || name.digits == "1") return std::nullopt;
  return shape == "9" || shape == "99" ? std::optional(name) : std::nullopt;
}

bool are_total_ages(const std::vector<std::string>& digits) {
  return std::ranges::count(digits, "9") > 0 && std::ranges::count(digits, "10") > 0;
}

const std::vector<std::string>& age_year_names() {
  static const std::vector<std::string> names{"brood_year",  "BY",       "year",
                                              "return_year", "run_year", "calendar_year",
                                              "byr",         "ryr",      "ret_year"};
  return names;
}

bool names_brood_years(const std::string& header) {
  const std::string key = year_key(header);
  return key == year_key("brood_year") || key == "by" || key == year_key("byr");
}

}  // namespace runrecon::inline datasets
