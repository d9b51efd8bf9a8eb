#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "support/settings.hpp"

namespace runrecon {

/// Reads one table of settings into variables that already hold their defaults. It checks types
/// and ranges, refuses keys that nobody asked for, and keeps the values used, defaults included.
///
///   const Setting resolved = SettingsReader::read_table(table, "", [&](SettingsReader& reader) {
///     reader.number("sd", sd, 0, 3);
///   });
class SettingsReader {
 public:
  using Body = std::function<void(SettingsReader&)>;

  /// Runs `body` on the table at the dotted `path`, and returns the resolved table.
  static Setting read_table(const Setting& table, const std::string& path, const Body& body);

  void number(const std::string& key, double& value, double lowest, double highest);
  void integer(const std::string& key, int& value, int lowest, int highest);
  void boolean(const std::string& key, bool& value);
  void text(const std::string& key, std::string& value);
  /// A list; a single value counts as a list of one.
  void numbers(const std::string& key, std::vector<double>& values, double lowest, double highest);
  void texts(const std::string& key, std::vector<std::string>& values);
  /// One of `choices`, in any letter case.
  void choice(const std::string& key, std::string& value, const std::vector<std::string>& choices);

  /// One of `names`, which are in the order of the enumeration.
  template <class Enum>
  void option(const std::string& key, Enum& value, const std::vector<std::string>& names) {
    std::string name = names[static_cast<size_t>(value)];
    choice(key, name, names);
    for (size_t i = 0; i < names.size(); ++i) {
      if (names[i] == name) value = static_cast<Enum>(i);
    }
  }

  /// Reads a table below this one, which need not be there.
  void section(const std::string& key, const Body& body);
  /// Reads each table of a list of tables.
  void each(const std::string& key, const Body& body);

  /// The keys of this table, for tables whose keys are the user's own names.
  std::vector<std::string> keys() const { return names(1); }
  /// The same, where each name holds a table of settings.
  std::vector<std::string> table_names() const { return names(2); }
  bool has(const std::string& key) const { return table_.find(key) != nullptr; }
  /// A value for the caller to interpret, or null. `record` adds it to the resolved table.
  const Setting* take(const std::string& key);
  void record(const std::string& key, Setting value) { resolved_.put(key, std::move(value)); }

  /// "study.toml, line 4: designs.a.keep"
  std::string place(const std::string& key) const;
  [[noreturn]] void fail(const std::string& key, const std::string& cause) const;

 private:
  SettingsReader(const Setting& table, std::string path) : table_(table), path_(std::move(path)) {}
  std::string path_to(const std::string& key) const;
  std::vector<std::string> names(size_t depth) const;
  double checked_number(const std::string& key, const Setting& given, double lowest,
                        double highest) const;
  std::string checked_text(const std::string& key, const Setting& given) const;

  const Setting& table_;
  std::string path_;
  std::vector<std::string> asked_;
  Setting resolved_;
};

}  // namespace runrecon
