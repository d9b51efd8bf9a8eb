#pragma once

// The reports of pages.hpp, and those of a result file. This header alone belongs to the store:
// nothing else in its folder may include it.

#include "results/report/pages.hpp"
#include "results/store.hpp"

namespace runrecon {

/// The stored summary, or a new one if the scoring is not the file's or an earlier release wrote
/// it. The file must outlive the result.
FinishedStudy finished_study(const ResultReader& file, const std::optional<Scoring>& scoring = {});

std::string study_report(const ResultReader& file);

}  // namespace runrecon
