#include <fmt/format.h>

#include <algorithm>

#include "operating_model/delivery.hpp"
#include "scenarios/measure_list.hpp"
#include "scenarios/read/level_readers.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline read {
namespace {

/// A scenario that is not managed is held to the first managed one's needs, for comparison.
void outline_management(Study& study) {
  Outline& outline = study.outline;
  const auto is_managed = [](const Scenario& scenario) { return scenario.management.from > 0; };
  const auto first = std::find_if(study.scenarios.begin(), study.scenarios.end(), is_managed);
  if (first == study.scenarios.end()) return;
  outline.managed_from = first->management.from;
  for (const auto& scenario : study.scenarios) {
    const Scenario::Management& rule =
        is_managed(scenario) ? scenario.management : first->management;
    outline.managed_from = std::min(outline.managed_from, rule.from);
    outline.least_escapement.push_back(outline.goal ? outline.goal->lower : rule.target_escapement);
    outline.least_harvest.push_back(rule.least_needed);
  }
  outline.scoring.rank_by = "mean_harvest";
}

void outline_tributary_goals(Study& study) {
  for (const Scenario& scenario : study.scenarios) {
    for (const Programme& design : study.designs) {
      auto shares = goals_unassessed(study.record, scenario, design, design.plan());
      if (!shares.empty()) study.outline.goals_unassessed.push_back(std::move(shares));
    }
  }
}

/// Weather takes some counts under any plan, so a lower limit asks for every goal that can be had.
void raise_to_reachable(Study& study, Plan& plan, double& limit) {
  Scoring scoring = study.outline.scoring;
  if (scoring.years.empty()) scoring.years = std::to_string(plan.from) + "-";
  const auto scored = scored_years(study.outline, scoring);
  const Programme& everything = plan.everything.value();
  Moments least;
  for (const Scenario& scenario : study.scenarios) {
    const auto shares = goals_unassessed(study.record, scenario, everything, everything.plan());
    for (size_t y = 0; y < shares.size(); ++y) least.add(scored[y] != 0 ? shares[y] : kMissing);
  }
  if (!(limit < least.mean() + 1e-9)) return;
  if (limit < least.mean() - 1e-9) {
    study.outline.notes.add(
        {fmt::format(
             "With every candidate running, {:.1f}% of the goals still lack a count in a year.",
             100 * least.mean()),
         "Counts are lost to weather, or a project with a goal is no candidate. The limit on "
         "goals_unassessed is raised to that."});
  }
  limit = least.mean() + 1e-9;
}

void check_plan_measure(const Outline& outline, const std::string& name, const std::string& place) {
  const Measure measure = find_measure(outline, name, place);
  if (info_of(measure).least_cases > 0)
    throw InputError(place,
                     "a plan needs a measure with a value for each replicate, but this one is "
                     "pooled over all replicates; use missed_as_met");
  if (info_of(measure).two_sided) {
    throw InputError(
        place,
        name +
            " can miss on either side, so that errors cancel; choose a measure such as mean_error");
  }
}

void check_plan_measures(Study& study, Plan& plan, const std::string& place) {
  const Outline& outline = study.outline;
  check_plan_measure(outline, plan.measure, place + ".measure");
  bool limits_goal = false;
  for (auto& [name, limit] : plan.limits) {
    check_plan_measure(outline, name, place + ".limits");
    if (find_measure(outline, name) == kGoalsUnassessed) raise_to_reachable(study, plan, limit);
    limits_goal = limits_goal || find_measure(outline, name) == kBelowGoal;
  }
  // Otherwise the best plan for harvest is one that lets the manager overfish.
  const Measure measure = find_measure(outline, plan.measure);
  if ((measure == kMeanHarvest || measure == kShortOfNeed) && !limits_goal)
    plan.limits.emplace_back(info_of(kBelowGoal).name, kMissing);
}

}  // namespace

void read_scoring(SettingsReader& reader, Study& study) {
  Outline& outline = study.outline;
  outline_management(study);
  outline_tributary_goals(study);
  Scoring& scoring = outline.scoring;
  // A river with a real past has already set the years after it.
  const std::string simulated = scoring.years;
  if (study.plan && !simulated.empty()) scoring.years = std::to_string(study.plan->from) + "-";
  if (has_key(reader, "score_years")) scoring.years = read_years_text(reader, "score_years");
  const auto scored = scored_years(outline, scoring, reader.place("score_years"));
  if (!simulated.empty()) {
    const auto real_end = scored.begin() + study.record.data.year_count();
    if (std::count(scored.begin(), real_end, 1) > 0)
      outline.notes.emplace_back(
          "Some scored years keep their real data, which are the same in every replicate. Their "
          "errors compare that one data set with the true runs drawn for each plausible river.");
  }
  if (study.record.years_between_runs > 1) {
    std::vector<int> years;
    for (size_t y = 0; y < scored.size(); ++y) {
      if (scored[y] != 0 && study.record.has_run_in(outline.years[y]))
        years.push_back(outline.years[y]);
    }
    if (years.empty()) reader.fail("score_years", "the template's stock has no run in these years");
    reader.record("score_years", Setting::of_text(scoring.years = describe_years(years)));
  }
  std::string score_as = "final";
  reader.choice("score_as", score_as, {"final", "first-published"});
  outline.has_first_runs = scoring.first_published = score_as != "final";
  if (has_key(reader, "rank_by")) reader.text("rank_by", scoring.rank_by);
  scoring.rank_by = info_of(find_measure(outline, scoring.rank_by, reader.place("rank_by"))).name;
  reader.section("margin", [&](SettingsReader& margin) {
    margin.number("errors", scoring.error_margin, 0, 1);
    margin.number("shares", scoring.share_margin, 0, 1);
  });
  if (study.plan) check_plan_measures(study, *study.plan, reader.place("plan"));
}

}  // namespace runrecon::inline read
