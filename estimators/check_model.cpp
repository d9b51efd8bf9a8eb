#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/fit.hpp"
#include "estimators/problem.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void check_parameter_rules(const Model& model, const std::vector<Dataset>& datasets) {
  std::vector<ParameterName> names;
  for (const auto& data : datasets) {
    const Problem problem(data, model);
    names.insert(names.end(), problem.parameters().names.begin(), problem.parameters().names.end());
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
  if (model.is_external() || datasets.empty()) return;
  Dataset all{.name = datasets[0].name, .years = datasets[0].years};
  for (const auto& data : datasets) {
    for (const auto& series : data.series) {
      if (all.find(series.name) == nullptr) all.series.push_back(series);
    }
  }
  for (const auto& rule : model.weights) {
    const bool fishery = selects_gear(rule.pattern, 1) || selects_gear(rule.pattern, 2) ||
                         selects_gear(rule.pattern, 3);
    if (!fishery) check_pattern(rule.pattern, all, rule.place);
  }
  std::erase_if(all.series, [](const Series& series) { return !series.is_project(); });
  for (const auto& change : model.scaler_changes) {
    for (const auto& pattern : change.projects) check_pattern(pattern, all, change.place);
  }
  check_parameter_rules(model, datasets);
}

}  // namespace runrecon
