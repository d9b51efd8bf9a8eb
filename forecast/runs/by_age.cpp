#include "forecast/runs/by_age.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "forecast/regression.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"

namespace runrecon::inline runs {
namespace {

enum Method { kAverage, kSibling, kLogSibling, kHalfLogSibling, kLogSpawner, kRicker, kMethods };

constexpr int kHindcastYears = 5;
constexpr double kSignificance = 0.05;

MethodForecast skipped(const std::string& why) { return {.remark = "skipped: " + why}; }

/// The mean of the most recent returns: as many of them as the fish are years old.
MethodForecast recent_average(const AgeTable& brood, size_t age, int target) {
  Moments recent;
  const int first = std::max(0, target - brood.ages[age].total());
  for (int y = first; y < std::min(target, brood.years()); ++y) recent.add(brood.fish[age][y]);
  return recent.count() == 0 ? skipped("no recent returns") : MethodForecast{recent.mean()};
}

/// `control` is a second predictor for each brood up to the target, or empty.
MethodForecast regression(const AgeTable& brood, size_t age, int target, Method method,
                          std::span<const double> control = {}) {
  const bool on_spawners = method == kLogSpawner || method == kRicker;
  const int sibling = brood.younger_sibling(age);
  if (!on_spawners && sibling < 0) return skipped("no younger sibling");
  const auto& predictor = on_spawners ? brood.escapement : brood.fish[sibling];
  if (target < 0 || target >= brood.years() || !present(predictor[target])) {
    return skipped(fmt::format("brood year {} has no {}", brood.first_year + target,
                               on_spawners ? "escapement" : "sibling return"));
  }
  const bool log_x = method == kLogSibling || method == kLogSpawner;
  const auto x_of = [&](int y) { return log_x ? std::log(predictor[y]) : predictor[y]; };
  if (!std::isfinite(x_of(target))) return skipped("a zero under the logarithm");

  std::vector<double> xs(target);
  std::vector<double> ys(target);
  int zeros = 0;
  FittedRange range;
  for (int y = 0; y < target; ++y) {
    const double fish = brood.fish[age][y];
    xs[y] = x_of(y);
    ys[y] = method == kSibling ? fish : std::log(method == kRicker ? fish / predictor[y] : fish);
    if (present(fish + predictor[y]) && !std::isfinite(xs[y] + ys[y])) ++zeros;
    if (std::isfinite(xs[y] + ys[y])) range.add(predictor[y], fish);
  }
  const auto line = fit_line(xs, ys, control);
  if (!line) return skipped(fmt::format("needs {} usable brood years that differ", kFewestPairs));
  const double fitted = line->at(x_of(target), control.empty() ? 0 : control[target]);
  const double forecast =
      method == kSibling ? fitted : std::exp(fitted) * (method == kRicker ? predictor[target] : 1);
  if (!present(forecast)) return skipped("the forecast overflows");
  if (range.rules_out(predictor[target], forecast)) {
    return {.p_value = line->p_value(),
            .remark = fmt::format("passed over: it extrapolates to {:.3g} fish", forecast),
            .passed_over = true};
  }
  if (forecast < 0) return {0, line->p_value(), kMissing, "the regression gives less than zero"};
  return {.forecast = forecast,
          .p_value = line->p_value(),
          .remark = zeros == 0 ? "" : fmt::format("broods left out for a zero: {}", zeros),
          .reach = std::max(predictor[target] / range.largest_predictor, 1.0)};
}

MethodForecast predict(const AgeTable& brood, size_t age, int target, Method method) {
  return method == kAverage ? recent_average(brood, age, target)
                            : regression(brood, age, target, method);
}

/// Missing unless the method could forecast every recent year that has a return above zero.
double hindcast_error(const AgeTable& brood, size_t age, int target, Method method) {
  Moments error;
  for (int y = std::max(0, target - kHindcastYears); y < std::min(target, brood.years()); ++y) {
    const double actual = brood.fish[age][y];
    if (!(actual > 0)) continue;
    const double forecast = predict(brood, age, y, method).forecast;
    if (!present(forecast)) return kMissing;
    error.add(std::abs(forecast - actual) / actual);
  }
  return error.mean();
}

}  // namespace

const std::vector<std::string>& age_method_names() {
  static const std::vector<std::string> names{"average",         "sibling",           "ln-sibling",
                                              "half-ln-sibling", "ln-spawner-return", "ricker"};
  return names;
}

std::vector<AgeForecast> forecast_by_age(const AgeTable& brood, int year) {
  std::vector<AgeForecast> ages;
  for (size_t a = 0; a < brood.ages.size(); ++a) {
    const int target = year - brood.ages[a].total() - brood.first_year;
    throw_if_stopped();
    AgeForecast age{.age = a};
    double lowest = kInfinity;
    for (int m = 0; m < kMethods; ++m) {
      MethodForecast one = predict(brood, a, target, static_cast<Method>(m));
      if (present(one.forecast))
        one.mape = hindcast_error(brood, a, target, static_cast<Method>(m));
      if (m == kAverage && present(one.forecast)) age.selected = m;
      if ((m == kAverage || one.p_value < kSignificance) && one.mape < lowest) {
        lowest = one.mape;
        age.selected = m;
      }
      age.methods.push_back(std::move(one));
    }
    ages.push_back(std::move(age));
  }
  return ages;
}

double total_with_control(const AgeTable& brood, std::span<const double> runs, int year,
                          int method) {
  double total = 0;
  bool any_regression = false;
  for (size_t a = 0; a < brood.ages.size(); ++a) {
    const int age = brood.ages[a].total();
    const int target = year - age - brood.first_year;
    std::vector<double> log_run_before(std::max(target, 0) + 1, kMissing);
    for (int y = 0; y <= target; ++y) log_run_before[y] = std::log(runs[y + age - 1]);
    const double own =
        regression(brood, a, target, static_cast<Method>(method), log_run_before).forecast;
    any_regression = any_regression || present(own);
    total += present(own) ? own : recent_average(brood, a, target).forecast;
  }
  return any_regression ? total : kMissing;
}

double total_forecast(const std::vector<AgeForecast>& ages, int method) {
  double total = 0;
  for (const auto& age : ages) {
    if (age.selected < 0) return kMissing;
    const double own = age.methods[method < 0 ? age.selected : method].forecast;
    total += present(own) ? own : age.methods[kAverage].forecast;
  }
  return total;
}

}  // namespace runrecon::inline runs
