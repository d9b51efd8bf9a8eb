#pragma once

// The sizes and lists of the sentences that studies and plans give.

#include "scenarios/measure_list.hpp"

namespace runrecon::inline simulation {

/// "a, b and c", or "a, b, c and 4 more".
std::string listed(std::vector<std::string> names, size_t most = 3);

/// A measure's value with its unit, and with as few decimals as tell it from `other`.
std::string value_text(double value, Measure measure, double other = kMissing);
/// A difference in a measure, without its unit, and that unit.
std::string gap_text(double difference, Measure measure);
const char* gap_unit(Measure measure);

/// "rises from 13.8% to 18.3%"
std::string change_text(double from, double to, Measure measure);

/// What to say of advice that no plausible river stands behind.
std::string invented_rivers_caution(const Outline& outline);
/// Which estimate of each year was scored.
std::string scoring_sentence(const Scoring& scoring);

inline constexpr const char* kCollapseAdvice =
    "A collapsed fit follows one project and ignores the others. Try the estimator state-space, on "
    "rivers with preset = \"plausible\".";

}  // namespace runrecon::inline simulation
