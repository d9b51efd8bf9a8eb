#include "scenarios/read/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

struct SweptKey {
  std::vector<std::string> path;
  const Setting* values;
};

void find_swept_keys(const Setting& node, std::vector<std::string>& path,
                     std::vector<SweptKey>& keys) {
  if (node.type == Setting::Type::list && !node.children.empty() && !path.empty()) {
    keys.push_back({path, &node});
    return;
  }
  if (!node.is_table() || node.children.empty()) {
    throw InputError(
        node.place, "a sweep gives each key a list of values, as in sweep.process.sd = [0.5, 0.7]");
  }
  for (const auto& child : node.children) {
    path.push_back(child.key);
    find_swept_keys(child, path, keys);
    path.pop_back();
  }
}

std::string label_of(const Setting& value) {
  if (value.type == Setting::Type::text) return value.text;
  if (value.type != Setting::Type::list && !value.is_table()) return to_toml_value(value);
  std::vector<std::string> parts;
  parts.reserve(value.children.size());
  for (const auto& child : value.children) parts.push_back(label_of(child));
  return parts.empty() ? "none" : join(parts, "+");
}

/// A swept `drop` adds to the design's own. Any other key cannot be both set and swept.
void apply_choice(Setting& table, const Setting& choice) {
  const Setting* own = table.find("drop");
  const Setting* swept = choice.find("drop");
  if (own != nullptr && swept != nullptr) {
    Setting both = Setting::of_list(own->as_list());
    both.place = swept->place;
    for (auto& item : swept->as_list()) both.children.push_back(std::move(item));
    table.put("drop", std::move(both));
    return;
  }
  for (const auto& path : value_paths(choice)) {
    if (const Setting* set = table.find_path(path)) {
      throw InputError(set->place, quote(table.key) + " both sets and sweeps " + join(path, ".") +
                                       "; give the values under sweep." + join(path, ".") +
                                       " only");
    }
  }
  merge_settings(table, choice);
}

Setting with_choices(Setting table, const std::vector<SweptKey>& keys, size_t combination) {
  std::vector<std::string> names(keys.size());
  std::vector<std::string> labels(keys.size());
  for (size_t k = keys.size(); k-- > 0;) {
    const auto& values = keys[k].values->children;
    const size_t place = combination % values.size();
    Setting change = values[place];
    combination /= values.size();
    names[k] = join(keys[k].path, ".");
    labels[k] = without_stray_digits(label_of(change));
    const auto same = [&](const Setting& one) {
      return without_stray_digits(label_of(one)) == labels[k];
    };
    if (std::count_if(values.begin(), values.end(), same) > 1) labels[k] = label_of(change);
    // A rule's points would make too long a name.
    if (keys[k].path.back() == "rule") labels[k] = std::to_string(place + 1);
    for (size_t depth = keys[k].path.size(); depth-- > 0;) {
      Setting parent{.place = change.place};
      parent.put(keys[k].path[depth], std::move(change));
      change = std::move(parent);
    }
    apply_choice(table, change);
  }
  Setting origin;
  origin.put("from", Setting::of_text(table.key));
  origin.put("key", Setting::of_text(join(names)));
  origin.put("value", Setting::of_text(join(labels)));
  table.put("swept", std::move(origin));
  table.erase("sweep");
  table.key += "_" + join(labels, "_");
  return table;
}

}  // namespace

std::string without_stray_digits(const std::string& name) {
  constexpr size_t kStrayLength = 15;
  constexpr double kNoise = 1e-14;
  std::string result;
  for (size_t at = 0; at < name.size();) {
    size_t end = std::min(name.find_first_not_of("0123456789.", at), name.size());
    if (end - at >= kStrayLength && name.compare(end, 2, "e-") == 0)
      end = std::min(name.find_first_not_of("0123456789", end + 2), name.size());
    std::string word = name.substr(at, std::max<size_t>(end - at, 1));
    at += word.size();
    if (const auto value = parse_number(word);
        value && word.size() >= kStrayLength && word.find('.') != std::string::npos) {
      const double rounded = parse_number(fmt::format("{:.10g}", *value)).value_or(*value);
      if (*value < kNoise && result.ends_with('-')) result.pop_back();
      if (std::abs(rounded - *value) < kNoise * std::max(*value, 1.0))
        word = fmt::format("{}", *value < kNoise ? 0 : rounded);
    }
    result += word;
  }
  return result;
}

std::vector<Setting> expand_sweeps(const std::vector<Setting>& tables) {
  std::vector<Setting> expanded;
  for (const auto& table : tables) {
    const Setting* sweep = table.find("sweep");
    std::vector<SweptKey> keys;
    std::vector<std::string> path;
    if (sweep != nullptr) find_swept_keys(*sweep, path, keys);
    size_t combinations = 1;
    for (const auto& key : keys) {
      combinations = std::min<size_t>(combinations * key.values->children.size(), kMaxCells + 1);
    }
    if (expanded.size() + combinations > kMaxCells) {
      throw InputError(table.place, "the study is over the limit of 2,000 cells");
    }
    for (size_t i = 0; i < combinations; ++i) {
      expanded.push_back(keys.empty() ? table : with_choices(table, keys, i));
    }
  }
  return expanded;
}

}  // namespace runrecon::inline read
