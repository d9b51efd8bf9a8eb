#include "estimators/details.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/goal_status.hpp"
#include "datasets/selection.hpp"
#include "estimators/cautions.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/method.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

Table covariance_table(const Dataset& data, const Model& model, const Fit& result) {
  Table table{
      "covariance",
      "The covariance of each pair of runs: of their logs, and in fish by the delta method.",
      {{"year", Style::year},
       {"other_year", Style::year},
       {"log_covariance", Style::general},
       {"covariance", Style::fish},
       {"correlation"}}};
  if (!offers_of(model).covariance) table.title += " An external estimator gives only variances.";
  const size_t years = data.years.size();
  for (size_t i = 0; i < years; ++i) {
    for (size_t j = 0; j < years; ++j) {
      const double entry = result.log_run_covariance[i * years + j];
      table.add_row({data.years[i], data.years[j], entry, entry * (result.run[i] * result.run[j]),
                     entry / (result.log_run_se[i] * result.log_run_se[j])});
    }
  }
  return table;
}

void add_likelihood(WholeLikelihood whole, const Fit& result, Document& document) {
  // Away from a proper maximum, the likelihood ranks nothing.
  if (result.status != Status::converged && result.status != Status::stopped_short)
    whole.log_likelihood = kMissing;
  const double aic = 2 * (result.estimated_parameters - whole.log_likelihood);
  document.facts.emplace_back("log_likelihood", whole.log_likelihood);
  document.facts.emplace_back("aic", aic);
  document.facts.emplace_back("likelihood_of", whole.of);
  for (Table& table : document.tables) {
    if (table.name != "objective") continue;
    table.title +=
        fmt::format(" It is {:.4f} in all, with {} parameters and a largest gradient of {:.2g}. ",
                    result.nll, result.estimated_parameters, result.max_gradient);
    table.title +=
        present(aic)
            ? fmt::format(
                  "The log-likelihood is {:.2f} and the AIC {:.2f}. Compare models by AIC, "
                  "and only with fits of the same data: {}.",
                  whole.log_likelihood, aic, whole.of)
            : "There is no AIC: it needs a maximum of a true likelihood, without weights, "
              "approximations or patched rates.";
  }
}

void add_notes(const Dataset& data, const Model& model, const Fit& result, Document& document) {
  if (!result.on_bounds.empty()) {
    const std::string list =
        "On a bound, and so without a standard error: " + join(result.on_bounds) + ".";
    document.notes.add(
        result.on_bounds.size() <= 2
            ? Note{list}
            : Note{fmt::format("{} parameters are on a bound.", result.on_bounds.size()), list});
  }
  std::vector<std::string> unused;
  for (const auto& series : data.series) {
    const bool at_sonar = series.role == Role::sonar || series.role == Role::subtotal_below_sonar;
    if ((at_sonar && model.sonar_use == SonarUse::none) || passes_over(model, series))
      unused.push_back(series.name);
  }
  if (!unused.empty()) document.notes.push_back("This model does not use " + join(unused) + ".");
}

void add_totals(const Fit& result, Table& table) {
  Column lower{"total_lower95", Style::fish};
  Column upper{"total_upper95", Style::fish};
  for (size_t y = 0; y < result.run.size(); ++y) {
    lower.numbers.push_back(result.whole_uncertainty(y).limit(-kZ95));
    upper.numbers.push_back(result.whole_uncertainty(y).limit(kZ95));
  }
  table.columns.push_back({.name = "total_run", .style = Style::fish, .numbers = result.total_run});
  table.columns.push_back(std::move(lower));
  table.columns.push_back(std::move(upper));
  table.columns.push_back(
      {.name = "total_escapement", .style = Style::fish, .numbers = result.total_escapement});
}

}  // namespace

std::string unmonitored_names(const Model& model) {
  std::vector<std::string> names;
  names.reserve(model.unmonitored.size());
  for (const auto& tributary : model.unmonitored) names.push_back(tributary.name);
  return join(names, " and ");
}

