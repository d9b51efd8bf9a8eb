#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "datasets/dataset.hpp"
#include "support/bundled.hpp"
#include "support/settings_reader.hpp"

namespace runrecon {

/// What the columns of a river's data files mean. See docs/reference/data.md.
struct River {
  std::vector<Series> columns;  ///< without values; a name may be a glob, and the first match wins
  std::optional<EscapementGoal> goal;
  std::string model = "lognormal-2018";
  bool is_users_own = false;
  /// For tables of ages: a column's header, and the standard name that it stands for.
  std::vector<std::pair<std::string, std::string>> age_columns;

  /// The description of the column with this header, under its standard name.
  std::optional<Series> describe(const std::string& header) const;
};

River parse_river(const Source& source);

/// The river that is named or, if the name is empty, the one in NAME.river.toml beside the file.
std::optional<River> river_given_for(const Source& file, const std::string& name_or_path);

/// The bundled river that knows the most of these column names.
River guess_river(const std::vector<std::string>& header);

/// A river file for the columns of `data`, or nothing if a bundled river describes them all.
std::optional<std::string> river_file_for(const Dataset& data);

/// Reads the key `escapement_goal = [lower, upper]`; an empty list means that there is no goal.
void read_goal(SettingsReader& reader, std::optional<EscapementGoal>& goal);

}  // namespace runrecon
