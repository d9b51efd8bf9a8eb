#pragma once

// Self-contained HTML reports. Each function returns the whole file.

#include <string>

#include "simulation/results.hpp"
#include "support/table.hpp"

namespace runrecon {

/// A study's replicates and summary, with where they came from.
struct FinishedStudy {
  const ResultSource& results;
  Scoring scoring;
  Document summary;     ///< under that scoring
  std::string share;    ///< "shard 2 of 8", or nothing for a whole study
  std::string program;  ///< the version that made the results
  std::string command;

  const Outline& outline() const { return results.outline(); }
};

std::string study_report(const FinishedStudy& study);

/// The document that `find_plans` returns, with each column `error` under the name of its measure.
Document with_measure_named(Document plans);
/// For the document that `find_plans` returns.
std::string plan_report(const Document& plans, const std::string& study,
                        const std::string& command);

/// For the document that `describe_fit` returns.
std::string fit_report(const Dataset& data, const Document& fit, const std::string& command);

/// For the document of a diagnostic: "starts", "profile", "retro" or "leave-out".
std::string diagnostic_report(const std::string& kind, const Document& diagnostic,
                              const std::string& command);

}  // namespace runrecon
