#include "estimators/fit_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "estimators/details.hpp"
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
               {"state", Style::text},
               {"family", Style::text},
               {"of", Style::text}}};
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
                                          : "estimated",
                   name.family, name.label.empty() ? std::to_string(name.year) : name.label});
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

Table parameters_by_kind(const Document& fit) {
  const Table& all = fit.table("parameters");
  // A series' label, and its place among the components.
  std::map<std::string, std::pair<size_t, std::string>> series;
  if (fit.has_table("residuals")) {
    const Table& seen = fit.table("residuals");
    for (size_t row = 0; row < seen.rows(); ++row)
      series.try_emplace(seen.text("series", row), row, seen.text("label", row));
  }
  const auto& families = all.column("family").texts;
  const auto place = [&](size_t row) {
    const auto known = series.find(all.text("of", row));
    return std::tuple(known == series.end(), std::string_view(families[row]),
                      known == series.end() ? 0 : known->second.first);
  };
  std::vector<size_t> rows(all.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](size_t a, size_t b) { return place(a) < place(b); });
  Table table = table_of_rows(all, rows);
  Column labels{"label", Style::text};
  for (const auto& name : table.column("of").texts) labels.texts.push_back(series[name].second);

  table.columns.insert(table.columns.begin() + 1, std::move(labels));
  return table;
}

Table table_of_rows(const Table& table, const std::vector<size_t>& rows) {
  Table part{table.name, table.title};
  for (const Column& column : table.columns) {
    Column& kept = part.columns.emplace_back(Column{column.name, column.style});
    for (const size_t row : rows) {
      if (column.style == Style::text) {
        kept.texts.push_back(column.texts[row]);
      } else {
        kept.numbers.push_back(column.numbers[row]);
      }
    }
  }
  return part;
}

std::vector<std::string> case_labels(const Document& leave_out) {
  const Table& runs = leave_out.table("runs");
  std::vector<std::string> labels;
  for (size_t row = 0; row < runs.rows(); ++row) {
    if (runs.number("year", row) == runs.number("year", 0))
      labels.push_back(runs.text("label", row));
  }
  return labels;
}

Table without_columns(Table table, const std::vector<std::string>& names) {
  std::erase_if(table.columns, [&](const Column& column) {
    return std::find(names.begin(), names.end(), column.name) != names.end();
  });
  return table;
}

Table years_from(const Table& table, int first) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < table.rows(); ++row) {
    if (table.number("year", row) >= first) rows.push_back(row);
  }
  return table_of_rows(table, rows);
}

Table whole_river(const Document& fit) {
  const Table& runs = fit.table("runs");
  const std::string prefix = find_fact(fit, "unmonitored") != nullptr ? "total_" : "";
  Table table{"runs",
              "The whole river's run and escapement, with 95% limits.",
              {{"year", Style::year},
               {"run", Style::fish},
               {"lower95", Style::fish},
               {"upper95", Style::fish},
               {"escapement", Style::fish},
               {"escapement_lower95", Style::fish},
               {"escapement_upper95", Style::fish}}};
  for (size_t y = 0; y < runs.rows(); ++y) {
    const auto fish = [&](const char* name) { return runs.number(prefix + name, y); };
    const double harvest = fish("run") - fish("escapement");
    table.add_row({runs.number("year", y), fish("run"), fish("lower95"), fish("upper95"),
                   fish("escapement"), std::max(fish("lower95") - harvest, 0.0),
                   fish("upper95") - harvest});
  }
  return table;
}

bool is_weighted(const std::vector<Component>& components) {
  return std::any_of(components.begin(), components.end(), [](const Component& part) {
    return std::any_of(part.series.begin(), part.series.end(),
                       [](const SeriesFit& series) { return series.weight != 1; });
  });
}

}  // namespace runrecon::inline estimators
