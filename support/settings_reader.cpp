#include "support/settings_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {

Setting SettingsReader::read_table(const Setting& table, const std::string& path,
                                   const Body& body) {
  if (!table.is_table()) {
    throw InputError(table.place, fmt::format("{} must be a table of settings, not {}", path,
                                              to_toml_value(table)));
  }
  SettingsReader reader(table, path);
  body(reader);
  for (const auto& child : table.children) {
    if (std::find(reader.asked_.begin(), reader.asked_.end(), child.key) == reader.asked_.end()) {
      throw InputError(child.place,
                       fmt::format("unknown key {}. {}", quote(reader.path_to(child.key)),
                                   valid_choices(child.key, reader.asked_)));
    }
  }
  return std::move(reader.resolved_);
}

std::string SettingsReader::path_to(const std::string& key) const {
  return path_.empty() ? to_toml_key(key) : path_ + "." + to_toml_key(key);
}

std::string SettingsReader::place(const std::string& key) const {
  const Setting* given = table_.find(key);
  return (given != nullptr ? given->place : table_.place) + ": " + path_to(key);
}

void SettingsReader::fail(const std::string& key, const std::string& cause) const {
  throw InputError(place(key), cause);
}

const Setting* SettingsReader::take(const std::string& key) {
  if (std::find(asked_.begin(), asked_.end(), key) == asked_.end()) asked_.push_back(key);
  return table_.find(key);
}

std::vector<std::string> SettingsReader::names(size_t depth) const {
  // TOML reads an unquoted w.kog as a table w that holds kog.
  for (auto path : value_paths(table_)) {
    if (path.size() <= depth) continue;
    path.resize(path.size() + 1 - depth);
    fail(path[0], "a name with a dot needs quotes, as in " + to_toml_key(join(path, ".")));
  }
  std::vector<std::string> found;
  found.reserve(table_.children.size());
  for (const auto& child : table_.children) found.push_back(child.key);
  return found;
}

double SettingsReader::checked_number(const std::string& key, const Setting& given, double lowest,
                                      double highest) const {
  if (!given.is_number() || !(given.real >= lowest && given.real <= highest)) {
    fail(key, fmt::format("must be a number from {} to {}, not {}", lowest, highest,
                          to_toml_value(given)));
  }
  return given.real;
}

std::string SettingsReader::checked_text(const std::string& key, const Setting& given) const {
  if (given.type != Setting::Type::text || given.text.find('\0') != std::string::npos) {
    fail(key, "must be text in quotes, not " + to_toml_value(given));
  }
  return given.text;
}

void SettingsReader::number(const std::string& key, double& value, double lowest, double highest) {
  if (const Setting* given = take(key)) value = checked_number(key, *given, lowest, highest);
  record(key, Setting::of_real(value));
}

void SettingsReader::integer(const std::string& key, int& value, int lowest, int highest) {
  if (const Setting* given = take(key)) {
    if (!given->is_number() || given->real != std::floor(given->real) || given->real < lowest ||
        given->real > highest) {
      fail(key, fmt::format("must be a whole number from {} to {}, not {}", lowest, highest,
                            to_toml_value(*given)));
    }
    value = static_cast<int>(given->real);
  }
  record(key, Setting::of_integer(value));
}

void SettingsReader::boolean(const std::string& key, bool& value) {
  if (const Setting* given = take(key)) {
    if (given->type != Setting::Type::boolean) {
      fail(key, "must be true or false, not " + to_toml_value(*given));
    }
    value = given->integer != 0;
  }
  record(key, Setting::of_boolean(value));
}

void SettingsReader::text(const std::string& key, std::string& value) {
  if (const Setting* given = take(key)) value = trim(checked_text(key, *given));
  record(key, Setting::of_text(value));
}

void SettingsReader::numbers(const std::string& key, std::vector<double>& values, double lowest,
                             double highest) {
  if (const Setting* given = take(key)) {
    values.clear();
    for (const auto& item : given->as_list()) {
      values.push_back(checked_number(key, item, lowest, highest));
    }
  }
  Setting list = Setting::of_list({});
  for (const double value : values) list.children.push_back(Setting::of_real(value));
  record(key, std::move(list));
}

void SettingsReader::texts(const std::string& key, std::vector<std::string>& values) {
  if (const Setting* given = take(key)) {
    values.clear();
    for (const auto& item : given->as_list()) values.push_back(checked_text(key, item));
  }
  Setting list = Setting::of_list({});
  for (const auto& value : values) list.children.push_back(Setting::of_text(value));
  record(key, std::move(list));
}

void SettingsReader::choice(const std::string& key, std::string& value,
                            const std::vector<std::string>& choices) {
  text(key, value);
  const auto found = std::find_if(choices.begin(), choices.end(), [&](const std::string& name) {
    return lower_case(name) == lower_case(value);
  });
  if (found == choices.end()) {
    fail(key, (has(key) ? quote(value) + " is not known. " : "this key is needed. ") +
                  valid_choices(value, choices));
  }
  value = *found;
  record(key, Setting::of_text(value));
}

void SettingsReader::section(const std::string& key, const Body& body) {
  const Setting absent{.place = table_.place};
  const Setting* given = take(key);
  Setting resolved = read_table(given != nullptr ? *given : absent, path_to(key), body);
  if (!resolved.children.empty()) record(key, std::move(resolved));
}

void SettingsReader::each(const std::string& key, const Body& body) {
  const Setting* given = take(key);
  if (given == nullptr) return;
  Setting list = Setting::of_list({});
  for (const auto& item : given->as_list()) {
    list.children.push_back(read_table(item, path_to(key), body));
  }
  record(key, std::move(list));
}

}  // namespace runrecon
