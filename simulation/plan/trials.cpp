#include "simulation/plan/trials.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/fitter.hpp"
#include "operating_model/delivery.hpp"
#include "simulation/replicate.hpp"
#include "support/stop.hpp"

namespace runrecon::inline plan {
namespace {

struct Judged {
  Scores scores;
  double collapsed = 0;  // shares of the fits that are scored
  double failed = 0;
  std::string failure;
};

Judged score_river(const Study& study, Fitter& fitter, const ScoringRules& rules,
                   const CellRiver& river, std::span<const double> unassessed, int replicate) {
  const auto& [truth, data, decisions] = river;
  Fit result = fit_replicate(study, fitter, data, replicate);
  Judged judged{.collapsed = result.status == Status::collapsed ? 1.0 : 0.0};
  if (!is_scored(result.status)) {
    judged.failed = 1;
    judged.failure = status_name(result.status) + ": " + result.reason;
    result = failed_fit(data, result.status, "");
  }
  FirstPublished first;
  const auto harvest = data.harvest();
  Outcome outcome{result.run,        result.log_run_se, truth.run,
                  truth.escapement,  harvest,           result.interval_scale,
                  kMissing,          truth.depleted,    decisions.forecast,
                  decisions.fallback};
  outcome.goals_unassessed = unassessed;
  if (study.outline.score_goals)
    outcome.goal_error = s_msy_from(result.run, result.escapement, truth) /
                             s_msy_from(truth.run, truth.escapement, truth) -
                         1;
  if (study.outline.scoring.first_published) {
    first = first_published(study, fitter, data, result, rules.scored, replicate);
    outcome.estimate = first.run;
    judged.collapsed = static_cast<double>(std::count(first.status.begin(), first.status.end(),
                                                      static_cast<double>(Status::collapsed))) /
                       static_cast<double>(std::count(rules.scored.begin(), rules.scored.end(), 1));
  }
  judged.scores = score(outcome, std::vector(data.years.size(), kMissing), rules);
  return judged;
}

}  // namespace

Scoring plan_scoring(const Study& study) {
  Scoring scoring = study.outline.scoring;
  if (scoring.years.empty()) scoring.years = std::to_string(study.plan.value().from) + "-";
  scoring.rank_by = info_of(find_measure(study.outline, study.plan.value().measure)).name;
  return scoring;
}

PlanTrials::PlanTrials(const Study& study, int estimator)
    : study_(study),
      plan_(study.plan.value()),
      everything_(plan_.everything.value()),
      estimator_(estimator),
      measure_(find_measure(study.outline, plan_.measure)) {
  for (int s = 0; s < study.outline.count(kScenario); ++s)
    rules_.push_back(rules_for(study.outline, plan_scoring(study), s));
  for (int s = 0; s < study.outline.count(kScenario) && rivers_ == 0; ++s)
    rivers_ = study.outline.rivers_of(s);
  for (const auto& [name, limit] : plan_.limits)
    limited_.push_back(find_measure(study.outline, name));
  const Dataset& offered = everything_.plan();
  for (const auto& candidate : plan_.candidates)
    columns_.push_back(offered.find(candidate.name) - offered.series.data());
  Schedule all;
  for (const auto& candidate : plan_.candidates) all.push_back(candidate.intervals.front());
  Moments least;
  for (size_t s = 0; s < rules_.size(); ++s) {
    const auto shares =
        goals_unassessed(study.record, study.scenarios[s], everything_, planned(all));
    for (size_t y = 0; y < shares.size(); ++y)
      least.add(rules_[s].scored[y] != 0 ? shares[y] : kMissing);
  }
  constexpr double kRounding = 1e-9;
  least_unassessed_ = or_zero(least.mean()) + kRounding;
}

double PlanTrials::bound(const Plan& plan, size_t limit) const {
  const double given = plan.limits[limit].second;
  return limited_[limit] == kGoalsUnassessed && given < least_unassessed_ ? least_unassessed_
                                                                          : given;
}

/// Each draw is keyed by its project and year, so leaving counts out gives the smaller design's
/// data.
void PlanTrials::thin(Dataset& data, const Schedule& schedule) const {
  const int first = plan_.from - data.years.front();
  for (size_t c = 0; c < schedule.size(); ++c) {
    Series& series = data.series[columns_[c]];
    const Series* now =
        schedule[c] == kAsNow ? study_.designs[plan_.design].plan().find(series.name) : nullptr;
    for (int y = first; y < data.year_count(); ++y) {
      if (schedule[c] > 0 ? (y - first) % schedule[c] == 0
                          : now != nullptr && present(now->value[y]))
        continue;
      series.value[y] = kMissing;
      if (!series.sd.empty()) series.sd[y] = kMissing;
    }
  }
}

Dataset PlanTrials::planned(const Schedule& schedule) const {
  Dataset data = everything_.plan();
  thin(data, schedule);
  return data;
}

void PlanTrials::run_scenario(const std::vector<Task>& tasks, int scenario, int first,
                              int last) const {
  const ScoringRules& rules = rules_[scenario];
  std::vector<Replicate> replicates;
  for (int number = first; number <= last; ++number)
    replicates.emplace_back(study_, scenario, number, everything_);
  const auto scenarios = static_cast<double>(rules_.size());
  const auto years = static_cast<double>(std::count(rules.scored.begin(), rules.scored.end(), 1));

  tbb::parallel_for(size_t{0}, tasks.size(), [&](size_t t) {
    const Task& task = tasks[t];
    const Monitoring monitoring{everything_, true,
                                [&](Dataset& data) { thin(data, *task.schedule); }};
    const auto unassessed =
        measure_ == kGoalsUnassessed || std::ranges::count(limited_, kGoalsUnassessed) > 0
            ? goals_unassessed(study_.record, study_.scenarios[scenario], everything_,
                               planned(*task.schedule))
            : std::vector<double>{};
    Fitter fitter = fitter_for(study_, estimator_);
    CellRoom room;
    for (int replicate = std::max(first, task.done + 1); replicate <= last; ++replicate) {
      throw_if_stopped();
      const CellRiver river =
          replicates[replicate - first].cell(monitoring, estimator_, room, &fitter);
      const auto [scores, collapsed, failed, failure] =
          score_river(study_, fitter, rules, river, unassessed, replicate);
      if (failed > 0) {
        const std::lock_guard lock(failure_mutex_);
        first_failure_ = std::min(first_failure_, {replicate, failure});
      }
      task.trial->collapsed[replicate - 1] += collapsed / scenarios;
      task.trial->failed[replicate - 1] += failed / scenarios;
      for (size_t l = 0; l < limited_.size(); ++l)
        task.trial->limited[l][replicate - 1] += scores.value[limited_[l]] / scenarios;
      task.trial->value[replicate - 1] += scores.value[measure_] / scenarios;
      task.trial->lost[replicate - 1] += (1 - scores.years / years) / scenarios;
    }
  });
}

void PlanTrials::run(const std::vector<Schedule>& schedules, int replicates) {
  std::vector<Task> tasks;
  int least_done = replicates;
  for (const auto& schedule : schedules) {
    Trial& trial = trials_[schedule];
    const auto done = static_cast<int>(trial.value.size());
    if (done >= replicates) continue;
    for (auto* values : {&trial.value, &trial.lost, &trial.collapsed, &trial.failed})
      values->resize(replicates);
    trial.limited.resize(limited_.size());
    for (auto& values : trial.limited) values.resize(replicates);
    tasks.push_back({&schedule, &trial, done});
    least_done = std::min(least_done, done);
    reconstructions_ += static_cast<double>(rules_.size()) * (replicates - done);
  }
  // A schedule meets several rivers in a row, so that its fits can share their layout.
  const int rivers = std::min(batch_size(study_), 16);
  tbb::parallel_for(least_done + 1, replicates + 1, rivers, [&](int first) {
    for (int s = 0; s < std::ssize(rules_); ++s)
      run_scenario(tasks, s, first, std::min(first + rivers - 1, replicates));
  });
}

std::vector<double> PlanTrials::behind(const Schedule& schedule, const Schedule& other,
                                       int replicates) const {
  std::vector<double> gaps(replicates);
  const auto& own = trials_.at(schedule).value;
  std::transform(
      own.begin(), own.begin() + replicates, trials_.at(other).value.begin(), gaps.begin(),
      [&](double a, double b) { return info_of(measure_).higher_is_better() ? b - a : a - b; });
  return gaps;
}

bool PlanTrials::ties(const Schedule& schedule, const Schedule& best, int replicates) const {
  const Scoring& scoring = study_.outline.scoring;
  const Moments gap = moments(behind(schedule, best, replicates), replicates);
  const double margin =
      info_of(measure_).kind == MeasureInfo::Kind::share
          ? scoring.share_margin
          : scoring.error_margin * std::abs(moments(trials_.at(best).value, replicates).mean());
  // A few wild replicates widen the interval, and must not make a poor plan a tie.
  constexpr double kMostMargins = 5;
  const double allowed = std::max(kZ95 * or_zero(gap.se()), margin);
  return gap.mean() <=
         (replicates < plan_.replicates ? allowed : std::min(allowed, kMostMargins * margin));
}

Estimate PlanTrials::excess(const Plan& plan, const Schedule& schedule, size_t limit,
                            int replicates) const {
  const double most = bound(plan, limit);
  std::vector<double> values = trials_.at(schedule).limited[limit];
  for (int r = 0; r < replicates; ++r) {
    values[r] -= present(most) ? most : trials_.at(as_now()).limited[limit][r];
    if (info_of(limited_[limit]).higher_is_better()) values[r] = -values[r];
  }
  const Moments over = moments(values, replicates);
  return {over.mean(), or_zero(over.se())};
}

}  // namespace runrecon::inline plan
