#pragma once

#include <string>

#include "support/table.hpp"

namespace runrecon {

/// A self-contained HTML file for the document of any method of finding a goal.
std::string goal_report(const Document& goal, const std::string& command);

}  // namespace runrecon
