#include "scenarios/read/study_notes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "estimators/chosen_estimates.hpp"
#include "estimators/details.hpp"
#include "estimators/method.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

/// What the template's last two runs both had, and the years after it do not.
void note_what_stops(const Record& record, Notes& notes) {
  const Dataset& data = record.data;
  const int last = data.year_count() - 1;
  const int before = std::max(last - record.years_between_runs, 0);
  for (const auto& series : data.series) {
    if ((!series.is_estimate() && series.gear == 0) || selects_any(record.go_on, series) ||
        !present(series.value[last] + series.value[before]))
      continue;
    notes.add({fmt::format("{} stops when the record ends in {}, unless a design adds it.",
                           series.name, data.years.back()),
               fmt::format("If it is to go on, set go_on = [\"{}\"] at the top of the study.",
                           series.name)});
  }
  const auto is_fished = [](double effort) { return effort > 0; };
  if (!data.fishery.empty() && std::ranges::any_of(data.fishery.back().effort, is_fished))
    notes.push_back(fmt::format("The weekly catch and effort stop after {}.", data.years.back()));
}

void note_template(const Study& study, Notes& notes) {
  const Dataset& data = study.record.data;
  if (find_bundled("data", data.name) == nullptr) {
    for (Note& note : data.notes.typed()) {
      note.text.insert(0, "Template: ");
      note.kind = NoteKind::of_template;
      notes.add(std::move(note));
    }
  }
  const auto of_stocks = [&](const Scenario& scenario) {
    return &study.river(static_cast<int>(&scenario - study.scenarios.data())) == &stock_river();
  };
  if (!study.record.doubt.empty() &&
      std::any_of(study.scenarios.begin(), study.scenarios.end(), of_stocks)) {
    notes.warn("The template's own fit is unsound: " + study.record.doubt + ".",
               "The simulated stocks take their sizes and harvest rates from that fit. Try "
               "preset = \"plausible\" with the estimator state-space.");
  }
  if (study.record.years_between_runs == 2) {
    notes.add({"The template has a run every other year.",
               "Its stocks return at the age of 2 unless a scenario says otherwise, and the years "
               "between are neither monitored nor scored."});
  }
  const auto is_nested = [](const Series& series) { return !series.within.empty(); };
  if (std::any_of(data.series.begin(), data.series.end(), is_nested)) {
    notes.add({"Nested counts look more independent in the simulation than they are.",
               "In the simulated river each project counts a stock of its own, even one that is "
               "`within` another."});
  }
  if (study.outline.years.back() <= data.years.back()) return;
  note_what_stops(study.record, notes);
  std::vector<std::string> closed;
  for (const auto& series : data.series) {
    if (series.is_project() && !present(series.value.back()) &&
        !selects_any(study.record.go_on, series))
      closed.push_back(series.label == series.name ? series.name
                                                   : series.label + " (" + series.name + ")");
  }
  const auto keeps_rate = [&](const Scenario& scenario) {
    return of_stocks(scenario) && scenario.harvest.rates.empty() &&
           !scenario.has_quota(data.years.back() + 1);
  };
  if (!closed.empty()) {
    notes.add(
        {fmt::format("{} project{} without a count in {} stay{} closed unless a design adds {}.",
                     closed.size(), closed.size() > 1 ? "s" : "", data.years.back(),
                     closed.size() > 1 ? "" : "s", closed.size() > 1 ? "them" : "it"),
         "They are: " + join(closed) + "."});
  }
  if (std::ranges::any_of(study.scenarios, keeps_rate)) {
    notes.push_back(fmt::format("After {}, the template's harvest rate stays at {:.1f}%.",
                                data.years.back(), 100 * study.record.harvest_rate.back()));
  }
}

void note_projects(const Study& study, Notes& notes) {
  std::set<std::string> other_kinds;
  std::set<std::string> sonars;
  auto programmes = study.designs;
  if (study.plan && study.plan->everything) programmes.push_back(*study.plan->everything);
  for (const auto& programme : programmes) {
    for (const auto& series : programme.plan().series) {
      const bool known = series.kind == "weir" || series.kind == "tower" || series.kind == "aerial";
      if (series.role == Role::escapement_index && !known) other_kinds.insert(series.kind);
      if (series.role == Role::sonar &&
          std::any_of(series.value.begin(), series.value.end(), present))
        sonars.insert(series.name);
    }
  }
  if (study.outline.rivers_of(0) > 0 && study.scenarios.size() == 1) other_kinds.clear();
  for (const auto& kind : other_kinds)
    notes.add({"Projects of the kind " + quote(kind) + " are simulated as weirs.",
               "Only the kind 'aerial' takes the aerial settings."});
  const auto may_use_sonar = [](const Model& model) { return offers_of(model).uses_sonar; };
  if (!sonars.empty() &&
      std::none_of(study.estimators.begin(), study.estimators.end(), may_use_sonar))
    notes.push_back("No estimator uses " + join(std::vector(sonars.begin(), sonars.end())) +
                    "; see `sonar.use`.");
}

void note_estimates(const Study& study, Notes& notes) {
  const auto& models = study.estimators;
  std::set<std::string> unused;
  std::set<std::string> shares;
  for (const auto& programme : study.designs) {
    for (const auto& series : programme.plan().series) {
      if (std::none_of(series.value.begin(), series.value.end(), present)) continue;
      if (std::all_of(models.begin(), models.end(),
                      [&](const Model& model) { return passes_over(model, series); })) {
        unused.insert(series.name);
      } else if (series.role == Role::escapement_estimate) {
        shares.insert(series.name);
      }
    }
  }
  if (!unused.empty())
    notes.push_back("No estimator uses " + join(std::vector(unused.begin(), unused.end())) +
                    "; see `use_estimates`.");
  for (const auto& name : shares)
    notes.add({name + " sees the same share of the escapement in every year, as the models assume.",
               "A real share varies."});
  for (const auto& model : models) {
    if (model.unmonitored.empty()) continue;
    notes.add({model.name + " is scored on its main-stem run.",
               "A simulated river has no fish outside its main stem, so the study does not test "
               "the addition of " +
                   unmonitored_names(model) + "."});
  }
}

void note_ages(const Study& study, Notes& notes) {
  const auto takes_ages = [](const Programme& design) { return design.age_samples().fish > 0; };
  const auto uses_ages = [](const Model& model) { return offers_of(model).uses_ages; };
  if (std::ranges::any_of(study.designs, takes_ages) &&
      std::ranges::none_of(study.estimators, uses_ages)) {
    notes.add({"No estimator uses the age samples, so the study cannot show what they are worth.",
               "Only external estimators and R functions get them."});
  }
}

}  // namespace

Notes study_notes(const Study& study) {
  Notes notes;
  note_template(study, notes);
  note_ages(study, notes);
  note_projects(study, notes);
  note_estimates(study, notes);
  const auto& levels = study.outline.levels;
  for (size_t s = 0; s < study.scenarios.size(); ++s) {
    if (study.outline.rivers_of(static_cast<int>(s)) > 0) continue;
    for (const auto& note : unmet_sizes(study.record, study.scenarios[s]))
      notes.push_back(fmt::format("Scenario {}: {}.", levels[kScenario][s].name, note));
  }
  for (size_t d = 0; d < study.designs.size(); ++d) {
    for (const auto& note : study.designs[d].notes())
      notes.push_back(fmt::format("Design {}: {}", levels[kDesign][d].name, note));
  }
  return notes;
}

}  // namespace runrecon::inline read