Table runs_table(const Dataset& data, const Fit& result) {
  const bool on_escapement = result.interval_scale == IntervalScale::log_escapement;
  Table table{
      "runs",
      on_escapement
          ? "Runs, with 95% Wald limits on ln escapement, to which the harvest is added."
          : "Runs, with 95% Wald limits on ln run. Escapement's limits are these less harvest.",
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
  if (!result.total_run.empty()) add_totals(result, table);
  if (on_escapement) {
    Column& basis = table.columns.emplace_back(Column{"basis", Style::text});
    const auto& years = result.interpolated_years;
    for (size_t y = 0; y < data.years.size(); ++y) {
      const bool interpolated = std::binary_search(years.begin(), years.end(), data.years[y]);
      basis.texts.emplace_back(!present(result.run[y]) ? ""
                               : interpolated          ? "interpolated"
                                                       : "data");
    }
  }
  return table;
}

std::string floor_warning(const Dataset& data, const Fit& result) {
  std::vector<const Series*> counts;
  for (const auto& series : data.series) {
    if (series.role == Role::escapement_index) counts.push_back(&series);
  }
  const auto counted = counted_fish(data, counts);
  const auto harvest = data.harvest();
  std::vector<int> years;
  for (size_t y = 0; y < data.years.size(); ++y) {
    const auto& held = result.on_bounds;
    if (std::count(held.begin(), held.end(), fmt::format("log_run[{}]", data.years[y])) > 0 &&
        counted[y] > 0 && result.run[y] <= (harvest[y] + counted[y]) * (1 + 1e-9))
      years.push_back(data.years[y]);
  }
  if (years.size() < 3) return "";
  return fmt::format(
      "In {} of {} years ({}), the run is held up by its floor, the harvest plus the sum of the "
      "counts. If some projects count the same fish, as a main-stem weir and its tributaries do, "
      "these runs are too high: say so with `within` in a river file.",
      years.size(), data.years.size(), describe_years(years));
}

Document describe_fit(const Dataset& data, const Model& model, const Fit& result) {
  Document document{.lead = last_year_sentences(data, model, result),
                    .facts = {{"data", data.name},
                              {"model", model.name},
                              {"status", status_name(result.status)},
                              {"reason", result.reason},
                              {"nll", result.nll},
                              {"max_gradient", result.max_gradient},
                              {"estimated_parameters", result.estimated_parameters},
                              {"on_bounds", join(result.on_bounds)}},
                    .tables = {runs_table(data, result)},
                    .notes = fit_warnings(data, result)};
  std::string& title = document.tables[0].title;
  title = fmt::format("{} fitted to {}: {}. {}", model.name, data.name, status_name(result.status),
                      title);
  if (!result.total_run.empty()) {
    document.facts.emplace_back("unmonitored", unmonitored_names(model));
    title += " `run` and `escapement` are the main stem's, and the totals add " +
             unmonitored_names(model) + ".";
  }
  if (const auto& years = result.interpolated_years;
      !years.empty() && years.back() == data.years.back())
    document.notes.warn(fmt::format(
        "{} has no data of its own: its run is carried on from earlier years.", years.back()));
  document.notes.append(result.notes);
  WholeLikelihood whole;
  if (!result.parameters.empty()) {
    whole = method_of(model)->describe(data, result, document);
    add_notes(data, model, result, document);
  }
  add_likelihood(whole, result, document);
  if (data.goal && !data.years.empty()) {
    warn_of_borrowed_goal(data, document.notes);
    const double met = chance_above(result, data.goal->lower);
    document.facts.emplace_back("chance_goal_met", met);
    document.facts.emplace_back("chance_above_goal", chance_above(result, data.goal->upper));
    if (present(met)) {
      document.notes.add(
          {"The goal's chance takes the model to be right, and can be too hopeful when runs are "
           "low.",
           "The goal is met at its lower end. Intervals and chances are too sure where the "
           "monitored "
           "stocks stray from the rest by more than the model allows."});
    }
  }
  document.notes.append(data_notes(data));
  if (Table goals = tributaries_table(data); goals.rows() > 0)
    document.tables.push_back(std::move(goals));
  if (!result.log_run_covariance.empty())
    document.tables.push_back(covariance_table(data, model, result));
  return document;
}

}  // namespace runrecon
