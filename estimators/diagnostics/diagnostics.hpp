#pragma once

// Checks of a model on one data set. Each refits in parallel on the current TBB arena, and keeps
// and shows the fits that fail. docs/how-to/diagnostics.md describes the tables.

#include <string>
#include <vector>

#include "estimators/fit.hpp"
#include "support/table.hpp"

namespace runrecon {

struct StartsOptions {
  int count = 25;
  double from = 100'000;
  double to = 400'000;
  /// Two solutions are one if no year's runs differ by more than this share.
  double tolerance = 0.02;
};

/// Fits from evenly spaced starting runs. Tables: `solutions`, `starts`, `runs`.
Document diagnose_starts(const Dataset& data, const Model& model,
                         const StartsOptions& options = {});

struct ProfileOptions {
  /// Globs on parameter names, or years. None means every run.
  std::vector<std::string> parameters;
  double level = 0.95;
};

/// Profile-likelihood intervals. Tables: `intervals`, `curves`.
Document diagnose_profile(const Dataset& data, const Model& model,
                          const ProfileOptions& options = {});

/// Refits with the last 1 to `peels` years removed. Tables: `peels`, `runs`; fact: `mohns_rho`.
Document diagnose_retro(const Dataset& data, const Model& model, int peels = 5);

struct LeaveOutOptions {
  /// Leave a project, type or region out of the last year only.
  bool last_year_only = false;
  /// How many run estimates count as recent; 0 means the last unbroken series of them.
  int recent = 0;
};

/// The years of the last `wanted` run estimates, or for 0 those of their last unbroken series.
std::vector<int> recent_estimate_years(const Dataset& data, int wanted = 0);

/// Refits without each project, type and region, and with the recent run estimates added from
/// either end. Tables: `cases`, `runs`.
Document diagnose_leave_out(const Dataset& data, const Model& model,
                            const LeaveOutOptions& options = {});

/// Predicts each run estimate from a fit without it, and each count from a fit without one part in
/// `folds` of the counts. Tables: `scores`, `predictions`.
Document diagnose_cross_validate(const Dataset& data, const Model& model, int folds = 20);

/// The fit that a diagnostic compares with. Throws std::runtime_error if it has no runs to give.
Fit reference_fit(const Dataset& data, const Model& model);

/// A document that names the data and the model, and carries the reader's notes.
Document diagnostic_document(const std::string& what, const Dataset& data, const Model& model);

}  // namespace runrecon
