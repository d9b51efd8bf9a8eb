#pragma once

#include <string>

#include "support/table.hpp"

namespace runrecon {

/// A self-contained HTML file for the document that `escapement_goal` or `life_cycle_goal` returns.
std::string goal_report(const Document& goal, const std::string& command);

}  // namespace runrecon
