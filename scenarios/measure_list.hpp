#pragma once

// Which measures and years a study scores.

#include <array>
#include <string>
#include <vector>

#include "scenarios/measure_table.hpp"
#include "scenarios/outline.hpp"
#include "support/table.hpp"

namespace runrecon::inline scenarios {

/// The measures that this study has, in the order of its tables.
std::vector<Measure> measures_of(const Outline& outline);

/// Throws InputError, at `place`, unless the study has a measure of this name.
Measure find_measure(const Outline& outline, const std::string& name,
                     const std::string& place = "");

/// The definitions that a result file carries, one on a line.
std::string measure_definitions(const Outline& outline);

/// Whether each of the study's years is scored. Throws InputError, at `place`, if none is.
std::vector<char> scored_years(const Outline& outline, const Scoring& scoring,
                               const std::string& place = "");

/// Throws InputError if the results lack the first-published estimates that this scoring needs.
void check_scoring(const Outline& outline, const Scoring& scoring);

}  // namespace runrecon::inline scenarios
