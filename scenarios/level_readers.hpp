#pragma once

// The keys of a study's scenario and design tables. docs/studies.md lists them.

#include "operating_model/design.hpp"
#include "operating_model/record.hpp"
#include "operating_model/scenario.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

/// Whether the table has this key. A key that the first release lacked is read, and so enters the
/// resolved study, only if it is given: that release's checkpoints would otherwise be refused.
inline bool gives(SettingsReader& reader, const std::string& key) {
  return reader.take(key) != nullptr;
}

/// What a scenario's settings are checked against.
struct ScenarioContext {
  const Record& record;
  int last_year = 0;
  Dataset monitored;  ///< every series that some design has
  std::optional<EscapementGoal> goal;
};

Scenario read_scenario(SettingsReader& reader, const ScenarioContext& context);

/// Refuses settings such as `regimes.factor` where nothing says whether regimes are on.
/// `shared` is the table [operating_model], or null.
void check_scenario_switches(const Setting* shared, const std::vector<Setting>& scenarios);

/// Reads years given as text, as one year or as a list of either, and returns them as
/// `parse_years` takes them; nothing if the key is absent.
std::string read_years_text(SettingsReader& reader, const std::string& key);

/// Reads one table under `add`, into an addition that has its name and place.
Design::Addition read_addition(SettingsReader& reader, Design::Addition addition);

Design read_design(SettingsReader& reader);

}  // namespace runrecon
