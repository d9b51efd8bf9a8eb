#include "simulation/planning.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulation/contrast.hpp"
#include "simulation/plan_search.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// Turns the finalists' fresh trials into tables and sentences.
class PlanWriter {
 public:
  PlanWriter(const Study& study, const PlanTrials& fresh)
      : study_(study),
        plan_(study.plan.value()),
        fresh_(fresh),
        scoring_(plan_scoring(study)),
        measure_(info_of(fresh.measure())),
        now_(plan_.candidates.size(), kAsNow) {}

  bool loses_years(const Schedule& schedule) const { return lost(schedule) > plan_.max_years_lost; }

  void add_current() {
    const Moments value = moments_of(fresh_[now_].value);
    const Dataset& design = study_.designs[plan_.design].plan();
    double cost = 0;
    Schedule running;
    for (const auto& candidate : plan_.candidates) {
      running.push_back(candidate.runs_now ? 1 : 0);
      if (!candidate.runs_now) continue;
      const auto& years = design.find(candidate.name)->value;
      const int planned = plan_.last_year - plan_.from + 1;
      cost += candidate.cost *
              static_cast<double>(std::count_if(years.end() - planned, years.end(), present)) /
              planned;
    }
    current_.add_row({cost, plan_.describe(running), value.mean(), value.se(), lost(now_)});
    sentences_.push_back(
        fmt::format("The current programme costs {} a year. With it, {} ({}, {}) is {}{}.",
                    with_thousands(cost), measure_.phrase, measure_.name,
                    describe_years(planned_years()), size(value.mean()),
                    loses_years(now_) ? fmt::format(", and {} of the years have no estimate",
                                                    format_number(lost(now_), Style::percent))
                                      : ""));
  }

  /// `finalists` are best first, and none loses years.
  void add_budget(double budget, const std::vector<Schedule>& finalists) {
    if (finalists.empty()) {
      frontier_.add_row({budget, kMissing, "", kMissing, kMissing});
      sentences_.push_back(
          fmt::format("For {}, no plan was found that gives an estimate in every year; see "
                      "plan.max_years_lost.",
                      with_thousands(budget)));
      return;
    }
    const Schedule& best = finalists[0];
    const Moments value = moments_of(fresh_[best].value);
    frontier_.add_row(
        {budget, plan_.cost_of(best), plan_.describe(best), value.mean(), value.se()});
    for (size_t c = 0; c < best.size(); ++c)
      projects_.add_row({budget, plan_.candidates[c].name, plan_.candidates[c].label, best[c],
                         plan_.cost_of(c, best[c])});
    int ties = 0;
    for (size_t i = 1; i < finalists.size(); ++i) {
      const Contrast gap =
          contrast(fresh_[finalists[i]].value, fresh_[best].value, measure_, scoring_);
      if (gap.verdict == Verdict::worse) continue;
      ++ties;
      alternatives_.add_row({budget, plan_.cost_of(finalists[i]), changes(best, finalists[i]),
                             gap.difference.value, gap.difference.se, name_of(gap.verdict),
                             plan_.describe(finalists[i])});
    }
    const Verdict verdict =
        contrast(fresh_[best].value, fresh_[now_].value, measure_, scoring_).verdict;
    sentences_.push_back(
        fmt::format("For {}, the best plan costs {} and gives {} (against the current programme: "
                    "{}). It runs {}.{}",
                    with_thousands(budget), with_thousands(plan_.cost_of(best)), size(value.mean()),
                    name_of(loses_years(now_) ? Verdict::gains_years : verdict), labels(best),
                    ties == 0 ? ""
                              : fmt::format(" {} other plan{} as good.", ties,
                                            ties == 1 ? " is about" : "s are about")));
  }

  Document finish(const PlanTrials& search) && {
    const std::string& estimator = study_.estimators[plan_.estimator].name;
    sentences_.insert(sentences_.begin(),
                      fmt::format("Monitoring plans from {} for the study {}, with {}.", plan_.from,
                                  study_.outline.name, estimator));
    Document document{std::move(sentences_),
                      {{"study", study_.outline.name},
                       {"measure", measure_.name},
                       {"from", plan_.from},
                       {"estimator", estimator},
                       {"replicates", plan_.replicates},
                       {"plans_tried", search.schedules()}},
                      {frontier_, current_, alternatives_, projects_}};
    document.notes.push_back(
        fmt::format("The search tried {} plans in {} reconstructions. The figures are from {} "
                    "fresh replicates, and hold only for the rivers that were simulated.",
                    with_thousands(static_cast<double>(search.schedules())),
                    with_thousands(search.reconstructions()), with_thousands(plan_.replicates)));
    if (study_.estimators.size() > 1 || study_.designs.size() > 1) {
      document.notes.push_back(
          fmt::format("The plan uses only the baseline estimator and design: {} and {}.", estimator,
                      study_.outline.levels[kDesign][plan_.design].name));
    }
    return document;
  }

 private:
  Style difference_style() const {
    return measure_.style == Style::fish ? Style::fish : Style::decimal;
  }

  double lost(const Schedule& schedule) const { return moments_of(fresh_[schedule].lost).mean(); }

  std::vector<int> planned_years() const {
    const auto scored = scored_years(study_.outline, scoring_);
    std::vector<int> years;
    for (size_t y = 0; y < scored.size(); ++y) {
      if (scored[y] != 0) years.push_back(study_.outline.years[y]);
    }
    return years;
  }

  std::string size(double value) const {
    if (!present(value)) return "unknown";
    return measure_.style == Style::fish ? with_thousands(value) + " fish"
                                         : format_number(value, Style::percent);
  }

