#pragma once

// The keys of a study's tables. docs/reference/studies.md lists them.

#include <map>

#include "scenarios/study.hpp"
#include "support/settings_reader.hpp"

namespace runrecon::inline read {

/// Whether the table has this key, for one that is to enter the resolved study only if it is given.
inline bool has_key(SettingsReader& reader, const std::string& key) {
  return reader.take(key) != nullptr;
}

/// Reads a key that names a bundled file or a path; a path becomes absolute.
std::string read_reference(SettingsReader& reader, const std::string& key, std::string_view kind,
                           std::string value);
/// Reads a key that names a model, and keeps that model's fingerprint in the outline under `path`.
Model read_named_model(SettingsReader& reader, const std::string& key, const std::string& path,
                       const std::string& otherwise, Outline& outline);

/// What a scenario's settings are checked against.
struct ScenarioContext {
  const Record& record;
  Outline& outline;
  std::vector<const Programme*> programmes;
  Dataset monitored;  ///< every series that some design has
  bool designs_add;   ///< whether some design asks for data of another kind than the real
  const Model& template_model;
  std::string name;  ///< the scenario's, or none while the shared settings are checked
  mutable std::map<std::pair<int, std::string>, std::shared_ptr<const RiverModel>>
      drawn;  ///< plausible rivers, by their number and ages

  std::string path() const { return "scenarios." + to_toml_key(name); }
  void note(const std::string& text, const std::string& detail = "") const {
    if (!name.empty()) outline.notes.add({"Scenario " + name + ": " + text, detail});
  }
  int last_year() const { return outline.years.back(); }
};

/// Reads a scenario's keys, and returns its river, or null for that of the stocks.
using RiverReader = std::shared_ptr<const RiverModel>(SettingsReader&, const ScenarioContext&,
                                                      Scenario&);
RiverReader read_scenario;

/// Reads the keys that do not depend on how a river's runs come about: those of the harvest and its
/// management, of the sonar and the run estimates, and of bad years.
void read_fishing(SettingsReader& reader, const ScenarioContext& context, Scenario& scenario);
void read_instruments(SettingsReader& reader, const ScenarioContext& context, Scenario& scenario);
HarvestRule read_rule(SettingsReader& reader);
/// Reads `delivery` from a scenario's table `counts`.
void read_delivery(SettingsReader& counts, const ScenarioContext& context, bool record_by_default,
                   Scenario& scenario);

/// Refuses settings such as `regimes.factor` where nothing says whether regimes are on.
/// `shared` is the table [operating_model], or null.
void check_scenario_switches(const Setting* shared, const std::vector<Setting>& scenarios);

/// Reads years given as text, as one year or as a list of either, and returns them as
/// `parse_years` takes them; nothing if the key is absent.
std::string read_years_text(SettingsReader& reader, const std::string& key);

/// Reads one table under `add`, into an addition that has its name and place.
Design::Addition read_addition(SettingsReader& reader, Design::Addition addition);

Design read_design(SettingsReader& reader);

/// Reads how the fits are judged, once the study has its scenarios and its plan.
void read_scoring(SettingsReader& reader, Study& study);

}  // namespace runrecon::inline read

namespace runrecon::inline rivers {

// Each other kind of river has a file of its own, and a key that chooses it.
RiverReader read_truth_from, read_plausible;

}  // namespace runrecon::inline rivers
