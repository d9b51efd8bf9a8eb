#pragma once

#include <string>
#include <vector>

#include "scenarios/study.hpp"

namespace runrecon::inline read {

/// A note for each setting that a study gives and that another of its settings overrides.
/// `shared` is the table `operating_model`, or null, and `own` has each scenario's table.
std::vector<std::string> overridden_settings(const Study& study, const Setting* shared,
                                             const std::vector<Setting>& own);

}  // namespace runrecon::inline read
