#include "scenarios/read/study_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/identity.hpp"
#include "scenarios/read/level_readers.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

/// Gives an axis its table of named tables, however the file wrote it.
void normalise_axis(Setting& file, Axis axis) {
  const Setting* given = file.find(table_name(axis));
  if (given != nullptr && given->is_table() && !given->children.empty()) return;
  Setting table{.place = file.place};
  if (given == nullptr || given->is_table()) {
    if (axis == kEstimator) return file.erase(table_name(axis));
    table.put(axis == kScenario ? "stable" : "as_monitored", {.place = file.place});
  } else {
    const auto items = given->as_list();
    for (const auto& item : items) {
      if (axis != kEstimator || item.type != Setting::Type::text) break;
      const Setting estimator = estimator_of(item);
      table.put(estimator.key, estimator);
    }
    if (items.empty() || table.children.size() != items.size()) {
      throw InputError(given->place,
                       fmt::format("write each {} as a table with its own name: [{}.NAME]",
                                   kAxisNames[axis], table_name(axis)));
    }
  }
  file.put(table_name(axis), std::move(table));
}

/// A change to the shared settings must reach at least one scenario.
void check_not_overridden(const Setting& shared, const Setting& scenarios) {
  for (const auto& path : value_paths(shared)) {
    const auto overrides = [&](const Setting& scenario) {
      const Setting* sweep = scenario.find("sweep");
      return scenario.find_path(path) != nullptr ||
             (sweep != nullptr && sweep->find_path(path) != nullptr);
    };
    if (std::all_of(scenarios.children.begin(), scenarios.children.end(), overrides)) {
      throw InputError(
          shared.find_path(path)->place,
          "this changes nothing, since every scenario sets or sweeps " + join(path, "."));
    }
  }
}

/// A slip in a name after --set must not quietly add a scenario, design or estimator.
void apply_change(Setting& file, const std::string& assignment) {
  const Setting change = parse_assignment(assignment);
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    const Setting* table = change.find(table_name(axis));
    if (table == nullptr || !table->is_table() || file.find(table_name(axis)) == nullptr) continue;
    std::vector<std::string> names;
    for (const auto& level : file.find(table_name(axis))->children) names.push_back(level.key);
    for (const auto& level : table->children) {
      if (std::count(names.begin(), names.end(), level.key) > 0) continue;
      throw InputError(level.place, fmt::format("the study has no {} {}. {}", kAxisNames[axis],
                                                quote(level.key), valid_choices(level.key, names)));
    }
  }
  if (const Setting* shared = change.find("operating_model");
      shared != nullptr && shared->is_table())
    check_not_overridden(*shared, *file.find(table_name(kScenario)));
  merge_settings(file, change);
  for (const Axis axis : {kScenario, kDesign, kEstimator}) normalise_axis(file, axis);
}

}  // namespace

Setting estimator_of(const Setting& model) {
  Setting estimator{
      .key = find_bundled("model", model.text) != nullptr ? model.text : stem_of(model.text),
      .place = model.place};
  estimator.put("model", model);
  return estimator;
}

std::string read_reference(SettingsReader& reader, const std::string& key, std::string_view kind,
                           std::string value) {
  reader.text(key, value);
  if (!reader.has(key) || value.empty()) return value;
  try {
    const Source source = load_source(kind, value, reader.take(key)->folder);
    if (!source.bundled) value = resolve_path("", source.name);
  } catch (const InputError& error) {
    reader.fail(key, error.what());
  }
  reader.record(key, Setting::of_text(value));
  return value;
}

Model read_named_model(SettingsReader& reader, const std::string& key, const std::string& path,
                       const std::string& otherwise, Outline& outline) {
  const std::string name = read_reference(reader, key, "model", otherwise);
  Model model = load_model(name);
  outline.inputs.push_back({path, stem_of(name), model_fingerprint(name)});
  return model;
}

Setting study_settings(const Source& source, const std::vector<std::string>& changes) {
  Setting file = parse_settings(source);
  if (file.children.empty())
    throw InputError(source.name,
                     "the study is empty; `runrecon show panel` prints one to start from");
  for (const Axis axis : {kScenario, kDesign, kEstimator}) normalise_axis(file, axis);
  for (const auto& change : changes) apply_change(file, change);
  return file;
}

}  // namespace runrecon::inline read
