#pragma once

#include <optional>
#include <string>
#include <vector>

#include "estimators/external_settings.hpp"
#include "estimators/intervals.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

/// Which counts share a dispersion parameter.
enum class Pooling { project, type, single };
enum class FisheryTerm { cpue, baranov_catch, baranov_effort, none };
enum class SonarUse { none, index, absolute };
enum class Search {
  newton,  ///< bounded Newton, with NLopt as the fallback
  nlopt,   ///< NLopt, as a cross-check
  agency,  ///< as ADF&G searched the 2014 model; see solvers/agency_search.hpp
};

/// Projects whose scaler k takes a new value from a given year.
struct ScalerChange {
  std::vector<std::string> projects;
  int from = 0;
  std::string place;
};

/// A value for whatever a pattern matches: a weight, a fixed value or a pair of bounds.
struct Rule {
  std::string pattern;
  double value = 0;
  double upper = 0;  ///< for bounds, where `value` is the lower one
  std::string place;
};

/// A tributary that no series sees. Its escapement is `ratio` times a project's expected count.
struct Unmonitored {
  std::string name;
  std::string project;
  double ratio = 0;
  std::string place;
};

/// A run reconstruction model. The defaults are lognormal-2018; docs/reference/models.md explains
/// each key.
struct Model {
  std::string name = "lognormal-2018";

  struct Counts {
    std::string likelihood = "lognormal";
    Pooling dispersion = Pooling::type;
    double degrees_of_freedom = 4;
    double assumed_cv = 0;
  } counts;

  struct Fishery {
    FisheryTerm term = FisheryTerm::cpue;
    std::vector<double> gear_classes{1, 3};
    /// Whether the run may fall below a week's catch / share, as in the agency's 2014 code.
    bool allow_impossible_rates = false;
  } fishery;

  struct RunEstimates {
    std::string likelihood = "lognormal";
    /// The slip in the draft that the panel was given.
    bool square_variance = false;
  } run_estimates;

  /// A series whose variance is ln(CV² + 1), with CV the larger of its own and the assumed one,
  /// plus an optional estimated extra variance.
  struct InRiver {
    double assumed_cv = 0;
    bool extra_variance = false;
  };
  InRiver passage_estimates;
  InRiver sonar;
  SonarUse sonar_use = SonarUse::none;

  /// Harvest is known, or observed with this CV around two estimated fishing mortalities.
  bool estimate_harvest = false;
  double harvest_cv = 0.1;

  std::vector<ScalerChange> scaler_changes;
  std::vector<Rule> weights;
  std::vector<Rule> bounds;
  std::vector<Rule> fixed;
  Search search = Search::newton;
  /// ADF&G's fixed bounds in place of the wide rails; see agency_settings.hpp.
  bool agency_bounds = false;

  using External = ExternalSettings;
  /// A user's own estimator. If `command` is not empty, nothing above applies.
  External external;

  /// The parts of the state-space model; docs/reference/state-space.md gives its equations.
  struct StateSpace {
    bool enabled = false;
    int autoregression = 2;  ///< the order of the run's: 0, 1 or 2
    bool project_drift = true;
    bool catchability_drift = true;
    bool common_drift = true;
    bool survey_effect = true;
    bool penalties = true;
  } state_space;

  /// Patterns for the run, passage and escapement estimates to use, by any method. Without them, a
  /// model uses all but those that are `on_request`.
  std::optional<std::vector<std::string>> use_estimates;
  /// With any of these, a fit's `run` is the main stem's, and its `total_run` adds them.
  std::vector<Unmonitored> unmonitored;
  /// An index's variance is its own, from its yearly standard errors, plus the estimated one.
  bool own_errors = false;
  /// Assumed CVs for the series that each pattern matches, in place of their section's.
  std::vector<Rule> assumed_cvs;
  /// Observations that the fit leaves out, each as PATTERN:YEARS.
  std::vector<std::string> leave_out;

  bool is_external() const { return !external.command.empty(); }
  bool is_state_space() const { return state_space.enabled && !is_external(); }
  IntervalScale interval_scale() const {
    return is_state_space() ? IntervalScale::log_escapement : IntervalScale::log_run;
  }
};

/// Reads a bundled model or a model file. Throws InputError.
Model load_model(const std::string& name_or_path);
Model parse_model(const Source& source);

/// `table` laid over the model that its key `base_key` names, and without that key.
Setting expand_preset(const Setting& table, const std::string& base_key);

/// Reads the keys of an expanded model table.
Model read_model(SettingsReader& reader);

}  // namespace runrecon
