#pragma once

// What the terminal, the reports and R all say of a fit.

#include <string>
#include <vector>

#include "datasets/dataset.hpp"
#include "support/table.hpp"

namespace runrecon::inline estimators {

/// The reader's notes, after any caution about these very counts.
Notes data_notes(const Dataset& data);

/// The last escapement against the goal, the chance that the goal was met, and how far to trust
/// that chance, from what `describe_fit` gives. Empty without a goal or an estimate.
std::string goal_sentences(const Dataset& data, const Document& fit);

}  // namespace runrecon::inline estimators
