#pragma once

// The sizes and lists in the sentences of studies, plans and reviews.

#include <string>
#include <vector>

#include "simulation/judging/finding.hpp"

namespace runrecon::inline simulation {

/// "a, b and c", or "a, b, c and 4 more".
std::string listed(std::vector<std::string> names, size_t most = 3);
std::string capitalised(std::string text);

/// A measure's value, with as few decimals as tell it from `other`. A number of fish has no unit.
std::string value_text(double value, Measure measure, double other = kMissing);

/// A difference in a measure, in points or in fish, without that unit. It has the decimals that
/// `precision` needs, or else that it needs itself.
std::string gap_text(double difference, Measure measure, bool with_plus = false,
                     double precision = kMissing);
/// "-2.9 ± 1.2"
std::string margin_text(double difference, double half_width, Measure measure);
const char* gap_unit(Measure measure);

/// "rises from 13.8% to 18.3%", or the usual change where a few wild replicates decide the means.
std::string change_text(const Finding& finding);
/// The same after the measure's phrase.
inline std::string clause_of(const Finding& finding) {
  return std::string(finding.info().phrase) + " " + change_text(finding);
}

/// What limits any advice from these rivers and this scoring.
void note_reach(const Outline& outline, const Scoring& scoring, Measure measure, Notes& notes);

inline constexpr const char* kCollapseAdvice =
    "A collapsed fit follows one project and ignores the others. Try the estimator state-space, on "
    "rivers with preset = \"plausible\".";

}  // namespace runrecon::inline simulation
