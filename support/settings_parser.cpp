#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "support/error.hpp"
#include "support/settings.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr size_t kMaxSettingsBytes = 5'000'000;
constexpr int kMaxDepth = 20;

struct Origin {
  std::string name;
  std::string folder;
  bool has_lines = true;

  std::string place(const toml::source_region& region) const {
    return has_lines ? fmt::format("{}, line {}", name, region.begin.line) : name;
  }
};

Setting convert(const toml::node& node, const Origin& origin, int depth) {
  const std::string place = origin.place(node.source());
  if (depth > kMaxDepth) throw InputError(place, "tables and lists are nested too deeply");
  Setting result;
  if (const auto* table = node.as_table()) {
    // toml++ sorts keys, but users expect scenarios and designs in the order they wrote them.
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& entry : *table) entries.emplace_back(&entry.first, &entry.second);
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return a.first->source().begin < b.first->source().begin;
    });
    for (const auto& [key, value] : entries) {
      result.children.push_back(convert(*value, origin, depth + 1));
      result.children.back().key = key->str();
    }
  } else if (const auto* list = node.as_array()) {
    result.type = Setting::Type::list;
    for (const auto& item : *list) result.children.push_back(convert(item, origin, depth + 1));
  } else if (const auto* text = node.as_string()) {
    result = Setting::of_text(text->get());
  } else if (const auto* integer = node.as_integer()) {
    result = Setting::of_integer(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    result = Setting::of_real(real->get());
  } else if (const auto* boolean = node.as_boolean()) {
    result = Setting::of_boolean(boolean->get());
  } else {
    throw InputError(place, "no setting takes a date or a time; put text in quotes");
  }
  result.place = place;
  result.folder = origin.folder;
  return result;
}

/// toml++ recurses once for each part of a dotted key, without a limit of its own.
void refuse_deep_keys(std::string_view text, const std::string& name) {
  constexpr int kMaxDots = 1000;
  int line = 1;
  int dots = 0;
  for (const char c : text) {
    if (c == '\n') ++line;
    if (c == '\n' || c == '=') dots = 0;
    if (c == '.' && ++dots > kMaxDots) {
      throw InputError(fmt::format("{}, line {}", name, line), "the line is too long; break it up");
    }
  }
}

Setting parse(const std::string& text, const Origin& origin) {
  if (text.size() > kMaxSettingsBytes) {
    throw InputError(origin.name, "the file is over the limit of 5 MB");
  }
  refuse_deep_keys(text, origin.name);
  try {
    Setting result = convert(toml::parse(text), origin, 0);
    result.place = origin.name;
    return result;
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const size_t line = error.source().begin.line;
    throw InputError(origin.place(error.source()),
                     fmt::format("this is not valid TOML: {}. The line is {}", error.description(),
                                 quote(line >= 1 && line <= lines.size() ? lines[line - 1] : "")));
  }
}

}  // namespace

Setting parse_settings(const Source& source) {
  // Text pasted from a web page or a word processor brings no-break spaces with it.
  return parse(replace_all(source.text, "\xC2\xA0", " "), {source.name, source.folder});
}

Setting parse_assignment(const std::string& assignment) {
  const Origin origin{"--set " + assignment, "", false};
  size_t equals = 0;
  for (bool quoted = false; equals < assignment.size(); ++equals) {
    if (assignment[equals] == '"') quoted = !quoted;
    if (assignment[equals] == '=' && !quoted) break;
  }
  if (equals == assignment.size()) throw InputError(origin.name, "write it as KEY=VALUE");
  try {
    return parse(assignment, origin);
  } catch (const InputError&) {
    const Setting text = Setting::of_text(std::string(trim(assignment.substr(equals + 1))));
    return parse(assignment.substr(0, equals + 1) + to_toml_value(text), origin);
  }
}

}  // namespace runrecon
