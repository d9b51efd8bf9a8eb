#include <algorithm>
#include <map>

#include "estimators/cautions.hpp"
#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/method.hpp"
#include "forecast/runs/answer.hpp"

namespace runrecon {
namespace {

/// A fit's runs for every year from the data's first, with gaps where it has no row.
std::vector<double> consecutive_runs(const Dataset& data, const Fit& result, bool whole_river) {
  const auto& fitted = whole_river ? result.whole_run() : result.run;
  std::vector<double> runs(data.years.back() - data.years.front() + 1, kMissing);
  for (size_t y = 0; y < data.years.size() && is_scored(result.status); ++y)
    runs[data.years[y] - data.years.front()] = fitted[y];
  return runs;
}

void add_cautions(const Dataset& data, const Fit& result, Document& document) {
  document.notes.append(data_notes(data));
  document.notes.append(result.notes);
  document.notes.append(fit_warnings(data, result));
}

}  // namespace

void add_fit_notes(const Dataset& data, const Fit& result, Document& document) {
  add_cautions(data, result, document);
  if (!result.total_run.empty())
    document.notes.emplace_back(
        "These runs and escapements are the main stem's, without the unmonitored tributaries.");
}

Document forecast_from_fit(const Dataset& data, const Model& model, ForecastOptions options) {
  return answer_from_fit(data, model, std::move(options), forecast);
}

Document runs::answer_from_fit(const Dataset& data, const Model& model, ForecastOptions options,
                               const Forecasting& answer) {
  const Fit result = reference_fit(data, model);
  AgeTable table{.source = data.name + " fitted with " + model.name,
                 .first_year = data.years.front(),
                 .run = consecutive_runs(data, result, options.whole_river)};
  if (!result.total_run.empty() && !options.whole_river) options.quantity = "main-stem run";
  table.escapement.assign(table.run.size(), kMissing);
  // Later data revise earlier runs, so each hindcast gets a fit of its own.
  std::map<int, Fit> fits{{data.years.back() + 1, result}};
  const auto fit_before = [&](int year) -> const Fit& {
    if (!fits.contains(year)) fits[year] = fit(data.up_to(year - 1), model);
    return fits[year];
  };
  options.runs_known_before = [&](int year) {
    return consecutive_runs(data.up_to(year - 1), fit_before(year), options.whole_river);
  };
  if (offers_of(model).forecast) {
    options.model_forecast = [&](int year) {
      const Fit& known = fit_before(year);
      const bool is_next = std::binary_search(data.years.begin(), data.years.end(), year - 1);
      return is_next && is_scored(known.status)
                 ? ModelForecast{known.next_run, known.next_log_run_sd}
                 : ModelForecast{};
    };
  }
  if (is_smoothed(model.interval_scale()))
    options.smoothed_se = [&](int year) { return fit_before(year).log_run_se; };
  Document document = answer(table, options);
  (options.whole_river ? add_cautions : add_fit_notes)(data, result, document);
  return document;
}

}  // namespace runrecon
