#include "forecast/runs/method_contest.hpp"

#include <algorithm>
#include <array>

#include "forecast/ages/reading.hpp"
#include "forecast/regression.hpp"
#include "forecast/runs/by_age.hpp"
#include "forecast/spawner_recruit.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline runs {
namespace {

struct Adjustment {
  const char* name;
  int years;  ///< of errors
};

constexpr int kLongestAdjustment = 7;
constexpr std::array<Adjustment, 3> kAdjustments{
    {{"none", 0}, {"last error", 1}, {"7-year error", kLongestAdjustment}}};

AgeTable known_before(AgeTable brood, int year) {
  for (size_t a = 0; a < brood.ages.size(); ++a) {
    const int first_unknown = std::max(0, year - brood.first_year - brood.ages[a].total());
    for (int y = first_unknown; y < brood.years(); ++y) brood.fish[a][y] = kMissing;
  }
  return brood;
}

/// One Ricker curve of whole broods, and the mean share of each age in a brood.
struct Population {
  RickerFit curve;
  std::vector<double> shares;
  FittedRange range;
};

/// As in a brood table, minor ages that have yet to return take their means.
Population fit_population(const AgeTable& known) {
  const auto means = mean_by_age(known);
  std::vector<double> returns(known.years(), kMissing);
  std::vector<double> shares(known.ages.size());
  int broods = 0;
  FittedRange range;
  for (int y = 0; y < known.years(); ++y) {
    if (!has_main_ages(known, means, y) || aged_fish(known, y) == 0) continue;
    const auto fish = [&](size_t a) {
      return present(known.fish[a][y]) ? known.fish[a][y] : means[a];
    };
    returns[y] = 0;
    for (size_t a = 0; a < shares.size(); ++a) returns[y] += fish(a);
    ++broods;
    range.add(known.escapement[y], returns[y]);
    for (size_t a = 0; a < shares.size(); ++a)
      shares[a] += (fish(a) / returns[y] - shares[a]) / broods;
  }
  return {fit_ricker(known.escapement, returns), shares, range};
}

double predicted_return(const Population& population, const AgeTable& brood, int y) {
  if (y < 0 || y >= brood.years()) return kMissing;
  const double fish = population.curve.median_recruits(brood.escapement[y]);
  return population.range.rules_out(brood.escapement[y], fish) ? kMissing : fish;
}

/// N_y = Σ_a p_a · R(S_{y−a}), for each year up to `target`.
std::vector<double> predicted_runs(const Population& population, const AgeTable& brood,
                                   int target) {
  std::vector<double> runs(target + 1);
  for (int y = 0; y <= target; ++y) {
    double covered = 0;
    for (size_t a = 0; a < brood.ages.size(); ++a) {
      const double fish = predicted_return(population, brood, y - brood.ages[a].total());
      runs[y] += population.shares[a] * or_zero(fish);
      covered += present(fish) ? population.shares[a] : 0;
    }
    runs[y] = covered >= 1 - kMinorShare ? runs[y] / covered : kMissing;
  }
  return runs;
}

/// The whole return of the brood that is completed in year `y`, which is how ADF&G's published
/// errors come out.
double return_of_oldest_brood(const Population& population, const AgeTable& brood, int y) {
  constexpr double kLeastShare = 0.01;
  int oldest = 0;
  for (size_t a = 0; a < brood.ages.size(); ++a) {
    if (population.shares[a] >= kLeastShare) oldest = std::max(oldest, brood.ages[a].total());
  }
  return predicted_return(population, brood, y - oldest);
}

/// Corrects the last of the `predicted` runs by the regression of ln(run / predicted) on the
/// logarithm of `control` in the year before.
double with_control(const std::vector<double>& predicted, std::span<const double> runs,
                    std::span<const double> control) {
  const size_t target = predicted.size() - 1;
  if (target > control.size()) return kMissing;
  std::vector<double> log_before(target, kMissing);
  std::vector<double> log_ratio(target, kMissing);
  FittedRange range;
  for (size_t y = 1; y < target; ++y) {
    range.add(control[y - 1], runs[y]);
    log_before[y] = std::log(control[y - 1]);
    log_ratio[y] = std::log(runs[y] / predicted[y]);
  }
  const auto line = fit_line(log_before, log_ratio);
  if (!line || !(control[target - 1] > 0)) return kMissing;
  const double run = predicted[target] * std::exp(line->at(std::log(control[target - 1])));
  return range.rules_out(control[target - 1], run) ? kMissing : run;
}

std::vector<std::pair<std::string, double>> every_method(const AgeTable& brood,
                                                         std::span<const double> runs, int y) {
  const int year = brood.first_year + y;
  const Population population = fit_population(known_before(brood, year));
  const auto predicted = predicted_runs(population, brood, y);
  const auto ages = forecast_by_age(brood, year);
  std::vector<std::pair<std::string, double>> forecasts{
      {"prior-year", runs[y - 1]},
      {"spawner-recruit", predicted.back()},
      {"spawner-recruit oldest brood", return_of_oldest_brood(population, brood, y)},
      {"spawner-recruit + last run", with_control(predicted, runs, runs)},
      {"spawner-recruit + last escapement", with_control(predicted, runs, brood.escapement)},
      {"by-age selected", total_forecast(ages)}};
  for (int m = 0; m < static_cast<int>(age_method_names().size()); ++m) {
    const std::string name = "by-age " + age_method_names()[m];
    forecasts.emplace_back(name, total_forecast(ages, m));
    if (m > 0)
      forecasts.emplace_back(name + " + last run", total_with_control(brood, runs, year, m));
  }
  return forecasts;
}

/// F / (1 + e), where e is the mean of F / N − 1 over the years before.
double adjusted(const std::vector<double>& forecasts, std::span<const double> runs, int y,
                int years) {
  if (years == 0) return forecasts[y];
  if (y < years) return kMissing;
  double ratio = 0;
  for (int past = y - years; past < y; ++past)
    ratio += runs[past] > 0 ? forecasts[past] / runs[past] / years : kMissing;
  return ratio > 0 ? forecasts[y] / ratio : kMissing;
}

}  // namespace

