#pragma once

#include <string>
#include <vector>

#include "simulation/annual/annual.hpp"

namespace runrecon::inline pages {

struct AnnualPage {
  std::string html;
  /// The name and the SVG of each of its figures.
  std::vector<std::pair<std::string, std::string>> figures;
};

AnnualPage annual_report(const Dataset& data, const Annual& annual, const std::string& command);

}  // namespace runrecon::inline pages
