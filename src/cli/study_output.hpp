#pragma once

#include "results/report/pages.hpp"

namespace runrecon::cli {

/// Prints a study's answer and its notes, and leaves two lines of the screen for the files' names.
void print_study(const FinishedStudy& study, bool full, bool whole_notes);

/// The start of the table `labels`, by which other programs name things for people.
Table measure_labels();

}  // namespace runrecon::cli
