#pragma once

// Self-contained HTML reports. Each function returns the whole file.

#include <string>

#include "results/store.hpp"

namespace runrecon {

std::string study_report(const ResultReader& file);

/// For the document that `describe_fit` returns.
std::string fit_report(const Dataset& data, const Document& fit, const std::string& command);

/// For the document of a diagnostic: "starts", "profile", "retro" or "leave-out".
std::string diagnostic_report(const std::string& kind, const Document& diagnostic,
                              const std::string& command);

}  // namespace runrecon
