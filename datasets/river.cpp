#include "datasets/river.hpp"

#include <algorithm>

#include "datasets/age_names.hpp"
#include "datasets/sheet.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void read_project_goal(SettingsReader& reader, std::optional<EscapementGoal>& goal) {
  const Setting* given = reader.take("escapement_goal");
  if (given == nullptr) return;
  if (given->type == Setting::Type::boolean) {
    if (given->integer != 0) goal = EscapementGoal{kMissing, kMissing};
  } else if (given->type == Setting::Type::list) {
    read_goal(reader, goal);
  } else {
    reader.fail("escapement_goal", "must be [lower, upper], or true if the bounds are not known");
  }
}

/// A goal as a river file has it.
Setting goal_setting(const EscapementGoal& goal) {
  if (!present(goal.lower)) return Setting::of_boolean(true);
  return Setting::of_list({Setting::of_real(goal.lower), Setting::of_real(goal.upper)});
}

bool same_goal(const std::optional<EscapementGoal>& a, const std::optional<EscapementGoal>& b) {
  if (!a || !b) return !a && !b;
  return present(a->lower) ? a->lower == b->lower && a->upper == b->upper : !present(b->lower);
}

Series read_column(SettingsReader& reader, const std::string& name) {
  Series column{.name = name};
  if (!reader.has("role"))
    reader.fail("role", "this key is needed. " + valid_choices("", role_names()));
  reader.option("role", column.role, role_names());
  column.kind = column.role == Role::escapement_index ? "survey" : column.traits().key;
  reader.text("kind", column.kind);
  column.kind = lower_case(column.kind);
  reader.text("region", column.region);
  reader.text("label", column.label);
  if (column.role == Role::escapement_index) reader.text("within", column.within);
  if (column.role == Role::run_index) reader.integer("gear", column.gear, 0, 3);
  if (column.role == Role::harvest) reader.boolean("below_any_sonar", column.below_any_sonar);
  if (column.is_estimate()) reader.boolean("on_request", column.on_request);
  if (column.is_project()) read_project_goal(reader, column.goal);
  return column;
}

std::string read_age_column(SettingsReader& reader, const std::string& header) {
  static const std::vector<std::string> names{
      "brood_year", "return_year",   "run",        "escapement", "recruits",
      "harvest",    "escapement_cv", "harvest_cv", "age_sample", "ignored"};
  std::string name;
  reader.text(header, name);
  if (!parse_age_name(name) && std::find(names.begin(), names.end(), name) == names.end()) {
    reader.fail(header, "must be an age such as age_1.3 or age5, or another standard name. " +
                            valid_choices(name, names));
  }
  return name;
}

}  // namespace

std::optional<Series> River::describe(const std::string& header) const {
  const std::string key = column_key(header);
  for (const auto& column : columns) {
    if (!glob_match(column_key(column.name), key)) continue;
    Series described = column;
    if (column.name.find_first_of("*?") != std::string::npos) {
      described.name = replace_all(std::string(trim(header)), "\n", " ");
      if (described.name != key) described.plain_name = key;
    }
    if (described.label.empty()) described.label = described.name;
    return described;
  }
  return std::nullopt;
}

void read_goal(SettingsReader& reader, std::optional<EscapementGoal>& goal) {
  std::vector<double> range;
  if (goal) range = {goal->lower, goal->upper};
  reader.numbers("escapement_goal", range, 0, 1e12);
  if (!range.empty() && (range.size() != 2 || range[0] > range[1])) {
    reader.fail("escapement_goal", "must be [lower, upper], or [] for no goal");
  }
  goal = range.empty() ? std::nullopt : std::optional(EscapementGoal{range[0], range[1]});
}

River parse_river(const Source& source) {
  River river{.is_users_own = !source.bundled};
  SettingsReader::read_table(parse_settings(source), "", [&](SettingsReader& reader) {
    reader.text("model", river.model);
    if (river.model.empty()) reader.fail("model", "must be a model's name or path");
    read_goal(reader, river.goal);
    reader.section("columns", [&](SettingsReader& columns) {
      for (const auto& name : columns.table_names()) {
        columns.section(name, [&](SettingsReader& column) {
          river.columns.push_back(read_column(column, name));
        });
      }
    });
    reader.section("age_columns", [&](SettingsReader& columns) {
      for (const auto& header : columns.keys())
        river.age_columns.emplace_back(header, read_age_column(columns, header));
    });
  });
  if (find_bundled("model", river.model) == nullptr) {
    river.model = resolve_path(source.folder, river.model);
  }
  return river;
}

std::optional<River> river_given_for(const Source& file, const std::string& name_or_path) {
  if (!name_or_path.empty()) return parse_river(load_source("river", name_or_path));
  const std::string beside = with_extension(file.name, ".river.toml");
  if (file.bundled || !file_exists(beside)) return std::nullopt;
  return parse_river(load_source("river", beside));
}

River guess_river(const std::vector<std::string>& header) {
  River best;
  std::ptrdiff_t most = -1;
  for (const auto& name : bundled_names("river")) {
    River river = parse_river(load_source("river", name));
    const auto known = std::count_if(header.begin(), header.end(), [&](const std::string& column) {
      return river.describe(column).has_value();
    });
    if (known > most) {
      most = known;
      best = std::move(river);
    }
  }
  return best;
}

std::optional<std::string> river_file_for(const Dataset& data) {
  std::vector<std::string> header;
  header.reserve(data.series.size());
  for (const auto& series : data.series) header.push_back(series.name);
  const River guessed = guess_river(header);
  bool all_known = true;
  Setting columns;
  for (const auto& series : data.series) {
    const auto known = guessed.describe(series.name);
    all_known = all_known && known && known->name == series.name && known->role == series.role &&
                known->kind == series.kind && known->region == series.region &&
                known->gear == series.gear && known->below_any_sonar == series.below_any_sonar &&
                known->on_request == series.on_request && known->within == series.within &&
                same_goal(known->goal, series.goal);
    Setting column;
    column.put("role", Setting::of_text(role_names()[static_cast<size_t>(series.role)]));
    column.put("kind", Setting::of_text(series.kind));
    column.put("region", Setting::of_text(series.region));
    column.put("label", Setting::of_text(series.label));
    if (!series.within.empty()) column.put("within", Setting::of_text(series.within));
    if (series.gear > 0) column.put("gear", Setting::of_integer(series.gear));
    if (series.below_any_sonar) column.put("below_any_sonar", Setting::of_boolean(true));
    if (series.on_request) column.put("on_request", Setting::of_boolean(true));
    if (series.goal) column.put("escapement_goal", goal_setting(*series.goal));
    columns.put(series.name, std::move(column));
  }
  if (all_known) return std::nullopt;
  Setting file;
  file.put("model", Setting::of_text(data.default_model));
  if (data.goal) file.put("escapement_goal", goal_setting(*data.goal));
  file.put("columns", std::move(columns));
  return to_toml(file);
}

}  // namespace runrecon
