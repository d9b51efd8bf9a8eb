#pragma once

#include <string>
#include <vector>

#include "results/report/pages.hpp"

namespace runrecon::inline words {

/// A study's answer in a few sentences, in a manager's words and with sizes. What should stop a
/// reader from acting on it, such as years without an estimate, comes first.
std::vector<std::string> headline(const FinishedStudy& study);

}  // namespace runrecon::inline words
