#include "estimators/state_space/structure.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/layout/linked_years.hpp"
#include "estimators/state_space/dense.hpp"
#include "support/error.hpp"

namespace runrecon::state_space {
namespace {

// Rails, which the penalties keep a fit well inside.
constexpr double kLowestLogSd = -5;
constexpr double kHighestLogSd = 2;
constexpr double kHighestAtanh = 3;

/// The guard acts from a harvest rate of 90% in a year without counts, and of 99% in one with them.
constexpr double kGuardWithoutCounts = 1.0 / 9;
constexpr double kGuardWithCounts = 1.0 / 99;

void check_terms(const Model& model) {
  const auto refuse = [&](bool unfit, std::string_view key, std::string_view choices) {
    if (!unfit) return;
    throw InputError(fmt::format("{}: {}", model.name, key),
                     fmt::format("a state-space model needs {} here", choices));
  };
  const std::string& counts = model.counts.likelihood;
  refuse(counts != "lognormal" && counts != "lognormal-assumed", "counts.likelihood",
         R"("lognormal" or "lognormal-assumed")");
  refuse(model.fishery.term != FisheryTerm::cpue && model.fishery.term != FisheryTerm::none,
         "fishery.term", R"("cpue" or "none")");
  refuse(model.run_estimates.likelihood != "lognormal", "run_estimates.likelihood",
         R"("lognormal")");
  refuse(model.estimate_harvest, "harvest.estimated", "false");
  refuse(model.search != Search::newton, "search", R"("newton")");
  refuse(model.agency_bounds, "agency_bounds", "false");
  if (!model.unmonitored.empty()) {
    throw InputError(model.name + ": unmonitored",
                     "a state-space model has no fixed share for a project, and so no ratio to "
                     "one. Set unmonitored = []");
  }
}

/// Makes each dispersion parameter the ln SD of its series' errors.
void adopt_dispersions(Structure& structure) {
  Parameters& parameters = structure.parameters;
  std::vector<double> typical(parameters.size());
  for (const auto& part : structure.components) {
    for (const auto& series : part.series) {
      if (series.dispersion < 0) continue;
      double& error = typical[series.dispersion];
      const bool is_mixed = error > 0 && error != typical_error(part);
      error = is_mixed ? 0.3 : typical_error(part);
    }
  }
  for (int i = 0; i < parameters.size(); ++i) {
    if (typical[i] == 0) continue;
    parameters.names[i].family = "log_sd";
    parameters.lower[i] = kLowestLogSd;
    parameters.upper[i] = kHighestLogSd;
    structure.penalties.push_back({i, std::log(typical[i]), kLogSdPenalty});
  }
}

void add_process_parameters(const Model::StateSpace& parts, Structure& to) {
  const auto add_sd = [&](bool wanted, const char* label, double typical, double sd) {
    if (!wanted) return -1;
    const int index = to.parameters.add({"log_sd", label}, kLowestLogSd, kHighestLogSd);
    to.penalties.push_back({index, std::log(typical), sd});
    return index;
  };
  const auto add_correlation = [&](bool wanted, const char* label, double centre, double sd) {
    if (!wanted) return -1;
    const int index =
        to.parameters.add({"atanh_correlation", label}, -kHighestAtanh, kHighestAtanh);
    to.penalties.push_back({index, centre, sd});
    return index;
  };
  bool counts = false;
  bool surveys = false;
  bool indices = false;
  for (const auto& part : to.components) {
    counts = counts || part.is_counts();
    surveys = surveys || is_survey(part);
    indices = indices || is_run_index(part);
  }
  to.project_drift =
      add_sd(parts.project_drift && counts, "project_drift", kTypicalProjectDrift, kLogSdPenalty);
  to.catchability_drift = add_sd(parts.catchability_drift && indices, "catchability_drift",
                                 kTypicalCatchabilityDrift, kLogSdPenalty);
  to.common_drift =
      add_sd(parts.common_drift && counts, "common_drift", kTypicalCommonDrift, kLogSdPenalty);
  // The more the stocks differ, the further the monitored ones can stray from the whole. That grows
  // faster than τ itself, since a few large stocks then make up most of the run.
  if (to.common_drift >= 0)
    to.penalties.back().follows = {to.project_drift, std::log(kTypicalProjectDrift), 1.5};
  to.survey_effect =
      add_sd(parts.survey_effect && surveys, "survey_effect", kTypicalSurveyEffect, kLogSdPenalty);
  to.run_sd = add_sd(true, "run", 0.4, 1);
  const bool drifts = std::max({to.project_drift, to.catchability_drift, to.common_drift}) >= 0;
  to.drift_correlation = add_correlation(drifts, "drift", 1, 1);
  to.run_lag1 = add_correlation(parts.autoregression >= 1, "run_lag1", 1, 1);
  to.run_lag2 = add_correlation(parts.autoregression >= 2, "run_lag2", 0, 0.5);
}

/// Applies the model's bounds and fixed values to the scalers, or else to the other parameters.
void apply_rules(const Model& model, bool to_scalers, Parameters& parameters) {
  if (model.bounds.empty() && model.fixed.empty()) return;
  for (int i = 0; i < parameters.size(); ++i) {
    const ParameterName& name = parameters.names[i];
    const bool is_scaler =
        name.family == "log_k" || name.family == "log_q" || name.family == "log_share";
    if (is_scaler != to_scalers) continue;
    const auto apply = [&](const Rule& rule, double upper) {
      if (!name.matches(rule.pattern)) return;
      if (is_scaler && upper != rule.value) {
        throw InputError(rule.place, "a state-space model integrates " + name.text() +
                                         " out, so it can be fixed but not bounded");
      }
      const double lowest = name.family == "log_sd" ? kLowestLogSd : -kHighestAtanh;
      const double highest = name.family == "log_sd" ? kHighestLogSd : kHighestAtanh;
      if (!is_scaler && (rule.value < lowest || upper > highest)) {
        throw InputError(rule.place,
                         fmt::format("{} must stay from {} to {}; to remove a component of the "
                                     "model, switch it off under [state_space]",
                                     name.text(), lowest, highest));
      }
      parameters.lower[i] = rule.value;
      parameters.upper[i] = upper;
    };
    for (const auto& rule : model.bounds) apply(rule, rule.upper);
    for (const auto& rule : model.fixed) apply(rule, rule.value);
  }
}

void lay_out_years(const Dataset& data, const YearModel& by_data_year, Structure& to) {
  const int years = round_up_to_tile(data.years.back() - data.years.front() + 2);
  to.harvest.resize(years);
  to.harvest_above_sonar.resize(years);
  to.guarded_escapement.resize(years);
  to.position.reserve(data.years.size());
  for (int y = 0; y < data.year_count(); ++y) {
    const int at = to.position.emplace_back(data.years[y] - data.years.front());
    to.harvest[at] = by_data_year.harvest()[y];
    to.harvest_above_sonar[at] = to.harvest[at] - by_data_year.harvest_below()[y];
    to.guarded_escapement[at] = kGuardWithoutCounts * to.harvest[at];
  }
  for (const auto& part : to.components) {
    if (part.quantity != kEscapement) continue;
    for (const auto& one : part.observations) {
      const int at = to.position[one.year];
      to.guarded_escapement[at] = kGuardWithCounts * to.harvest[at];
    }
  }
}

}  // namespace

Structure::Structure(const Dataset& data, const Model& model)
    : is_penalised(model.state_space.penalties) {
  check_terms(model);
  const int span = data.years.back() - data.years.front() + 1;
  if (span > kMostYears) {
    throw InputError(data.name, fmt::format("a state-space model fits at most {} years, and these "
                                            "data span {}",
                                            kMostYears, span));
  }
  const YearModel by_data_year(data, false);
  components = build_components(data, model, by_data_year, parameters, notes);
  apply_rules(model, true, parameters);
  const std::vector<char> scaled = scaled_years(components, parameters, data.year_count(), {});
  for (int y = 0; y < data.year_count(); ++y) {
    if (scaled[y] == 0) interpolated_years.push_back(data.years[y]);
  }
  // One year with a scale is enough, since the autoregression links all the others to it.
  keep_years(components, parameters, std::vector<char>(scaled.size(), 1), notes);
  adopt_dispersions(*this);
  add_process_parameters(model.state_space, *this);
  apply_rules(model, false, parameters);
  if (std::ssize(penalties) > kMostVariances) {
    throw InputError(data.name, fmt::format("a state-space model estimates at most {} variances, "
                                            "not {}; set counts.dispersion = \"type\"",
                                            kMostVariances, penalties.size()));
  }
  lay_out_years(data, by_data_year, *this);
  if (interpolated_years.size() == scaled.size()) components.clear();
}

}  // namespace runrecon::state_space
