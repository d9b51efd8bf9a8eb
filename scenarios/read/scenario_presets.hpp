#pragma once

#include "support/settings.hpp"

namespace runrecon::inline read {

/// Whether a table such as `plausible`, which may be null, has `enabled = true`.
inline bool is_on(const Setting* table) {
  const Setting* enabled = table != nullptr ? table->find("enabled") : nullptr;
  return enabled != nullptr && to_toml_value(*enabled) != "false";
}

/// Removes the settings that only the river of stocks has, and returns their keys.
std::vector<std::string> erase_stock_settings(Setting& table);

/// A scenario's table laid over the study's `operating_model` (which may be null), and both over
/// the preset that either names. The result has no key `preset`. Plausible rivers take none of the
/// shared settings of the stocks. Throws InputError.
Setting complete_scenario(const Setting& own, const Setting* shared);

}  // namespace runrecon::inline read
