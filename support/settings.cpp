#include "support/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

std::string toml_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : hide_stray_bytes(text)) {
    if (static_cast<unsigned char>(c) < 0x20 || c == 0x7F) {
      result += fmt::format("\\u{:04X}", static_cast<int>(c));
    } else {
      if (c == '"' || c == '\\') result += '\\';
      result += c;
    }
  }
  // Reading would turn a no-break space into a plain one, and drop a byte-order mark.
  return replace_all(replace_all(result, "\xC2\xA0", "\\u00A0"), "\xEF\xBB\xBF", "\\uFEFF") + '"';
}

std::string key_path(const std::string& parent, std::string_view key) {
  return parent.empty() ? to_toml_key(key) : parent + "." + to_toml_key(key);
}

void write_table(const Setting& table, const std::string& path, std::string& out) {
  std::string values;
  for (const auto& child : table.children) {
    if (!child.is_table()) values += to_toml_key(child.key) + " = " + to_toml_value(child) + "\n";
  }
  if (!path.empty() && (!values.empty() || table.children.empty())) out += "\n[" + path + "]\n";
  out += values;
  for (const auto& child : table.children) {
    if (child.is_table()) write_table(child, key_path(path, child.key), out);
  }
}

std::string shown(const Setting* value) {
  if (value == nullptr) return "absent";
  return value->is_table() ? "present" : to_toml_value(*value);
}

void compare(const Setting* there, const Setting* here, const std::string& path,
             std::vector<std::string>& lines) {
  if (there == nullptr || here == nullptr || !there->is_table() || !here->is_table()) {
    if (shown(there) != shown(here)) {
      lines.push_back(fmt::format("{}: {} there, {} here", path, shown(there), shown(here)));
    }
    return;
  }
  for (const auto& child : there->children) {
    compare(&child, here->find(child.key), key_path(path, child.key), lines);
  }
  for (const auto& child : here->children) {
    if (there->find(child.key) == nullptr) {
      compare(nullptr, &child, key_path(path, child.key), lines);
    }
  }
}

}  // namespace

Setting Setting::of_text(std::string value) {
  return {.type = Type::text, .text = std::move(value)};
}
Setting Setting::of_integer(std::int64_t value) {
  return {.type = Type::integer, .integer = value, .real = static_cast<double>(value)};
}
Setting Setting::of_real(double value) { return {.type = Type::real, .real = value}; }
Setting Setting::of_boolean(bool value) {
  return {.type = Type::boolean, .integer = value ? 1 : 0};
}
Setting Setting::of_list(std::vector<Setting> values) {
  return {.type = Type::list, .children = std::move(values)};
}

const Setting* Setting::find(std::string_view name) const {
  for (const auto& child : children) {
    if (child.key == name) return &child;
  }
  return nullptr;
}

const Setting* Setting::find_path(const KeyPath& path) const {
  const Setting* node = this;
  for (size_t i = 0; i < path.size() && node != nullptr; ++i) node = node->find(path[i]);
  return node;
}

void Setting::put(std::string name, Setting value) {
  value.key = std::move(name);
  for (auto& child : children) {
    if (child.key == value.key) {
      child = std::move(value);
      return;
    }
  }
  children.push_back(std::move(value));
}

void Setting::erase(std::string_view name) {
  std::erase_if(children, [&](const Setting& child) { return child.key == name; });
}

void merge_settings(Setting& base, const Setting& changes) {
  for (const auto& change : changes.children) {
    const auto old = std::find_if(base.children.begin(), base.children.end(),
                                  [&](const Setting& child) { return child.key == change.key; });
    if (old != base.children.end() && old->is_table() && change.is_table()) {
      merge_settings(*old, change);
    } else {
      base.erase(change.key);
      base.children.push_back(change);
    }
  }
}

std::vector<KeyPath> value_paths(const Setting& table) {
  std::vector<KeyPath> paths;
  for (const auto& child : table.children) {
    for (auto& path : child.is_table() ? value_paths(child) : std::vector<KeyPath>(1)) {
      path.insert(path.begin(), child.key);
      paths.push_back(std::move(path));
    }
  }
  return paths;
}

std::string to_toml_key(std::string_view key) {
  const bool bare = !key.empty() && std::all_of(key.begin(), key.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           c == '-';
  });
  return bare ? std::string(key) : toml_string(key);
}

std::string to_toml_value(const Setting& value) {
  std::vector<std::string> parts;
  for (const auto& child : value.children) {
    parts.push_back((value.is_table() ? to_toml_key(child.key) + " = " : "") +
                    to_toml_value(child));
  }
  switch (value.type) {
    case Setting::Type::table: return "{" + join(parts) + "}";
    case Setting::Type::list: return "[" + join(parts) + "]";
    case Setting::Type::text: return toml_string(value.text);
    case Setting::Type::integer: return std::to_string(value.integer);
    case Setting::Type::boolean: return value.integer != 0 ? "true" : "false";
    case Setting::Type::real: break;
  }
  return fmt::format("{}", value.real == 0 ? 0 : value.real);  // "-0" would be read as 0
}

std::string to_toml(const Setting& table) {
  std::string out;
  write_table(table, "", out);
  return out;
}

std::vector<std::string> differences(const Setting& there, const Setting& here) {
  std::vector<std::string> lines;
  compare(&there, &here, "", lines);
  return lines;
}

}  // namespace runrecon
