#pragma once

// The names and phrases that a study's headline, tables and charts share.

#include <string>
#include <vector>

#include "results/report/pages.hpp"
#include "scenarios/measure_list.hpp"

namespace runrecon::inline words {

/// "Study panel: 100 replicates, seed 1."
std::string study_title(const FinishedStudy& study);

/// A level's name for people. A design that lacks one project is named after that project.
std::string shown_name(const Outline& outline, Axis axis, const std::string& name);

/// A row's scenario, design and estimator, leaving out `except` and any axis with one level.
std::string context_of(const Outline& outline, const Table& table, size_t row, Axis except = kAxes);

/// The years that a measure covers, as in "2021-2030".
std::string years_scored(const FinishedStudy& study, Measure measure = kNrmse);

/// The rows of the table `contrasts` for one axis and one measure.
std::vector<size_t> contrast_rows(const FinishedStudy& study, Axis axis, Measure measure);

/// Whether these rows all have the same text in a column.
bool all_same(const Table& table, std::string_view column, const std::vector<size_t>& rows);

/// The measure that the ranking and the headline are about.
inline Measure main_measure(const FinishedStudy& study) {
  return find_measure(study.outline(), study.scoring.rank_by);
}

}  // namespace runrecon::inline words
