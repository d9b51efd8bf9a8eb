#pragma once

// The keys of a study's scenario and design tables. docs/studies.md lists them.

#include "operating_model/design.hpp"
#include "operating_model/record.hpp"
#include "operating_model/scenario.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

/// `stocks_needed` is the most stocks that any design monitors.
Scenario read_scenario(SettingsReader& reader, const Record& record, int stocks_needed);

Design read_design(SettingsReader& reader);

}  // namespace runrecon
