#pragma once

#include <string>
#include <vector>

#include "scenarios/outline.hpp"
#include "support/settings.hpp"

namespace runrecon {

inline std::string table_name(Axis axis) { return std::string(kAxisNames[axis]) + "s"; }

/// A study file with "KEY=VALUE" changes laid over it, and with each axis as a table of named
/// tables. Throws InputError.
Setting study_settings(const Source& source, const std::vector<std::string>& changes);

}  // namespace runrecon
