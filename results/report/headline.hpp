#pragma once

// A study's summary as people read it, on the terminal and in the report.

#include <string>
#include <vector>

#include "results/report/pages.hpp"

namespace runrecon {

/// "Study panel: 100 replicates, seed 1."
std::string study_title(const FinishedStudy& study);

/// The study's answer in a few sentences, from its summary tables.
std::vector<std::string> headline(const Outline& outline, const Document& summary);

/// The main measures of each cell, each with its standard error.
Table overall_for_people(const Outline& outline, const Document& summary);

/// One table of paired differences for each axis that has any.
std::vector<Table> contrasts_for_people(const Outline& outline, const Document& summary);

/// The whole summary for a terminal. The overall table and the answer come last, to stay in view.
std::string summary_text(const FinishedStudy& study);

/// A row's scenario, design and estimator, leaving out `except` and any axis with one level.
std::string context_of(const Outline& outline, const Table& table, size_t row, Axis except = kAxes);

}  // namespace runrecon
