#include "results/report/findings.hpp"

#include <algorithm>

#include "results/report/words/study_words.hpp"

namespace runrecon::inline report {
namespace {

constexpr std::array kGoalMeasures{kBelowGoal, kDepleted, kMetIfMissed, kMissedAsMet, kWrongSide};

void sort_by_size(std::vector<Effect>& effects) {
  std::stable_sort(effects.begin(), effects.end(), [](const Effect& a, const Effect& b) {
    return or_zero(a.size()) > or_zero(b.size());
  });
}

int level_in(const Outline& outline, const Table& table, size_t row, Axis axis) {
  const auto& levels = outline.levels[axis];
  const auto is_named = [&](const Level& one) {
    return one.name == table.text(kAxisNames[axis], row);
  };
  return static_cast<int>(std::find_if(levels.begin(), levels.end(), is_named) - levels.begin());
}

void add_prices(const FinishedStudy& study, Finding& finding) {
  const Outline& outline = study.outline();
  auto measures = measures_of(outline);
  std::stable_sort(measures.begin(), measures.end(), [](Measure a, Measure b) {
    return std::find(kGoalMeasures.begin(), kGoalMeasures.end(), a) <
           std::find(kGoalMeasures.begin(), kGoalMeasures.end(), b);
  });
  for (const Measure measure : measures) {
    std::vector<Effect> costs;
    for (const auto* effects : {&finding.gains, &finding.unsettled}) {
      for (const Effect& effect : *effects) {
        const Effect cost = beside(study, effect, measure);
        const auto level = [&](Axis axis) {
          return level_in(outline, *cost.table, cost.row, axis);
        };
        if (cost.side() > 0 &&
            !(measure == kMetIfMissed &&
              seldom_missed(
                  study, outline.index_of({level(kScenario), level(kDesign), level(kEstimator)}))))
          costs.push_back(cost);
      }
    }
    sort_by_size(costs);
    if (!costs.empty()) finding.prices.push_back(costs[0]);
  }
}

}  // namespace

bool Effect::is_dominated() const {
  if (info_of(measure).kind != MeasureInfo::Kind::error ||
      !(side() * number("trimmed_difference") > 0))
    return false;
  const double ratio = number("difference") / number("trimmed_difference");
  return ratio < 0 || (ratio > 2 && !table->text("dominant_replicates", row).empty());
}

int Effect::side() const {
  const MeasureInfo& info = info_of(measure);
  if (has(Verdict::withheld)) return 0;
  const std::string& shared = table->text("shared_verdict", row);
  if (shared == name_of(Verdict::worse)) return 1;
  // An error in the years that are left would flatter a side that lost the others.
  if (has(Verdict::loses_years) && !info.is_of_management()) return 0;
  if (shared == name_of(Verdict::better)) return -1;
  if (shared != name_of(Verdict::higher) && shared != name_of(Verdict::lower)) return 0;
  const double harm = std::isinf(info.ideal) ? -number("difference")
                                             : std::abs(number("mean") - info.ideal) -
                                                   std::abs(number("baseline_mean") - info.ideal);
  return harm > 0 ? 1 : -1;
}

std::vector<Finding> findings_of(const FinishedStudy& study, Axis axis) {
  const Outline& outline = study.outline();
  const Table& contrasts = study.summary.table("contrasts");
  std::vector<Finding> findings;
  for (const Level& level : outline.levels[axis]) findings.push_back({axis, &level});
  for (const size_t row : contrast_rows(study, axis, main_measure(study))) {
    const Effect effect{&contrasts, row, main_measure(study),
                        context_of(outline, contrasts, row, axis),
                        outline.rivers_of(level_in(outline, contrasts, row, kScenario)) > 0};
    Finding& finding = findings.at(level_in(outline, contrasts, row, axis));
    const bool loses_years = beside(study, effect, kNrmse).has(Verdict::loses_years);
    if (loses_years) finding.lost_years.push_back(effect);
    if (effect.side() != 0) {
      (effect.side() > 0 ? finding.losses : finding.gains).push_back(effect);
    } else if (!effect.has(Verdict::withheld) && !effect.has(Verdict::loses_years)) {
      finding.unsettled.push_back(effect);
    }
  }
  for (Finding& finding : findings) {
    for (auto* effects : {&finding.losses, &finding.gains, &finding.unsettled})
      sort_by_size(*effects);
    std::stable_sort(finding.lost_years.begin(), finding.lost_years.end(),
                     [](const Effect& a, const Effect& b) {
                       return a.number("years_lost") > b.number("years_lost");
                     });
    add_prices(study, finding);
  }
  return findings;
}

Effect beside(const FinishedStudy& study, Effect effect, Measure other) {
  const auto measures = measures_of(study.outline());
  effect.row += std::find(measures.begin(), measures.end(), other) -
                std::find(measures.begin(), measures.end(), effect.measure);
  effect.measure = other;
  return effect;
}

bool is_of_goal(Measure measure) {
  return std::count(kGoalMeasures.begin(), kGoalMeasures.end(), measure) > 0;
}

bool seldom_missed(const FinishedStudy& study, size_t cell) {
  constexpr double kFewestYears = 30;
  constexpr double kLeastShare = 0.01;
  const Table& overall = study.summary.table("overall");
  const double years = overall.number("used", cell) * or_zero(overall.number("years", cell));
  return overall.number("missed_years", cell) < std::max(kFewestYears, kLeastShare * years);
}

}  // namespace runrecon::inline report
