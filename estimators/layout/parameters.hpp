#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace runrecon::inline layout {

/// A parameter's name, such as log_k[w.kwe] or log_run[1990], kept in parts until it is printed.
struct ParameterName {
  std::string_view family;
  std::string label;  ///< empty for a year's parameter
  int year = 0;

  std::string text() const;
  /// Whether a glob matches the whole name or the family.
  bool matches(std::string_view pattern) const;
};

/// The parameters of a problem: each year's block first, then those that years share.
struct Parameters {
  std::vector<ParameterName> names;
  std::vector<double> lower;
  std::vector<double> upper;
  /// False for a parameter that no observation informs. It is held still and never reported.
  std::vector<char> informed;

  int size() const { return static_cast<int>(names.size()); }
  bool is_fixed(int index) const { return lower[index] == upper[index]; }
  bool is_estimated(int index) const { return informed[index] != 0 && !is_fixed(index); }
  int add(ParameterName name, double lowest, double highest);
};

}  // namespace runrecon::inline layout
