#pragma once

#include <string>
#include <vector>

#include "simulation/results.hpp"

namespace runrecon {

/// Where an array of Results stands in a file.
struct ArrayPlace {
  std::string path;
  bool by_year = false;
  bool is_integer = false;
};

/// In the order of `Results::arrays`.
std::vector<ArrayPlace> array_layout(const Outline& outline);
std::string truth_path(const Outline& outline, int scenario);
std::string fit_path(const Outline& outline, int cell);

}  // namespace runrecon
