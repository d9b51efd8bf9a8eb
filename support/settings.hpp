#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/bundled.hpp"

namespace runrecon {

using KeyPath = std::vector<std::string>;

/// A TOML value that remembers where it was written, with tables in the order of the file.
/// Presets, sweeps and --set are all merges of these trees.
struct Setting {
  enum class Type { table, list, text, integer, real, boolean };

  Type type = Type::table;
  std::string key;
  std::string place;   ///< "study.toml, line 3"
  std::string folder;  ///< where a relative path in `text` starts from
  std::string text;
  std::int64_t integer = 0;  ///< also holds a boolean
  double real = 0;           ///< also set for an integer
  std::vector<Setting> children;

  static Setting of_text(std::string value);
  static Setting of_integer(std::int64_t value);
  static Setting of_real(double value);
  static Setting of_boolean(bool value);
  static Setting of_list(std::vector<Setting> values);

  bool is_table() const { return type == Type::table; }
  bool is_number() const { return type == Type::integer || type == Type::real; }
  const Setting* find(std::string_view name) const;
  /// The setting at a path of keys below this table, or null.
  const Setting* find_path(const KeyPath& path) const;
  /// This list's items, or else this one value.
  std::vector<Setting> as_list() const {
    return type == Type::list ? children : std::vector{*this};
  }
  /// Sets a key of this table, in place if it exists.
  void put(std::string name, Setting value);
  /// Removes a key of this table.
  void erase(std::string_view name);
};

Setting parse_settings(const Source& source);

/// "a.b=1" as the tree {a = {b = 1}}. A value that is not TOML is taken as text.
Setting parse_assignment(const std::string& assignment);

/// Lays `changes` over `base`: tables are merged key by key. Anything else is replaced and moves to
/// the end of its table, since among rules such as weights the last wins.
void merge_settings(Setting& base, const Setting& changes);

/// The path to every value below `table` that is not itself a table.
std::vector<KeyPath> value_paths(const Setting& table);

/// A table as a TOML document.
std::string to_toml(const Setting& table);
/// One value as it stands to the right of "=".
std::string to_toml_value(const Setting& value);
/// A key, quoted if TOML needs that.
std::string to_toml_key(std::string_view key);

/// One line for each key on which two tables differ: "seed: 1 there, 2 here".
std::vector<std::string> differences(const Setting& there, const Setting& here);

}  // namespace runrecon
