#include <numbers>

#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/state_space/search.hpp"
#include "estimators/state_space/state_space.hpp"
#include "estimators/use_of_data.hpp"
#include "support/text.hpp"

namespace runrecon::state_space {
namespace {

Matrix product(const Matrix& left, const Matrix& right) {
  Matrix out = Matrix::Zero(right.rows(), right.cols());
  add_product(out, left, right);
  return out;
}

/// One series at the fit, in all years. Its gradient g = P r has the covariance P − P C P, and its
/// drift has the covariance K before the data, so the drift is −K g with the covariance
/// K − K (P − P C P) K.
struct SeriesAtFit {
  SeriesAtFit(const Structure& structure, const Objective::Observed& one, const Fit& result) {
    const int years = structure.years();
    Level alone{one.level->mode, Vector::Zero(years), Matrix::Zero(years, years)};
    DriftingSeries(one.series).add_to(alone);
    Matrix precision = (alone.precision + alone.precision.transpose()) / one.fit->weight;
    precision.diagonal() /= 2;
    gradient = alone.starting_gradient / one.fit->weight;
    gradient_covariance = precision - product(product(precision, one.level->covariance), precision);
    drift = drift_variance = Vector::Zero(years);
    const int log_sd = structure.drift_of(*one.part);
    if (log_sd < 0) return;
    const double correlation = std::tanh(result.parameters[structure.drift_correlation]);
    Vector by_gap = Vector::Constant(years, std::exp(2 * result.parameters[log_sd]));
    for (int gap = 1; gap < years; ++gap) by_gap[gap] = by_gap[gap - 1] * correlation;
    Matrix prior(years, years);
    for (int y = 0; y < years; ++y) {
      for (int t = 0; t < years; ++t) prior(t, y) = by_gap[std::abs(y - t)];
    }
    const Matrix explained = product(gradient_covariance, prior);
    for (int y = 0; y < years; ++y) {
      drift[y] = -prior.col(y).dot(gradient);
      drift_variance[y] = by_gap[0] - prior.col(y).dot(explained.col(y));
    }
  }

