#include "simulation/planning.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "simulation/plan/outcome.hpp"
#include "simulation/plan/search.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// The design `all_candidates` gives each new project the stock that it had in the search.
std::string study_file(const Study& study, const std::vector<BudgetOutcome>& budgets) {
  const Plan& plan = study.plan.value();
  const Scoring scoring = plan_scoring(study);
  Setting designs;
  designs.put("current", plan.design_table);
  designs.put("all_candidates", plan.table_for(Schedule(plan.candidates.size(), 1)));
  for (const BudgetOutcome& one : budgets) {
    if (one.has_plan()) designs.put(fmt::format("budget_{}", one.budget), plan.table_for(one.best));
  }

  Setting file = parse_settings({"the resolved study", "", study.outline.resolved});
  Setting baseline = *file.find("baseline");
  baseline.put("design", Setting::of_text("current"));
  file.erase("plan");
  const std::string& name = study.outline.name;
  size_t kept = std::min<size_t>(name.size(), 70);
  while (kept < name.size() && (name[kept] & 0xC0) == 0x80) --kept;  // not inside a character
  file.put("name", Setting::of_text(name.substr(0, kept) + "-plans"));
  file.put("seed", Setting::of_integer(study.outline.seed));
  file.put("replicates", Setting::of_integer(plan.replicates));
  file.put("score_years", Setting::of_text(scoring.years));
  file.put("rank_by", Setting::of_text(scoring.rank_by));
  file.put("baseline", std::move(baseline));
  file.put("designs", std::move(designs));
  return to_toml(file);
}

void check_something_is_scored(const Study& study) {
  const Outline& outline = study.outline;
  const Scoring scoring = plan_scoring(study);
  const bool of_management = info_of(find_measure(outline, scoring.rank_by)).is_of_management();
  // A final fit looks back, so later counts can help an earlier year.
  const int first = of_management ? std::max(outline.managed_from, study.plan.value().from)
                    : scoring.first_published ? study.plan.value().from
                                              : 0;
  const auto scored = scored_years(outline, scoring);
  if (std::count(scored.begin() + std::max(first - outline.years.front(), 0), scored.end(), 1) > 0)
    return;
  throw InputError(outline.name,
                   fmt::format("the plan would score nothing, since no scored year ({}) is "
                               "{}planned; that starts in {}. See score_years",
                               scoring.years, of_management ? "both managed and " : "", first));
}

/// Stops at once, and with the estimator's own message, if even every candidate gives no fit.
void check_some_fit(const Study& study, PlanTrials& trials) {
  const Plan& plan = study.plan.value();
  Schedule everything;
  for (const auto& candidate : plan.candidates) everything.push_back(candidate.intervals.front());
  const int replicates = std::min(plan.replicates, 16);
  trials.run({everything}, replicates);
  if (trials.moments(trials[everything].failed, replicates).mean() < 1 - 1e-9) return;
  throw std::runtime_error(
      fmt::format("every fit of {} failed, even with every candidate running ({})",
                  study.estimators[plan.estimator].name, trials.first_failure()));
}

/// The plan without `at_least` and without a limit on the tributary goals; nothing if it has
/// neither.
std::optional<Plan> without_rules(const Study& study) {
  Plan plan = study.plan.value();
  bool has_rules = !std::exchange(plan.at_least, {}).empty();
  for (auto& [name, limit] : plan.limits) {
    if (find_measure(study.outline, name) != kGoalsUnassessed) continue;
    has_rules = true;
    limit = 2;
  }
  return has_rules ? std::optional(plan) : std::nullopt;
}

/// The study again, with the plan's own number of plausible rivers.
Study with_plans_rivers(const Study& study) {
  const Plan& plan = study.plan.value();
  std::vector changes{fmt::format("replicates={}", plan.replicates)};
  for (int s = 0; s < study.outline.count(kScenario); ++s) {
    if (study.outline.rivers_of(s) > 0)
      changes.push_back(fmt::format("scenarios.{}.plausible.rivers={}",
                                    to_toml_key(study.outline.levels[kScenario][s].name),
                                    std::min(plan.rivers, std::max(plan.replicates, 2))));
  }
  return parse_study({study.outline.name, "", study.outline.resolved}, changes);
}

