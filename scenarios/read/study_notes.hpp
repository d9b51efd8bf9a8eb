#pragma once

#include <string>
#include <vector>

#include "scenarios/study.hpp"

namespace runrecon::inline read {

/// What is valid in a study, but may not be what its author meant.
Notes study_notes(const Study& study);

}  // namespace runrecon::inline read
