#include "scenarios/read/scenario_presets.hpp"

#include "support/error.hpp"

namespace runrecon::inline read {
namespace {

constexpr int kLongestPresetChain = 10;

Setting over_preset(const Setting& table, int depth) {
  const Setting* name = table.find("preset");
  if (name == nullptr) return table;
  if (name->type != Setting::Type::text)
    throw InputError(name->place, "preset must be a scenario's name or path, in quotes");
  if (depth > kLongestPresetChain) throw InputError(name->place, "the presets form a loop");
  Source source;
  try {
    source = load_source("scenario", name->text, name->folder);
  } catch (const InputError& error) {
    throw InputError(name->place, error.what());
  }
  Setting merged = over_preset(parse_settings(source), depth + 1);
  merged.erase("description");
  merge_settings(merged, table);
  merged.erase("preset");
  merged.place = table.place;
  return merged;
}

}  // namespace

std::vector<std::string> erase_stock_settings(Setting& table) {
  std::vector<std::string> keys;
  for (const char* key : {"stocks", "process", "regimes", "shift", "fishery"}) {
    if (table.find(key) != nullptr) keys.emplace_back(key);
    table.erase(key);
  }
  for (Setting& counts : table.children) {
    if (counts.key != "counts") continue;
    std::erase_if(counts.children, [&](const Setting& one) {
      if (one.key != "delivery") keys.push_back("counts." + one.key);
      return one.key != "delivery";
    });
  }
  return keys;
}

Setting complete_scenario(const Setting& own, const Setting* shared) {
  if (own.find("truth_from") != nullptr) return own;  // it has none of the shared settings
  Setting base = shared != nullptr ? *shared : own;
  const auto complete = [&] {
    Setting merged = base;
    merge_settings(merged, own);
    return over_preset(merged, 0);
  };
  if (is_on(complete().find("plausible"))) erase_stock_settings(base);
  return complete();
}

}  // namespace runrecon::inline read
