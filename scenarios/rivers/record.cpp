#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "estimators/details.hpp"
#include "estimators/method.hpp"
#include "estimators/use_of_data.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon {
namespace {

/// For an escapement estimate that the template's model does not fit.
double mean_share(const Series& estimate, const Fit& result) {
  Moments log_share;
  for (size_t y = 0; y < estimate.value.size(); ++y)
    log_share.add(std::log(estimate.value[y] / result.escapement[y]));
  return std::exp(log_share.mean());
}

/// The same data with an empty row between each two.
Dataset with_years_between(Dataset data) {
  const auto spread = [](auto& values, const auto& empty) {
    for (auto at = std::ssize(values) - 1; at > 0; --at) values.insert(values.begin() + at, empty);
  };
  for (auto& series : data.series) {
    spread(series.value, series.is_observation() ? kMissing : 0);
    spread(series.sd, kMissing);
  }
  FisheryYear closed;
  closed.share.fill(kMissing);
  spread(data.fishery, closed);
  spread(data.years, 0);
  std::iota(data.years.begin(), data.years.end(), data.years.front());
  return data;
}

}  // namespace

Record make_record(Dataset data, const Model& model) {
  const bool alternates = are_alternate(data.years) &&
                          data.years.back() - data.years.front() == 2 * (data.year_count() - 1);
  if (alternates) data = with_years_between(std::move(data));
  if (data.years.back() - data.years.front() + 1 != data.year_count()) {
    throw InputError(
        data.name,
        "a study's template needs a row for every year, or for every other year, without gaps");
  }
  if (!offers_of(model).likelihood)
    throw InputError(model.name, "a template needs a built-in model");
  check_model(model, {data});
  check_counted_in_fish(data);
  const Fit result = fit(data, model);
  if (!is_scored(result.status)) {
    throw InputError(data.name,
                     fmt::format("this cannot be a template, because {} does not fit it: {}",
                                 model.name, result.reason));
  }
  Record record{.years_between_runs = alternates ? 2 : 1};
  if (result.status == Status::collapsed)
    record.doubt = fmt::format("{} collapsed on {} ({})", model.name, data.name, result.reason);
  Moments run;
  Moments rate;
  for (size_t y = 0; y < data.years.size(); ++y) {
    const double fitted = y % record.years_between_runs == 0 ? result.run[y] : kMissing;
    record.harvest_rate.push_back(std::max(1 - result.escapement[y] / fitted, 0.0));
    run.add(fitted);
    rate.add(record.harvest_rate.back());
  }
  for (double& value : record.harvest_rate) value = present(value) ? value : rate.mean();
  record.mean_run = run.mean();

  const Document details = describe_fit(data, model, result);
  const Table& residuals = details.table("residuals");
  std::map<std::string, Moments> spread;
  std::map<std::string, double> share;
  for (size_t row = 0; row < residuals.rows(); ++row) {
    const std::string& name = residuals.text("series", row);
    spread[name].add(residuals.number("log_residual", row));
    share[name] = residuals.number("observed", row) / residuals.number("implied_escapement", row);
    if (const Series* series = data.find(name);
        series != nullptr && series->role == Role::run_index) {
      share[name] = residuals.number("fitted", row) /
                    result.run[static_cast<size_t>(residuals.number("year", row)) - data.years[0]];
    }
  }
  for (const auto& series : data.series) {
    if (series.role == Role::escapement_estimate) {
      share.try_emplace(series.name, mean_share(series, result));
      if (share[series.name] > 1) share[series.name] = 1;
    }
    record.counted_share.push_back(share.contains(series.name) ? share[series.name] : kMissing);
    record.residual_sd.push_back(spread[series.name].sd());
  }
  if (std::string warning = floor_warning(data, result); !warning.empty())
    data.notes.push_back(std::move(warning));
  record.data = std::move(data);
  return record;
}

}  // namespace runrecon
