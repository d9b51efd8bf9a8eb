#pragma once

// A study's summary as people read it, on the terminal and in the report.

#include "results/report/words/study_answer.hpp"

namespace runrecon::inline words {

/// Each cell's mean on every measure, with a column for each; or for one cell, a row for each.
Grid cells_grid(const JudgedStudy& study);

/// How each cell's fits ended.
Table fits_table(const FinishedStudy& study);

/// The paired differences along one axis, on every measure. It may have no rows.
Table differences_table(const FinishedStudy& study, Axis axis);

/// The table `ranking`, under the projects' names.
Table projects_table(const FinishedStudy& study);

/// The table `management`, under labels.
Table management_table(const FinishedStudy& study);

/// The table that opens the answer, for a terminal.
std::string opening_table(const StudyAnswer& answer, size_t most_lines);

/// The answer and its table in about this many lines of 100 columns, and with `full` every other
/// table before them. It has the warnings, but not the other notes.
std::string summary_text(const FinishedStudy& study, const StudyAnswer& answer, size_t most_lines,
                         bool full);

}  // namespace runrecon::inline words
