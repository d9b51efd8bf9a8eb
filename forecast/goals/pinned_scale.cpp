#include "forecast/goals/pinned_scale.hpp"

#include <fmt/format.h>

#include "datasets/selection.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline goals {
namespace {

/// An SD of the ln escapements' shared error. Above it, that error is far from normal.
constexpr double kVagueScale = 0.4;

/// Of a shift c in every ln escapement, from the estimates alone. It moves ln N by (E / N) · c.
double scale_variance(const Dataset& data, const Fit& fitted) {
  double information = 0;
  for (const Series& series : data.series) {
    for (size_t y = 0; y < series.sd.size() && series.traits().sets_scale; ++y) {
      information += or_zero(square(fitted.escapement[y] / fitted.run[y]) /
                             log_variance(series.sd[y] / series.value[y]));
    }
  }
  // Beyond a factor of e, the straight line behind this says nothing.
  return information > 0 ? std::min(1 / information, 1.0) : kMissing;
}

}  // namespace

Notes unpin_scale(const Dataset& data, Fit& fitted) {
  const size_t years = fitted.run.size();
  auto& covariance = fitted.log_run_covariance;
  if (covariance.size() != years * years) return {};
  const auto share = [&](size_t y) { return fitted.escapement[y] / fitted.run[y]; };
  std::vector<int> pinned;
  Moments own;
  Moments common;
  for (size_t i = 0; i < years; ++i) {
    if (share(i) > 0 && !present(covariance[i * years + i])) pinned.push_back(data.years[i]);
    for (size_t j = 0; j < years; ++j)
      (i == j ? own : common).add(covariance[i * years + j] / (share(i) * share(j)));
  }
  const double lacking = scale_variance(data, fitted) - common.mean();
  Notes notes;
  if (pinned.empty() || !(lacking > common.mean())) {
    if (common.mean() > square(kVagueScale)) {
      notes.warn(fmt::format("The escapements' scale is known only within a factor of {:.1f}.",
                             std::exp(1.96 * std::sqrt(common.mean()))),
                 "The intervals are then rough, and can miss the truth.");
    }
    return notes;
  }
  for (size_t i = 0; i < years; ++i) {
    for (size_t j = 0; j < years; ++j) {
      double& entry = covariance[i * years + j];
      if (i == j && !present(entry)) entry = (own.mean() - common.mean()) * square(share(i));
      entry = or_zero(entry) + lacking * share(i) * share(j);
    }
  }
  notes.warn(
      fmt::format("The overall size of the runs is poorly known, and rests on a bound in {}.",
                  describe_years(pinned)),
      "The intervals are widened to the error of the run estimates, but are still rough.");
  return notes;
}

}  // namespace runrecon::inline goals
