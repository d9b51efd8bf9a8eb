#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/method.hpp"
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

}  // namespace

void check_model(const Model& model, const std::vector<Dataset>& datasets) {
  for (const auto& data : datasets) check_dataset(data);
  if (!offers_of(model).likelihood || datasets.empty()) return;
  Dataset all{.name = datasets[0].name, .years = datasets[0].years};
  for (const auto& data : datasets) {
    for (const auto& series : data.series) {
      if (all.find(series.name) == nullptr) all.series.push_back(series);
    }
  }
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