std::vector<Table> compare_methods(const AgeTable& brood, std::span<const double> runs,
                                   int hindcast_years) {
  const int target = static_cast<int>(runs.size());
  const int first_scored = std::max(1, target - hindcast_years);
  std::vector<std::pair<std::string, std::vector<double>>> methods;
  for (int y = std::max(1, first_scored - kLongestAdjustment); y <= target; ++y) {
    const auto forecasts = every_method(brood, runs, y);
    methods.resize(forecasts.size(), {"", std::vector(target + 1, kMissing)});
    for (size_t m = 0; m < forecasts.size(); ++m) {
      methods[m].first = forecasts[m].first;
      methods[m].second[y] = forecasts[m].second;
    }
  }
  Table summary{
      "comparison",
      "The methods of Schaberg (2014), as they stand and adjusted by their recent errors.",
      {{"method", Style::text},
       {"adjustment", Style::text},
       {"forecast", Style::fish},
       {"years", Style::count},
       {"mape", Style::percent},
       {"mean_error", Style::percent}}};
  Table each{"comparison_years",
             "Each hindcast of the comparison.",
             {{"method", Style::text},
              {"adjustment", Style::text},
              {"year", Style::year},
              {"forecast", Style::fish},
              {"actual", Style::fish},
              {"error", Style::percent}}};
  for (const auto& [adjustment, years] : kAdjustments) {
    for (const auto& [method, forecasts] : methods) {
      Moments errors;
      Moments sizes;
      for (int y = first_scored; y < target; ++y) {
        const double hindcast = adjusted(forecasts, runs, y, years);
        const double error = hindcast / runs[y] - 1;
        if (!std::isfinite(error)) continue;
        errors.add(error);
        sizes.add(std::abs(error));
        each.add_row({method, adjustment, brood.first_year + y, hindcast, runs[y], error});
      }
      summary.add_row({method, adjustment, adjusted(forecasts, runs, target, years), sizes.count(),
                       sizes.mean(), errors.mean()});
    }
  }
  return {summary, each};
}

}  // namespace runrecon::inline runs
