#pragma once

#include "simulation/results.hpp"
#include "support/table.hpp"

namespace runrecon {

/// Stands for the estimator in the rows of `management` whose manager knows the true run.
inline constexpr const char* kYardstick = "(true run known)";

/// The summary tables of a study: `overall`, `by_year`, `contrasts`, `failures`, and where the
/// study has them `ranking`, `forecasts` and `management`. They depend only on the replicates, not
/// on how those were split among runs or threads. Throws InputError for years or a measure that the
/// study lacks.
Document summarise(const ResultSource& results, const Scoring& scoring);

/// The same under the study's own scoring.
inline Document summarise(const ResultSource& results) {
  return summarise(results, results.outline().scoring);
}

}  // namespace runrecon
