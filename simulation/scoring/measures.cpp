#include "simulation/scoring/measures.hpp"

#include <algorithm>

#include "support/statistics.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline scoring {
namespace {

void score_management(const Outcome& outcome, const ScoringRules& rules, Scores& scores) {
  std::array<Moments, kMeasures> yearly;
  for (size_t y = rules.first_managed.value_or(0); y < rules.scored.size(); ++y) {
    if (rules.scored[y] == 0) continue;
    const double harvest = outcome.true_run[y] - outcome.true_escapement[y];
    yearly[kMeanHarvest].add(harvest);
    yearly[kBelowGoal].add(outcome.true_escapement[y] < rules.least_escapement ? 1 : 0);
    if (present(rules.least_harvest))
      yearly[kShortOfNeed].add(harvest < rules.least_harvest ? 1 : 0);
    yearly[kDepleted].add(outcome.depleted[y]);
    yearly[kForecastError].add(
        outcome.forecast.empty() ? 0 : std::abs(outcome.forecast[y] / outcome.true_run[y] - 1));
    yearly[kFallback].add(outcome.fallback.empty() ? 0 : outcome.fallback[y]);
  }
  for (const Measure measure :
       {kMeanHarvest, kBelowGoal, kShortOfNeed, kDepleted, kForecastError, kFallback})
    scores.value[measure] = yearly[measure].mean();
  scores.value[kHarvestCv] = yearly[kMeanHarvest].sd() / yearly[kMeanHarvest].mean();
}

}  // namespace

double nrmse(std::span<const double> estimate, std::span<const double> truth,
             std::span<const char> scored) {
  double squares = 0;
  double total = 0;
  int years = 0;
  for (size_t y = 0; y < truth.size(); ++y) {
    if (scored[y] == 0 || !present(estimate[y])) continue;
    squares += square(estimate[y] - truth[y]);
    total += truth[y];
    ++years;
  }
  return years == 0 ? kMissing : std::sqrt(squares * years) / total;
}

/// `RunUncertainty::standard_score` for every year, with the logarithms in one vector loop.
void find_coverage(const Outcome& outcome, std::span<double> covered) {
  const double share = outcome.scale == IntervalScale::log_escapement ? 1 : 0;
  const auto less_harvest = [&](std::span<const double> run, size_t y) {
    return run[y] - share * outcome.reported_harvest[y];
  };
  for (size_t y = 0; y < covered.size(); ++y)
    covered[y] = less_harvest(outcome.true_run, y) / less_harvest(outcome.estimate, y);
  vector_log(covered, covered);
  for (size_t y = 0; y < covered.size(); ++y) {
    const double se =
        outcome.log_run_se[y] * (outcome.estimate[y] / less_harvest(outcome.estimate, y));
    const bool holds =
        std::abs(covered[y]) <= kZ95 * se && outcome.true_run[y] >= outcome.reported_harvest[y];
    covered[y] = present(se) ? static_cast<double>(holds) : kMissing;
  }
}

ScoringRules rules_for(const Outline& outline, const Scoring& scoring, int scenario) {
  if (outline.managed_from == 0) return {scored_years(outline, scoring), outline.goal};
  return {scored_years(outline, scoring), outline.goal,
          outline.managed_from - outline.years.front(), outline.least_escapement[scenario],
          outline.least_harvest[scenario]};
}

Scores score(const Outcome& outcome, std::span<const double> covered, const ScoringRules& rules) {
  const EscapementGoal goal = rules.goal.value_or(EscapementGoal{});
  const auto side = [&](double fish) {
    return static_cast<int>(fish >= goal.lower) + static_cast<int>(fish > goal.upper);
  };
  Scores scores;
  auto& value = scores.value;
  for (size_t y = 0; y < covered.size(); ++y) {
    if (rules.scored[y] == 0) continue;
    const double error = outcome.relative_error(y);
    value[kLastYearError] = std::abs(error);
    if (!present(error)) continue;
    ++scores.years;
    scores.intervals += static_cast<int>(present(covered[y]));
    const int reported = side(outcome.estimate[y] - outcome.reported_harvest[y]);
    const int truly = side(outcome.true_escapement[y]);
    value[kBias] += error;
    value[kMeanError] += std::abs(error);
    value[kCoverage] += or_zero(covered[y]);
    value[kWrongSide] += static_cast<double>(reported != truly);
    value[kMissedAsMet] += static_cast<double>(truly == 0 && reported > 0);
    scores.missed += static_cast<int>(truly == 0);
    value[kMetAsMissed] += static_cast<double>(truly > 0 && reported == 0);
  }
  const auto average = [&](std::initializer_list<Measure> measures, int years) {
    for (const Measure measure : measures)
      value[measure] = years > 0 ? value[measure] / years : kMissing;
  };
  value[kMetIfMissed] = scores.years > 0 ? value[kMissedAsMet] : kMissing;
  average({kBias, kMeanError}, scores.years);
  average({kCoverage}, scores.intervals);
  average({kWrongSide, kMissedAsMet, kMetAsMissed}, rules.goal ? scores.years : 0);
  value[kNrmse] = nrmse(outcome.estimate, outcome.true_run, rules.scored);
  value[kGoalBias] = outcome.goal_error;
  value[kGoalError] = std::abs(outcome.goal_error);
  Moments unassessed;
  for (size_t y = 0; y < outcome.goals_unassessed.size(); ++y)
    unassessed.add(rules.scored[y] != 0 ? outcome.goals_unassessed[y] : kMissing);
  value[kGoalsUnassessed] = unassessed.mean();
  if (rules.first_managed) score_management(outcome, rules, scores);
  return scores;
}

}  // namespace runrecon::inline scoring
