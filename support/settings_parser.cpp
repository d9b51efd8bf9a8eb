#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "support/encoding.hpp"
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
      result.children.back().key = restore_stray_bytes(key->str());
    }
  } else if (const auto* list = node.as_array()) {
    result.type = Setting::Type::list;
    for (const auto& item : *list) result.children.push_back(convert(item, origin, depth + 1));
  } else if (const auto* text = node.as_string()) {
    result = Setting::of_text(restore_stray_bytes(text->get()));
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

/// Where the comment or the string that starts at `at` ends.
size_t end_of_text(std::string_view text, size_t at) {
  if (text[at] == '#') return std::min(text.find('\n', at), text.size());
  const char mark = text[at];
  const std::string triple(3, mark);
  const std::string_view closing(triple.data(), text.substr(at).starts_with(triple) ? 3 : 1);
  for (at += closing.size(); at < text.size() && !text.substr(at).starts_with(closing); ++at) {
    if (mark == '"' && text[at] == '\\') ++at;
  }
  // The quotes that close a long string may follow one or two that belong to it.
  return std::min(closing.size() == 1 ? at + 1 : text.find_first_not_of(mark, at), text.size());
}

/// toml++ recurses once for each part of a dotted key, without a limit of its own.
void refuse_deep_keys(std::string_view text, const std::string& name) {
  constexpr int kMaxDots = 100;
  int dots = 0;
  for (size_t at = 0; at < text.size();) {
    const char c = text[at];
    if (c == '\n' || c == '=' || c == ',') dots = 0;
    if (c == '.' && ++dots > kMaxDots) {
      const auto line = 1 + std::count(text.begin(), text.begin() + at, '\n');
      throw InputError(fmt::format("{}, line {}", name, line), "the key has too many parts");
    }
    at = c == '#' || c == '"' || c == '\'' ? end_of_text(text, at) : at + 1;
  }
}

Setting parse(const std::string& text, const Origin& origin) {
  refuse_deep_keys(text, origin.name);
  try {
    Setting result = convert(toml::parse(hide_stray_bytes(text)), origin, 0);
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
  // A stored study has no folder, and is as long as its sweeps make it.
  if (!source.folder.empty() && source.text.size() > kMaxSettingsBytes)
    throw InputError(source.name, "the file is over the limit of 5 MB");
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