  Vector gradient;
  Matrix gradient_covariance;
  Vector drift, drift_variance;
};

void add_series_tables(const Dataset& data, const Structure& structure, const Objective& objective,
                       const Fit& result, Document& document) {
  Table residuals = residuals_table();
  Table drifts{"drifts",
               "Each series' drift on the log scale: above 0, it saw more than its usual share.",
               {{"component", Style::text},
                {"series", Style::text},
                {"label", Style::text},
                {"year", Style::year},
                {"drift"},
                {"se"}}};
  for (const auto& one : objective.observed()) {
    const Component& part = *one.part;
    const SeriesFit& series = *one.fit;
    const SeriesAtFit at_fit(structure, one, result);
    const double scaler = series.scaler < 0 ? 0 : result.parameters[series.scaler];
    for (int i = series.begin; i < series.end; ++i) {
      const Observation& seen = part.observations[i];
      const int at = structure.position[seen.year];
      const double log_fitted = one.level->mode[at] + part.scaler_sign * scaler + at_fit.drift[at];
      const double variance = at_fit.gradient_covariance(at, at);
      residuals.add_row({part.name, series.name, series.label, data.years[seen.year], seen.value,
                         std::exp(log_fitted), seen.log_value - log_fitted,
                         variance > 1e-8 ? -at_fit.gradient[at] / std::sqrt(variance) : kMissing,
                         part.quantity == kEscapement
                             ? seen.value * std::exp(-part.scaler_sign * scaler)
                             : kMissing});
    }
    if (structure.drift_of(part) < 0) continue;
    for (int y = part.observations[series.begin].year; y <= part.observations[series.end - 1].year;
         ++y) {
      const int at = structure.position[y];
      drifts.add_row({part.name, series.name, series.label, data.years[y], at_fit.drift[at],
                      std::sqrt(at_fit.drift_variance[at])});
    }
  }
  document.tables.push_back(std::move(residuals));
  document.tables.push_back(std::move(drifts));
}

Table year_effects_table(const Dataset& data, const Structure& structure,
                         const Objective& objective) {
  Table table{
      "year_effects",
      "What a year's aerial surveys share, and what all its counts share, on the log scale.",
      {{"effect", Style::text}, {"year", Style::year}, {"estimate"}, {"se"}}};
  for (const auto& link : objective.links()) {
    for (int y = 0; y < data.year_count(); ++y) {
      const int at = structure.position[y];
      table.add_row(
          {link.name, data.years[y], link.effect[at], std::sqrt(link.effect_covariance(at, at))});
    }
  }
  return table;
}

Table objective_by_part(const Structure& structure, const Objective& objective, double total) {
  Table table = objective_table();
  table.title = "The penalised restricted negative log-likelihood, by part.";
  double rest = total;
  const auto add = [&](const std::string& name, std::string_view kind, size_t count, double value) {
    table.add_row({name, kind, count, value});
    rest -= value;
  };
  for (const auto& part : structure.components) {
    double sum = 0;
    for (const auto& one : objective.observed()) sum += one.part == &part ? one.objective : 0;
    add(part.name, part.likelihood->name, part.observations.size(), sum);
  }
  add("run", "autoregression", 0, objective.run_objective());
  for (const auto& link : objective.links())
    add(replace_all(link.name, "_", " "), "autoregression", 0, link.objective);
  add("penalties", "normal", 0, objective.penalty());
  add("integration", "laplace", 0, rest);
  return table;
}

/// Puts back the constants that the objective leaves out.
double restricted_log_likelihood(const Structure& structure, double without_penalties) {
  double log_likelihood = -without_penalties;
  int contrasts = -1;  // the observations, less the run's mean and the scalers
  for (const auto& part : structure.components) {
    for (const auto& one : part.observations) log_likelihood -= one.log_value;
    for (const auto& series : part.series) {
      const bool has_scaler = series.scaler >= 0 && !structure.parameters.is_fixed(series.scaler);
      contrasts += series.end - series.begin - (has_scaler ? 1 : 0);
    }
  }
  return log_likelihood - contrasts * std::log(2 * std::numbers::pi) / 2;
}

Table forecast_table(const Dataset& data, const Fit& result) {
  Table table{
      "forecast",
      "Next year's run by the model's autoregression: the median, with 95% prediction limits.",
      {{"year", Style::year},
       {"run", Style::fish},
       {"lower95", Style::fish},
       {"upper95", Style::fish},
       {"log_run_sd"}}};
  const RunUncertainty next{result.next_run, result.next_log_run_sd};
  table.add_row(
      {data.years.back() + 1, next.run, next.limit(-kZ95), next.limit(kZ95), next.log_run_se});
  return table;
}

}  // namespace

WholeLikelihood StateSpace::describe(const Dataset& data, const Fit& result,
                                     Document& document) const {
  const Structure structure(data, model());
  Vector mode = starting_escapement(structure, {});
  for (int y = 0; y < data.year_count(); ++y)
    mode[structure.position[y]] = std::log(result.escapement[y]);
  Objective objective(structure);
  if (result.used_fallback) objective.linearise_at(mode);
  const double total = objective.evaluate(result.parameters, mode);
  document.tables.push_back(forecast_table(data, result));
  document.tables.push_back(parameters_table(structure.parameters, result));
  document.notes.add(
      {"This model smooths the runs, so it shows only part of a sudden change in the last year.",
       "Where lognormal-2018 does not collapse, compare the last year with its estimate."});
  document.notes.append(notes_on_use(data, model(), structure.components, result));
  if (!present(total)) return {};
  document.tables.push_back(objective_by_part(structure, objective, result.nll));
  add_series_tables(data, structure, objective, result, document);
  document.tables.push_back(year_effects_table(data, structure, objective));

  // Restricted likelihoods are of the same contrasts only where the scalers are the same.
  int scalers = 0;
  for (const auto& one : objective.observed())
    scalers += one.fit->scaler >= 0 && !structure.parameters.is_fixed(one.fit->scaler) ? 1 : 0;
  return {is_weighted(structure.components) || result.used_fallback
              ? kMissing
              : restricted_log_likelihood(structure, total - objective.penalty()),
          "the restricted likelihood of a state-space model with " + std::to_string(scalers) +
              " scalers, for " + describe_observations(structure.components)};
}

}  // namespace runrecon::state_space
