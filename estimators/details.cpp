#include "estimators/details.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/likelihoods.hpp"
#include "estimators/problem.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

Table parameters_table(const Parameters& parameters, const Fit& result) {
  Table table{"parameters",
              "Parameters, with 95% Wald limits. `natural` is exp(estimate) for a log.",
              {{"parameter", Style::text},
               {"estimate"},
               {"se"},
               {"lower95"},
               {"upper95"},
               {"natural", Style::general},
               {"state", Style::text}}};
  for (int i = 0; i < parameters.size(); ++i) {
    const ParameterName& name = parameters.names[i];
    if (parameters.informed[i] == 0 || name.family == "log_run") continue;
    const double value = result.parameters[i];
    const double se = std::sqrt(result.variances[i]);
    const bool on_bound =
        std::count(result.on_bounds.begin(), result.on_bounds.end(), name.text()) > 0;
    table.add_row({name.text(), value, se, value - kZ95 * se, value + kZ95 * se,
                   name.family.starts_with("log_") ? std::exp(value) : value,
                   parameters.is_fixed(i) ? "fixed"
                   : on_bound             ? "on a bound"
                                          : "estimated"});
  }
  return table;
}

void add_term_tables(const Dataset& data, Problem& problem, const Fit& result, Document& document) {
  Table objective{"objective",
                  "Negative log-likelihood by component.",
                  {{"component", Style::text},
                   {"likelihood", Style::text},
                   {"observations", Style::count},
                   {"nll"}}};
  Table residuals{"residuals",
                  "Observations beside the fit. `implied_escapement` is the count times its k.",
                  {{"component", Style::text},
                   {"series", Style::text},
                   {"label", Style::text},
                   {"year", Style::year},
                   {"observed", Style::general},
                   {"fitted", Style::general},
                   {"log_residual"},
                   {"standardised"},
                   {"implied_escapement", Style::fish}}};
  problem.value(result.parameters);
  const Point point{result.parameters, problem.years()};
  for (size_t c = 0; c < problem.components().size(); ++c) {
    const Component& part = problem.components()[c];
    objective.add_row({part.name, part.likelihood->name, part.observations.size(),
                       problem.term(c).evaluate(point, nullptr)});
    for (const auto& series : part.series) {
      const double k = part.quantity == kEscapement ? std::exp(point[series.scaler]) : kMissing;
      for (int i = series.begin; i < series.end; ++i) {
        const Observation& one = part.observations[i];
        const Prediction fitted = problem.term(c).predict(point, series, i);
        residuals.add_row({part.name, series.name, series.label, data.years[one.year], one.value,
                           fitted.expected, std::log(one.value / fitted.expected),
                           fitted.standardised, one.value * k});
      }
    }
  }
  document.tables.push_back(std::move(objective));
  document.tables.push_back(std::move(residuals));
}

}  // namespace

Table runs_table(const Dataset& data, const Fit& result) {
  Table table{"runs",
              "Runs, with 95% Wald limits on ln run. Escapement's limits are these less harvest.",
              {{"year", Style::year},
               {"run", Style::fish},
               {"lower95", Style::fish},
               {"upper95", Style::fish},
               {"escapement", Style::fish},
               {"log_run_se"}}};
  for (size_t y = 0; y < data.years.size(); ++y) {
    table.add_row({data.years[y], result.run[y], result.lower95(y), result.upper95(y),
                   result.escapement[y], result.log_run_se[y]});
  }
  return table;
}

Document describe_fit(const Dataset& data, const Model& model, const Fit& result) {
  Document document;
  document.lead.push_back(fmt::format("{} fitted to {}: {}{}{}.", model.name, data.name,
                                      status_name(result.status),
                                      result.reason.empty() ? "" : ", because ", result.reason));
  document.facts = {{"data", data.name},
                    {"model", model.name},
                    {"status", status_name(result.status)},
                    {"reason", result.reason},
                    {"nll", result.nll},
                    {"max_gradient", result.max_gradient},
                    {"estimated_parameters", result.estimated_parameters},
                    {"on_bounds", join(result.on_bounds)}};
  document.tables.push_back(runs_table(data, result));
  document.notes = data.notes;
  document.notes.insert(document.notes.end(), result.notes.begin(), result.notes.end());
  if (result.parameters.empty()) return document;

  document.lead.push_back(fmt::format("Objective {:.4f}, {} parameters, largest gradient {:.2g}.",
                                      result.nll, result.estimated_parameters,
                                      result.max_gradient));
  Problem problem(data, model);
  document.tables.push_back(parameters_table(problem.parameters(), result));
  add_term_tables(data, problem, result, document);
  if (!result.on_bounds.empty()) {
    document.notes.push_back(
        "On a bound, and so without a standard error: " + join(result.on_bounds) + ".");
  }
  if (result.status == Status::collapsed)
    document.notes.emplace_back(
        "To prevent a collapse, give the model a plausible least error, as in bounds.log_cv = [-2, "
        "1].");
  std::vector<std::string> unused;
  for (const auto& series : data.series) {
    const bool at_sonar = series.role == Role::sonar || series.role == Role::subtotal_below_sonar;
    if (at_sonar && model.sonar_use == SonarUse::none) unused.push_back(series.name);
  }
  if (!unused.empty()) document.notes.push_back("This model does not use " + join(unused) + ".");
  return document;
}

}  // namespace runrecon
