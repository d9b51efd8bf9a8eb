#pragma once

#include <array>
#include <string>
#include <vector>

#include "scenarios/outline.hpp"

namespace runrecon {

// In both structs, a by-year array is laid out as [replicate][year].

struct TruthResults {
  std::vector<double> run, escapement, reported_harvest;  // by year
  std::vector<double> next_run;
};

struct FitResults {
  std::vector<double> run, log_run_se;  // by year
  std::vector<double> nrmse, status, nll, max_gradient, on_bounds;
};

/// A fit whose status is not "converged".
struct Failure {
  int cell = 0;
  int replicate = 0;
  int status = 0;
  std::string reason;
};

/// The results of consecutive replicates: a batch from the driver, or a slice of a file.
struct Results {
  int replicates = 0;
  std::vector<TruthResults> truth;  ///< by scenario
  std::vector<FitResults> fits;     ///< by cell
  std::vector<Failure> failures;    ///< by replicate, then by cell

  explicit Results(const Outline& outline)
      : truth(outline.count(kScenario)), fits(outline.cells()) {}

  /// Every array, in the order of `array_layout`.
  std::vector<std::vector<double>*> arrays();
};

/// Where an array of Results stands in a file.
struct ArrayPlace {
  std::string path;
  bool by_year = false;
  bool is_integer = false;
};

std::vector<ArrayPlace> array_layout(const Outline& outline);
std::string truth_path(const Outline& outline, int scenario);
std::string fit_path(const Outline& outline, int cell);

size_t bytes_per_replicate(const Outline& outline);
/// How many replicates are held in memory at a time, and stored as one chunk.
int slice_size(const Outline& outline);

}  // namespace runrecon
