#pragma once

// The reports of pages.hpp, and those of a result file. This header alone belongs to the store:
// nothing else in its folder may include it.

#include "results/report/pages.hpp"
#include "results/store.hpp"

namespace runrecon {

/// The file must outlive the result.
FinishedStudy finished_study(const ResultReader& file);

std::string study_report(const ResultReader& file);

}  // namespace runrecon
