#pragma once

#include <string>
#include <vector>

#include "support/settings.hpp"

namespace runrecon::inline support {

/// A setting that does nothing unless another key, its switch, is on. Both are dotted paths.
struct Switch {
  std::string setting;
  std::string key;
  /// The values that are on, as TOML in lower case. If there are none, any value is.
  std::vector<std::string> on = {};
};

/// Throws InputError if `own` gives a setting whose switch it leaves out, and none of the tables
/// that it is used with, such as its preset, has that switch on. A table that turns a switch off
/// itself may keep the setting.
///
///   check_switches({{"harvest.cv", "harvest.estimated", {"true"}}}, table, {&preset});
void check_switches(const std::vector<Switch>& switches, const Setting& own,
                    const std::vector<const Setting*>& used_with = {});

}  // namespace runrecon::inline support
