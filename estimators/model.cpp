#include "estimators/model.hpp"

#include <algorithm>
#include <cmath>

#include "datasets/selection.hpp"
#include "estimators/editions.hpp"
#include "estimators/likelihood/likelihoods.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/switches.hpp"

namespace runrecon {
namespace {

constexpr int kLongestPresetChain = 10;

Setting parse_model_file(const Source& source) {
  Setting file = parse_settings(source);
  if (file.children.empty())
    throw InputError(source.name, "the model is empty; start it with preset = \"lognormal-2018\"");
  return file;
}

/// Refuses a key of `own` whose term is off in `merged`, unless `own` itself turns it off.
void check_model_switches(const Setting& own, const Setting& merged) {
  const std::vector<std::string> sonar_in_use{R"("index")", R"("absolute")"};
  check_switches({{"counts.degrees_of_freedom", "counts.likelihood", {R"("student-t")"}},
                  {"sonar.assumed_cv", "sonar.use", sonar_in_use},
                  {"sonar.extra_variance", "sonar.use", sonar_in_use},
                  {"harvest.cv", "harvest.estimated", {"true"}},
                  {"state_space", "state_space.enabled", {"true"}}},
                 own, {&merged});
}

Setting expand(const Setting& table, const std::string& base_key, int depth) {
  const Setting* base = table.find(base_key);
  if (base == nullptr) {
    check_model_switches(table, table);
    return table;
  }
  if (base->type != Setting::Type::text) {
    throw InputError(base->place, base_key + " must be a model's name or path, in quotes");
  }
  if (depth > kLongestPresetChain) throw InputError(base->place, "the presets form a loop");
  Source source;
  try {
    source = model_source(base->text, base->folder);
  } catch (const InputError& error) {
    throw InputError(base->place, error.what());
  }
  Setting merged = expand(parse_model_file(source), "preset", depth + 1);
  merged.erase("description");
  merge_settings(merged, table);
  check_model_switches(table, merged);
  merged.erase(base_key);
  merged.place = table.place;
  return merged;
}

void read_in_river(SettingsReader& reader, Model::InRiver& series) {
  reader.number("assumed_cv", series.assumed_cv, 0, 10);
  reader.boolean("extra_variance", series.extra_variance);
}

void read_likelihoods(SettingsReader& reader, Model& model) {
  reader.section("counts", [&](SettingsReader& counts) {
    counts.choice("likelihood", model.counts.likelihood, count_likelihood_names());
    counts.option("dispersion", model.counts.dispersion, {"project", "type", "single"});
    counts.number("degrees_of_freedom", model.counts.degrees_of_freedom, 1, 1000);
    counts.number("assumed_cv", model.counts.assumed_cv, 0, 10);
    if ((model.counts.likelihood == "lognormal-assumed") != (model.counts.assumed_cv > 0)) {
      counts.fail("assumed_cv",
                  "must be above 0 for the likelihood \"lognormal-assumed\", and 0 for the others");
    }
  });
  reader.section("fishery", [&](SettingsReader& fishery) {
    fishery.option("term", model.fishery.term, {"cpue", "baranov-catch", "baranov-effort", "none"});
    fishery.numbers("gear_classes", model.fishery.gear_classes, 1, 3);
    for (const double gear : model.fishery.gear_classes) {
      if (gear != std::floor(gear)) fishery.fail("gear_classes", "Valid choices: 1, 2, 3.");
    }
    fishery.boolean("allow_impossible_rates", model.fishery.allow_impossible_rates);
  });
  reader.section("run_estimates", [&](SettingsReader& estimates) {
    estimates.choice("likelihood", model.run_estimates.likelihood, {"lognormal", "normal"});
    estimates.boolean("square_variance", model.run_estimates.square_variance);
    if (model.run_estimates.square_variance && model.run_estimates.likelihood != "lognormal") {
      estimates.fail("square_variance", "goes only with the lognormal likelihood");
    }
  });
  reader.section("passage_estimates",
                 [&](SettingsReader& passage) { read_in_river(passage, model.passage_estimates); });
  reader.section("sonar", [&](SettingsReader& sonar) {
    sonar.option("use", model.sonar_use, {"none", "index", "absolute"});
    read_in_river(sonar, model.sonar);
  });
  reader.section("harvest", [&](SettingsReader& harvest) {
    harvest.boolean("estimated", model.estimate_harvest);
    harvest.number("cv", model.harvest_cv, 0.001, 10);
  });
}

void read_state_space(SettingsReader& reader, Model::StateSpace& parts) {
  // Other models keep these keys out of their resolved settings.
  if (reader.take("state_space") == nullptr) return;
  reader.section("state_space", [&](SettingsReader& table) {
    table.boolean("enabled", parts.enabled);
    table.integer("autoregression", parts.autoregression, 0, 2);
    table.boolean("project_drift", parts.project_drift);
    table.boolean("catchability_drift", parts.catchability_drift);
    table.boolean("common_drift", parts.common_drift);
    table.boolean("survey_effect", parts.survey_effect);
    table.boolean("penalties", parts.penalties);
  });
}

void read_values(SettingsReader& reader, const std::string& key, double lowest, double highest,
                 std::vector<Rule>& rules) {
  reader.section(key, [&](SettingsReader& table) {
    for (const auto& pattern : table.keys()) {
      Rule rule{.pattern = pattern, .place = table.place(pattern)};
      table.number(pattern, rule.value, lowest, highest);
      rules.push_back(std::move(rule));
    }
  });
}

void read_rules(SettingsReader& reader, Model& model) {
  constexpr double kLargestLog = 50;
  reader.each("scaler_changes", [&](SettingsReader& table) {
    ScalerChange change{.place = table.place("projects")};
    table.texts("projects", change.projects);
    table.integer("from", change.from, 1, 9999);
    if (change.projects.empty() || change.from == 0) {
      table.fail("from", "a scaler change needs both `projects` and `from`");
    }
    model.scaler_changes.push_back(std::move(change));
  });
  // These enter a resolved model only if they are given, so that stored studies keep their
  // identity.
  if (reader.take("own_errors") != nullptr) reader.boolean("own_errors", model.own_errors);
  if (reader.take("assumed_cvs") != nullptr)
    read_values(reader, "assumed_cvs", 0.001, 10, model.assumed_cvs);
  if (reader.take("leave_out") != nullptr) reader.texts("leave_out", model.leave_out);
  for (const auto& text : model.leave_out) parse_selection(text, reader.place("leave_out"));
  read_values(reader, "weights", 0, 1000, model.weights);
  read_values(reader, "fixed", -kLargestLog, kLargestLog, model.fixed);
  reader.section("bounds", [&](SettingsReader& table) {
    for (const auto& pattern : table.keys()) {
      std::vector<double> range;
      table.numbers(pattern, range, -kLargestLog, kLargestLog);
      if (range.size() != 2 || range[0] > range[1]) table.fail(pattern, "must be [lower, upper]");
      model.bounds.push_back({pattern, range[0], range[1], table.place(pattern)});
    }
  });
}

void read_unmonitored(SettingsReader& reader, Model& model) {
  reader.each("unmonitored", [&](SettingsReader& table) {
    Unmonitored tributary{.place = table.place("project")};
    table.text("name", tributary.name);
    table.text("project", tributary.project);
    table.number("ratio", tributary.ratio, 0, 1000);
    if (tributary.name.empty() || tributary.project.empty() || tributary.ratio == 0)
      table.fail("ratio", "a tributary needs a `name`, a `project`, and a `ratio` above 0");
    model.unmonitored.push_back(std::move(tributary));
  });
}

}  // namespace

Setting expand_preset(const Setting& table, const std::string& base_key) {
  return expand(table, base_key, 0);
}

Model read_model(SettingsReader& reader) {
  Model model;
  reader.take("description");
  if (reader.take("use_estimates") != nullptr)
    reader.texts("use_estimates", model.use_estimates.emplace());
  if (reader.has("external")) {
    reader.section("external",
                   [&](SettingsReader& table) { read_external(table, model.external); });
    return model;
  }
  reader.take("external");
  reader.option("search", model.search, {"newton", "nlopt", "agency"});
  reader.boolean("agency_bounds", model.agency_bounds);
  read_likelihoods(reader, model);
  read_state_space(reader, model.state_space);
  read_rules(reader, model);
  read_unmonitored(reader, model);
  return model;
}

Model parse_model(const Source& source) {
  Model model;
  SettingsReader::read_table(expand_preset(parse_model_file(source), "preset"), "",
                             [&](SettingsReader& reader) {
                               reader.take("preset");
                               model = read_model(reader);
                             });
  model.name = source.name;
  return model;
}

Model load_model(const std::string& name_or_path) {
  return parse_model(model_source(name_or_path));
}

}  // namespace runrecon
