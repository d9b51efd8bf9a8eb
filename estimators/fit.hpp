#pragma once

#include <optional>
#include <string>
#include <vector>

#include "datasets/dataset.hpp"
#include "estimators/model.hpp"
#include "support/note.hpp"

namespace runrecon {

/// How a fit ended. The numbers are stored in result files and never change.
enum class Status {
  converged = 0,
  not_converged = 1,  ///< the gradient is still too large
  unidentified = 2,   ///< the data cannot give the runs
  collapsed = 3,      ///< an error CV fell to zero, so the runs follow one series exactly
  stopped_short = 4,  ///< where the agency's search ended, which is not an optimum
  bad_input = 5,      ///< the data lack something that the model needs
  crashed = 6,        ///< an external estimator did not start, or ended with an error
  timed_out = 7,      ///< an external estimator passed its time limit
  bad_output = 8,     ///< an external estimator's answer could not be used
};

const std::vector<std::string>& status_names();
inline const std::string& status_name(Status status) {
  return status_names().at(static_cast<size_t>(status));
}

/// Whether the runs of such a fit are what its user would have had to go on, so that a study
/// scores them. Leaving the last two kinds out would flatter the estimator.
inline bool is_scored(Status status) {
  return status == Status::converged || status == Status::collapsed ||
         status == Status::stopped_short;
}

/// The result of one fit. A failure is a status with a reason, not an exception.
struct Fit {
  Status status = Status::converged;
  std::string reason;

  // By year of the data set. A year without information is missing in all three. The standard
  // error is also missing for a run on a bound, and for a fit that is not at a proper minimum.
  std::vector<double> run;
  std::vector<double> log_run_se;
  std::vector<double> escapement;

  double nll = kMissing;
  double max_gradient = kMissing;  ///< the largest projected gradient
  int evaluations = 0;             ///< of the objective, by Newton's method
  int estimated_parameters = 0;
  bool used_fallback = false;
  std::vector<std::string> on_bounds;
  Notes notes;

  // In the order of the model's own parameters; `describe_fit` names them.
  std::vector<double> parameters;
  std::vector<double> variances;

  /// The recorded harvest, by year. No limit of a run is lower.
  std::vector<double> harvest;
  IntervalScale interval_scale = IntervalScale::log_run;

  /// The covariance of ln run, years by years, if `FitOptions::covariance` asked for it. An entry
  /// is missing where either year has no standard error, and off an external estimator's diagonal.
  std::vector<double> log_run_covariance;

  /// The calendar years whose run a state-space model takes from other years, for want of data.
  std::vector<int> interpolated_years;
  /// A state-space model's forecast for the year after the data: the median run, and the standard
  /// deviation of its log. Other models leave both missing.
  double next_run = kMissing;
  double next_log_run_sd = kMissing;

  // For a model with `unmonitored` tributaries, whose `run` and `escapement` are the main stem's:
  // the same with those tributaries. Other models leave all three empty.
  std::vector<double> total_run;
  std::vector<double> log_total_run_se;
  std::vector<double> total_escapement;

  RunUncertainty uncertainty(size_t year) const {
    return {run[year], log_run_se[year], harvest.empty() ? 0 : harvest[year], interval_scale};
  }
  double lower95(size_t year) const { return uncertainty(year).limit(-kZ95); }
  double upper95(size_t year) const { return uncertainty(year).limit(kZ95); }

  // The whole river's, for any model. Compare models, and judge a goal, by these.
  const std::vector<double>& whole_run() const { return total_run.empty() ? run : total_run; }
  const std::vector<double>& whole_escapement() const {
    return total_run.empty() ? escapement : total_escapement;
  }
  RunUncertainty whole_uncertainty(size_t year) const {
    if (total_run.empty()) return uncertainty(year);
    return {total_run[year], log_total_run_se[year], uncertainty(year).harvest, interval_scale};
  }
};

struct FitOptions {
  /// Start every year at this run instead of from the data.
  std::optional<double> start_run;
  /// For an external estimator that draws random numbers: from 1 to 2³¹ - 1.
  int seed = 1;
  /// Fill in `Fit::log_run_covariance`.
  bool covariance = false;
};

/// Fits a model to a data set. Threads may call it at the same time.
///
///   const Fit result = fit(load_dataset("kuskokwim-2017"), load_model("lognormal-2018"));
///   if (result.status == Status::converged) use(result.run);
Fit fit(const Dataset& data, const Model& model, const FitOptions& options = {});

/// A fit of this status with no estimates.
Fit failed_fit(const Dataset& data, Status status, std::string reason);

/// Throws InputError if one of the model's patterns matches nothing in any of the data sets, or
/// if one of them lacks something that the model needs.
void check_model(const Model& model, const std::vector<Dataset>& datasets);

}  // namespace runrecon
