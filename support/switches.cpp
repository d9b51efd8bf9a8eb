#include "support/switches.hpp"

#include <algorithm>

#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline support {

void check_switches(const std::vector<Switch>& switches, const Setting& own,
                    const std::vector<const Setting*>& used_with) {
  for (const auto& one : switches) {
    const KeyPath key = split(one.key, '.');
    const Setting* given = own.find_path(split(one.setting, '.'));
    if (given == nullptr || own.find_path(key) != nullptr) continue;
    const auto turns_on = [&](const Setting* table) {
      const Setting* state = table != nullptr ? table->find_path(key) : nullptr;
      if (state == nullptr) return false;
      return one.on.empty() ||
             std::count(one.on.begin(), one.on.end(), lower_case(to_toml_value(*state))) > 0;
    };
    if (std::any_of(used_with.begin(), used_with.end(), turns_on)) continue;
    throw InputError(given->place,
                     one.setting + " does nothing unless " + one.key +
                         (one.on.empty() ? " is set too" : " = " + join(one.on, " or ")));
  }
}

}  // namespace runrecon::inline support
