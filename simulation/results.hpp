#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "scenarios/outline.hpp"

namespace runrecon {

// In both structs, a by-year array is laid out as [replicate][year].

struct TruthResults {
  std::vector<double> run, escapement, reported_harvest;  // by year
  std::vector<double> next_run;
  std::vector<double> depleted;  // by year, in a managed study
};

struct FitResults {
  std::vector<double> run, log_run_se;  // by year
  std::vector<double> nrmse, status, nll, max_gradient, on_bounds;
  std::vector<double> s_msy, true_s_msy;  // with `score_goals`
  // In a managed study, where each cell has its own river. All but the last are by year.
  std::vector<double> true_run, true_escapement, reported_harvest, depleted;
  std::vector<double> forecast, target, fallback, true_next_run;
  // By year, from the data up to that year. A year that is not scored has the status -1.
  std::vector<double> first_run, first_log_run_se, first_status;
};

/// One array of TruthResults or FitResults, under the name that it has in a result file.
template <class Owner>
struct Field {
  const char* name;
  std::vector<double> Owner::*member;
  bool by_year = false;
  bool is_integer = false;
};

/// The arrays that this study has, in the order of the columns in a checkpoint.
std::vector<Field<TruthResults>> truth_fields(const Outline& outline);
std::vector<Field<FitResults>> fit_fields(const Outline& outline);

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

  explicit Results(const Outline& outline);

  /// Every array: each scenario's truth fields, and then each cell's fit fields.
  std::vector<std::vector<double>*> arrays();
  /// Adds the replicates that follow these.
  void append(Results& more);

 private:
  std::vector<Field<TruthResults>> truth_fields_;
  std::vector<Field<FitResults>> fit_fields_;
};

size_t bytes_per_replicate(const Outline& outline);
/// How many replicates are held in memory at a time, and stored as one chunk.
int slice_size(const Outline& outline);

/// Some replicates of one cell, with the truth that they are scored against.
struct CellResults {
  FitResults fits;
  TruthResults truth;
};

/// Where summaries and reports get a study's replicates: from memory, or from a file.
class ResultSource {
 public:
  virtual ~ResultSource() = default;

  virtual const Outline& outline() const = 0;
  /// The number of replicates here, and the number of the first.
  virtual int replicates() const = 0;
  virtual int first() const = 0;
  /// Reads `count` replicates from row `offset`. Threads may call it at the same time.
  virtual CellResults read_cell(int cell, int offset, int count) const = 0;
  /// Calls `visit` for each slice of the failures, until it returns false.
  virtual void for_each_failures(const std::function<bool(std::vector<Failure>&)>& visit) const = 0;
};

/// A study's replicates from the first on, held in memory.
class ResultsInMemory final : public ResultSource {
 public:
  ResultsInMemory(Outline outline, Results results)
      : outline_(std::move(outline)), results_(std::move(results)) {}

  const Outline& outline() const override { return outline_; }
  int replicates() const override { return results_.replicates; }
  int first() const override { return 1; }
  CellResults read_cell(int cell, int offset, int count) const override;
  void for_each_failures(const std::function<bool(std::vector<Failure>&)>& visit) const override;

 private:
  Outline outline_;
  Results results_;
};

}  // namespace runrecon
