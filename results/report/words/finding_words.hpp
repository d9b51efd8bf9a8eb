#pragma once

#include "results/report/findings.hpp"

namespace runrecon::inline words {

/// "the error in the runs (nrmse, 1976-2017)"
std::string subject_of(const FinishedStudy& study, Measure measure);

/// "rises from 13.8% to 18.3%", or the usual change where a few replicates dominate the means.
std::string change_of(const Effect& effect);

/// " That adds 4.4 points (2.0 to 7.0 across plausible rivers), and is worse on nearly all of
/// them.", or nothing. `table` is `contrasts` or `ranking`.
std::string across_rivers(const Table& table, size_t row, double difference, Measure measure);

/// What one axis's findings come to. Every flip, the largest loss and the largest gain are there,
/// and no gain stands without its price on the goal.
std::vector<std::string> sentences_of(const FinishedStudy& study,
                                      const std::vector<Finding>& findings);

}  // namespace runrecon::inline words