  /// The projects that run, or those that do not if they are fewer.
  std::string labels(const Schedule& schedule) const {
    std::vector<std::string> running;
    std::vector<std::string> idle;
    for (size_t c = 0; c < schedule.size(); ++c) {
      (schedule[c] > 0 ? running : idle)
          .push_back(plan_.candidates[c].label +
                     (schedule[c] > 1 ? fmt::format(" every {} years", schedule[c]) : ""));
    }
    if (running.size() <= idle.size() || *std::max_element(schedule.begin(), schedule.end()) > 1)
      return running.empty() ? "no candidate" : join(running);
    return idle.empty() ? "every candidate" : "every candidate but " + join(idle);
  }

  /// "with w.tak, without a.kip"
  std::string changes(const Schedule& from, const Schedule& to) const {
    std::vector<std::string> parts;
    for (size_t c = 0; c < to.size(); ++c) {
      Schedule alone(to.size());
      alone[c] = to[c] > 0 ? to[c] : 1;
      if (to[c] != from[c])
        parts.push_back((to[c] > 0 ? "with " : "without ") + plan_.describe(alone));
    }
    return join(parts);
  }

  const Study& study_;
  const Plan& plan_;
  const PlanTrials& fresh_;
  Scoring scoring_;
  const MeasureInfo& measure_;
  Schedule now_;
  std::vector<std::string> sentences_;
  Table frontier_{"frontier",
                  "The best plan for each budget. `error` is its mean of the measure.",
                  {{"budget", Style::fish},
                   {"cost", Style::fish},
                   {"projects", Style::text},
                   {"error", measure_.style},
                   {"mcse", measure_.style}}};
  Table current_{"current",
                 "The study's own design.",
                 {{"cost", Style::fish},
                  {"projects", Style::text},
                  {"error", measure_.style},
                  {"mcse", measure_.style},
                  {"years_lost", Style::percent}}};
  Table alternatives_{
      "alternatives",
      "Finalists that are not clearly worse than the best, by how they differ from it.",
      {{"budget", Style::fish},
       {"cost", Style::fish},
       {"changes", Style::text},
       {"difference", difference_style()},
       {"mcse", difference_style()},
       {"verdict", Style::text},
       {"projects", Style::text}}};
  Table projects_{"projects",
                  "How often each candidate runs under each budget; 0 is never.",
                  {{"budget", Style::fish},
                   {"project", Style::text},
                   {"label", Style::text},
                   {"every", Style::count},
                   {"cost", Style::fish}}};
};

/// The design `all_candidates` gives each new project the stock that it had in the search.
std::string study_file(const Study& study,
                       const std::vector<std::pair<double, Schedule>>& winners) {
  const Plan& plan = study.plan.value();
  const Scoring scoring = plan_scoring(study);
  Setting designs;
  designs.put("current", plan.design_table);
  designs.put("all_candidates", plan.table_for(Schedule(plan.candidates.size(), 1)));
  for (const auto& [budget, schedule] : winners)
    designs.put(fmt::format("budget_{}", budget), plan.table_for(schedule));

  Setting file = parse_settings({"the resolved study", "", study.outline.resolved});
  Setting baseline = *file.find("baseline");
  baseline.put("design", Setting::of_text("current"));
  file.erase("plan");
  file.put("name", Setting::of_text(study.outline.name.substr(0, 70) + "-plans"));
  file.put("seed", Setting::of_integer(study.outline.seed));
  file.put("replicates", Setting::of_integer(plan.replicates));
  file.put("score_years", Setting::of_text(scoring.years));
  file.put("rank_by", Setting::of_text(scoring.rank_by));
  file.put("baseline", std::move(baseline));
  file.put("designs", std::move(designs));
  return to_toml(file);
}

}  // namespace

Plans find_plans(const Study& study, const std::function<void(int done, int total)>& on_progress) {
  if (!study.plan)
    throw InputError(study.outline.name,
                     "the study has no table [plan], with `from`, `budgets` and `costs`");
  const Plan& plan = *study.plan;
  const auto steps = static_cast<int>(plan.budgets.size()) + 1;
  PlanTrials search(study);
  std::vector<std::vector<Schedule>> finalists;
  for (const double budget : plan.budgets) {
    if (on_progress) on_progress(static_cast<int>(finalists.size()), steps);
    finalists.push_back(search_budget(
        plan, search, budget, finalists.empty() ? std::vector<Schedule>{} : finalists.back()));
  }

  // The search favours plans that were lucky in its replicates, so the figures come from others.
  if (on_progress) on_progress(steps - 1, steps);
  Study again = study;
  again.outline.seed =
      study.outline.seed < std::numeric_limits<int>::max() ? study.outline.seed + 1 : 0;
  std::vector<Schedule> all{Schedule(plan.candidates.size(), kAsNow)};
  for (const auto& field : finalists) all.insert(all.end(), field.begin(), field.end());
  PlanTrials fresh(again);
  fresh.run(all, plan.replicates);

  PlanWriter writer(again, fresh);
  writer.add_current();
  std::vector<std::pair<double, Schedule>> winners;
  for (size_t b = 0; b < finalists.size(); ++b) {
    std::erase_if(finalists[b],
                  [&](const Schedule& schedule) { return writer.loses_years(schedule); });
    writer.add_budget(plan.budgets[b], finalists[b]);
    if (!finalists[b].empty()) winners.emplace_back(plan.budgets[b], finalists[b][0]);
  }
  return {std::move(writer).finish(search), study_file(again, winners)};
}

}  // namespace runrecon
