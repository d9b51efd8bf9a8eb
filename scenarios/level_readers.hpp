#pragma once

// The keys of a study's scenario and design tables. docs/studies.md lists them.

#include "operating_model/design.hpp"
#include "operating_model/record.hpp"
#include "operating_model/scenario.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

Scenario read_scenario(SettingsReader& reader, const Record& record, int last_year);

/// Refuses settings such as `regimes.factor` where nothing says whether regimes are on.
/// `shared` is the table [operating_model], or null.
void check_switches(const Setting* shared, const std::vector<Setting>& scenarios);

Design read_design(SettingsReader& reader);

}  // namespace runrecon
