#include <algorithm>
#include <map>

#include "estimators/cautions.hpp"
#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/method.hpp"
#include "forecast/forecast.hpp"

namespace runrecon {
namespace {

/// A fit's runs for every year from the data's first, with gaps where it has no row.
std::vector<double> consecutive_runs(const Dataset& data, const Fit& result) {
  std::vector<double> runs(data.years.back() - data.years.front() + 1, kMissing);
  for (size_t y = 0; y < data.years.size() && is_scored(result.status); ++y)
    runs[data.years[y] - data.years.front()] = result.run[y];
  return runs;
}

}  // namespace

void add_fit_notes(const Dataset& data, const Fit& result, Document& document) {
  document.notes.append(data_notes(data));
  document.notes.append(result.notes);
  if (!result.total_run.empty())
    document.notes.emplace_back(
        "These runs and escapements are the main stem's, without the model's unmonitored "
        "tributaries.");
  if (std::string warning = floor_warning(data, result); !warning.empty())
    document.notes.push_back(std::move(warning));
  if (result.status != Status::converged)
    document.notes.push_back("In the fit, " + result.reason + ".");
}

Document forecast_from_fit(const Dataset& data, const Model& model, ForecastOptions options) {
  const Fit result = reference_fit(data, model);
  AgeTable table{.source = data.name + " fitted with " + model.name,
                 .first_year = data.years.front(),
                 .run = consecutive_runs(data, result)};
  table.escapement.assign(table.run.size(), kMissing);
  // Later data revise earlier runs, so each hindcast gets a fit of its own.
  std::map<int, Fit> fits{{data.years.back() + 1, result}};
  const auto fit_before = [&](int year) -> const Fit& {
    if (!fits.contains(year)) fits[year] = fit(data.up_to(year - 1), model);
    return fits[year];
  };
  options.runs_known_before = [&](int year) {
    return consecutive_runs(data.up_to(year - 1), fit_before(year));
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
  Document document = forecast(table, options);
  add_fit_notes(data, result, document);
  return document;
}

}  // namespace runrecon
