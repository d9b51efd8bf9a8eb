#pragma once

#include <string>
#include <vector>

#include "scenarios/outline.hpp"
#include "support/settings.hpp"

namespace runrecon::inline read {

inline std::string table_name(Axis axis) { return std::string(kAxisNames[axis]) + "s"; }

/// The table of an estimator that is just this model, a bundled name or a path, and is named after
/// it.
Setting estimator_of(const Setting& model);

/// A study file with "KEY=VALUE" changes laid over it, and with each axis as a table of named
/// tables. `estimators` may be absent, since its default hangs on the template. Throws InputError.
Setting study_settings(const Source& source, const std::vector<std::string>& changes);

}  // namespace runrecon::inline read
