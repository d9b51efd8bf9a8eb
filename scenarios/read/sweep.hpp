#pragma once

#include <vector>

#include "support/settings.hpp"

namespace runrecon::inline read {

/// Replaces each table that has a `sweep` with one table for every combination of the swept
/// values. The table `lose` with `sweep.random.keep = [5, 10]` becomes `lose_5` and `lose_10`.
/// Each new table says where it came from under `swept`. Throws InputError.
std::vector<Setting> expand_sweeps(const std::vector<Setting>& tables);

/// A name without the rounding errors of computed numbers: sd_0.30000000000000004 is sd_0.3.
std::string without_stray_digits(const std::string& name);

}  // namespace runrecon::inline read
