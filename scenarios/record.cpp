#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "estimators/details.hpp"
#include "estimators/method.hpp"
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

}  // namespace

Record make_record(Dataset data, const Model& model) {
  if (data.years.back() - data.years.front() + 1 != data.year_count()) {
    throw InputError(data.name, "a study's template needs a row for every year, without gaps");
  }
  if (!offers_of(model).likelihood)
    throw InputError(model.name, "a template needs a built-in model");
  check_model(model, {data});
  const Fit result = fit(data, model);
  if (!is_scored(result.status)) {
    throw InputError(data.name,
                     fmt::format("this cannot be a template, because {} does not fit it: {}",
                                 model.name, result.reason));
  }
  Record record;
  if (result.status == Status::collapsed)
    record.doubt = fmt::format("{} collapsed on {} ({})", model.name, data.name, result.reason);
  Moments run;
  Moments rate;
  for (size_t y = 0; y < data.years.size(); ++y) {
    record.harvest_rate.push_back(std::max(1 - result.escapement[y] / result.run[y], 0.0));
    run.add(result.run[y]);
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
