#include "estimators/fit_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/likelihood/likelihoods.hpp"
#include "support/text.hpp"

namespace runrecon::inline estimators {
namespace {

std::string plural_noun(const Component& part) {
  if (part.likelihood->name == "baranov-catch") return "weekly catches";
  if (part.likelihood->name == "baranov-effort") return "weekly efforts";
  if (part.name == "fishery") return "annual CPUEs";
  if (part.name.ends_with("estimates")) return part.name;
  if (part.quantity == kEscapement || part.name == "sonar") return part.name + " counts";
  return "values of " + part.name;
}

}  // namespace

Table parameters_table(const Parameters& parameters, const Fit& result) {
  Table table{"parameters",
              "Parameters, with 95% Wald limits. `natural` undoes a log or an atanh.",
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
                   name.family.starts_with("log_")     ? std::exp(value)
                   : name.family.starts_with("atanh_") ? std::tanh(value)
                                                       : value,
                   parameters.is_fixed(i) ? "fixed"
                   : on_bound             ? "on a bound"
                                          : "estimated"});
  }
  return table;
}

Table objective_table() {
  return {"objective",
          "Negative log-likelihood by component.",
          {{"component", Style::text},
           {"likelihood", Style::text},
           {"observations", Style::count},
           {"nll"}}};
}

Table residuals_table() {
  return {"residuals",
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
}

std::string describe_observations(const std::vector<Component>& components) {
  std::vector<std::string> parts;
  parts.reserve(components.size());
  for (const auto& part : components)
    parts.push_back(fmt::format("{} {}", part.observations.size(), plural_noun(part)));
  if (parts.size() < 2) return join(parts);
  const std::string last = parts.back();
  parts.pop_back();
  return join(parts) + " and " + last;
}

bool is_weighted(const std::vector<Component>& components) {
  return std::any_of(components.begin(), components.end(), [](const Component& part) {
    return std::any_of(part.series.begin(), part.series.end(),
                       [](const SeriesFit& series) { return series.weight != 1; });
  });
}

}  // namespace runrecon::inline estimators
