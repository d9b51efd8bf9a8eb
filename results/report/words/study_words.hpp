#pragma once

// The names and phrases that a study's answer, tables and charts share.

#include <string>

#include "results/report/pages.hpp"
#include "scenarios/measure_list.hpp"
#include "simulation/judging/judged_study.hpp"

namespace runrecon::inline words {

/// The study's description, or else its name.
std::string study_title(const FinishedStudy& study);

/// A level's label, for a row or a legend.
std::string shown_name(const Outline& outline, Axis axis, int level);

/// A cell's labels, leaving out `except` and any axis with one level.
std::string context_of(const Outline& outline, const StudyCell& cell, Axis except = kAxes);

/// The years that a measure covers, as in "2021-2030".
std::string years_scored(const FinishedStudy& study, Measure measure = kNrmse);

/// The measure that the ranking and the answer are about.
inline Measure main_measure(const FinishedStudy& study) {
  return find_measure(study.outline(), study.scoring.rank_by);
}

}  // namespace runrecon::inline words