Document describe_plans(const PlanOutcome& outcome, const PlanTrials& search) {
  const Study& study = outcome.study;
  const Plan& plan = outcome.plan();
  const std::string& estimator = study.estimators[plan.estimator].name;
  Document document{
      .facts = {{"study", study.outline.name},
                {"measure", info_of(search.measure()).name},
                {"from", plan.from},
                {"estimator", estimator},
                {"replicates", plan.replicates},
                {"plans_tried", search.schedules()},
                {"score_as", study.outline.scoring.first_published ? "first-published" : "final"}},
      .tables = plan_tables(outcome)};
  add_answer(outcome, document);
  document.notes.add(
      {fmt::format("The figures are from {} fresh replicates, with {}.",
                   with_thousands(plan.replicates), estimator),
       fmt::format("The search tried {} plans from {} on, in {} reconstructions, on top of the "
                   "design {}. A count that fails to arrive is still paid for.",
                   with_thousands(static_cast<double>(search.schedules())), plan.from,
                   with_thousands(search.reconstructions()),
                   study.outline.levels[kDesign][plan.design].name)});
  document.notes.append(study.notes);
  return document;
}

Plans search_plans(const Study& study, const std::function<void(int, int)>& on_progress) {
  const Plan& plan = study.plan.value();
  const auto steps = static_cast<int>(plan.budgets.size()) + 1;
  check_something_is_scored(study);
  PlanTrials search(study, plan.estimator);
  check_some_fit(study, search);

  // The current programme keeps to a limit that it sets itself, whatever the noise.
  Schedule current;
  for (const Candidate& candidate : plan.candidates)
    current.push_back(candidate.runs_now || candidate.required ? candidate.intervals.front() : 0);
  std::vector<Shortlist> shortlists;
  std::vector<Schedule> known;
  std::vector<Schedule> unruled;
  for (const double budget : plan.budgets) {
    if (on_progress) on_progress(static_cast<int>(shortlists.size()), steps);
    auto starts = shortlists.empty() ? std::vector<Schedule>{} : shortlists.back().finalists;
    starts.push_back(current);
    Shortlist& list =
        shortlists.emplace_back(Shortlist{budget, search_budget(plan, search, budget, starts)});
    if (!plan.limits.empty() && plan.cost_of(current) <= budget) list.finalists.push_back(current);
    known.insert(known.end(), list.finalists.begin(), list.finalists.end());
    if (!list.finalists.empty()) list.ties = search_ties(plan, search, list.finalists[0], known);
    known.insert(known.end(), list.ties.begin(), list.ties.end());
    if (list.finalists.empty()) continue;
    list.other_choices = search_other_choices(plan, search, budget, list.finalists);
    if (const auto free = without_rules(study))
      unruled.push_back(list.without_rules =
                            search_budget(*free, search, budget, list.finalists)[0]);
  }

  // The search favours plans that were lucky in its replicates, so the figures come from others.
  if (on_progress) on_progress(steps - 1, steps);
  const int seed = study.outline.seed;
  const Study again = with_seed(study, seed < std::numeric_limits<int>::max() ? seed + 1 : 0);
  PlanTrials fresh(again, plan.estimator);
  known.push_back(fresh.as_now());
  fresh.run(known, plan.replicates);
  fresh.run(unruled, plan.replicates);
  const PlanOutcome outcome = judge_plans(again, fresh, shortlists);
  return {describe_plans(outcome, search), study_file(again, outcome.budgets)};
}

}  // namespace

Plans find_plans(const Study& study, const std::function<void(int done, int total)>& on_progress) {
  if (!study.plan)
    throw InputError(study.outline.name,
                     "the study has no table [plan], with `from`, `budgets` and `costs`");
  return study.plan->rivers > 0 && study.outline.has_plausible_rivers()
             ? search_plans(with_plans_rivers(study), on_progress)
             : search_plans(study, on_progress);
}

}  // namespace runrecon
