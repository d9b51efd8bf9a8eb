#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/editions.hpp"
#include "estimators/method.hpp"
#include "estimators/use_of_data.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void check_parameter_rules(const Model& model, const std::vector<Dataset>& datasets) {
  std::vector<ParameterName> names;
  for (const auto& data : datasets) {
    const auto own = method_of(model)->parameters(data).names;
    names.insert(names.end(), own.begin(), own.end());
  }
  for (const auto* rules : {&model.bounds, &model.fixed}) {
    for (const auto& rule : *rules) {
      const auto matches = [&](const ParameterName& name) { return name.matches(rule.pattern); };
      if (std::any_of(names.begin(), names.end(), matches)) continue;
      std::vector<std::string> choices;
      for (const auto& name : names) {
        const std::string text =
            name.label.empty() ? std::string(name.family) + "[YEAR]" : name.text();
        if (std::count(choices.begin(), choices.end(), text) == 0) choices.push_back(text);
      }
      throw InputError(rule.place, "matches no parameter. " + valid_choices(rule.pattern, choices));
    }
  }
}

void check_tributary(const Model& model, const Unmonitored& tributary, const Dataset& data) {
  std::vector<std::string> projects;
  for (const auto& series : data.series) {
    if (series.role == Role::escapement_index) projects.push_back(series.name);
  }
  const Series* project = data.find(tributary.project);
  if (project == nullptr || project->role != Role::escapement_index) {
    throw InputError(tributary.place, fmt::format("{} is not an escapement project of {}. {}",
                                                  quote(tributary.project), data.name,
                                                  valid_choices(tributary.project, projects)));
  }
  for (const auto& change : model.scaler_changes) {
    if (selects_any(change.projects, *project))
      throw InputError(tributary.place,
                       "an unmonitored tributary is a fixed multiple of its project, so " +
                           project->name + " cannot be in `scaler_changes`");
  }
}

/// The Nushagak model's own rules name that river's columns, and do nothing on another river.
void check_series_rules(const Model& model, const Dataset& data) {
  const Model& nushagak = published_nushagak();
  for (const auto& text : model.leave_out) {
    if (std::ranges::count(nushagak.leave_out, text) > 0) continue;
    const Selection selection = parse_selection(text, model.name + ": leave_out");
    check_pattern(selection.pattern, data, selection.place);
    const auto is_picked = [&](const Series& one) { return selects(selection.pattern, one); };
    if (std::ranges::none_of(data.series, is_picked))
      throw InputError(selection.place, "the weekly fishery can be left out only by its weight");
    if (std::ranges::none_of(data.years, [&](int year) { return selection.years.contains(year); }))
      throw InputError(selection.place, quote(text) + " names no year of " + data.name);
  }
  for (const Rule& rule : model.assumed_cvs) {
    if (std::ranges::count(nushagak.assumed_cvs, rule.pattern, &Rule::pattern) > 0) continue;
    check_pattern(rule.pattern, data, rule.place);
    if (std::ranges::none_of(data.series, [&](const Series& one) {
          return selects(rule.pattern, one) && has_assumed_cv(model, one);
        }))
      throw InputError(rule.place,
                       "the model estimates the CV of these data. An assumed CV is for estimates, "
                       "sonars, and counts with counts.likelihood = \"lognormal-assumed\"");
  }
}

}  // namespace

void check_model(const Model& model, const std::vector<Dataset>& datasets) {
  for (const auto& data : datasets) check_dataset(data);
  if (datasets.empty()) return;
  Dataset all{.name = datasets[0].name, .years = datasets[0].years, .notes = datasets[0].notes};
  for (const auto& data : datasets) {
    for (const auto& series : data.series) {
      if (all.find(series.name) == nullptr) all.series.push_back(series);
    }
  }
  check_chosen_estimates(model, all);
  if (!offers_of(model).likelihood) return;
  if (!model.leave_out.empty() || !model.assumed_cvs.empty()) check_series_rules(model, all);
  for (const auto& tributary : model.unmonitored) check_tributary(model, tributary, all);
  for (const auto& rule : model.weights) {
    const auto picks = [&](double gear) {
      return selects_gear(rule.pattern, static_cast<int>(gear));
    };
    const auto& classes = model.fishery.gear_classes;
    if (std::any_of(classes.begin(), classes.end(), picks)) continue;
    if (rule.pattern.starts_with("gear") && (picks(1) || picks(2) || picks(3)))
      throw InputError(rule.place, "the model does not use this class; see fishery.gear_classes");
    check_pattern(rule.pattern, all, rule.place);
  }
  if (model.sonar_use != SonarUse::none &&
      std::none_of(all.series.begin(), all.series.end(),
                   [](const Series& series) { return series.role == Role::sonar; })) {
    throw InputError(model.name + ": sonar.use",
                     "the data have no sonar. Give them one (in a design, with add.sonar.years), "
                     "or set sonar.use = \"none\"");
  }
  std::erase_if(all.series, [](const Series& series) { return !series.is_project(); });
  for (const auto& change : model.scaler_changes) {
    for (const auto& pattern : change.projects) check_pattern(pattern, all, change.place);
    if (change.from <= all.years.front() || change.from > all.years.back()) {
      throw InputError(change.place,
                       fmt::format("`from` must be {} to {} with these data, not {}",
                                   all.years.front() + 1, all.years.back(), change.from));
    }
  }
  check_parameter_rules(model, datasets);
}

}  // namespace runrecon
