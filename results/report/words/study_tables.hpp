#pragma once

// A study's summary tables as people read them, on the terminal and in the report.

#include <string>
#include <vector>

#include "results/report/pages.hpp"

namespace runrecon::inline words {

/// The one table that supports the headline.
Table answer_table(const FinishedStudy& study);

/// The measures of each cell, each with its standard error, in tables that fit a page.
std::vector<Table> cell_tables(const FinishedStudy& study);

/// The paired differences along one axis, on every measure. It may have no rows.
Table differences_table(const FinishedStudy& study, Axis axis);

/// The table `ranking`, under the projects' names.
Table projects_table(const FinishedStudy& study);

/// The summary for a terminal: the answer and its table, in at most 60 lines of 100 columns, and
/// with `full` every other table before them.
std::string summary_text(const FinishedStudy& study, bool full = false);

}  // namespace runrecon::inline words
