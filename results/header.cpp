#include "results/header.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/river.hpp"
#include "scenarios/measure_list.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

std::string levels_path(Axis axis) { return fmt::format("/study/{}s", kAxisNames[axis]); }

void write_levels(const hdf5::Handle& file, const Outline& outline, Axis axis) {
  Table table{.title = fmt::format("The study's {}s, in order.", kAxisNames[axis])};
  for (const char* name : {"name", "compare_with", "sweep", "sweep_key", "sweep_value",
                           "dropped_project", "dropped_label", "intervals_on", "label"}) {
    table.columns.push_back({name, Style::text});
  }
  for (const auto& level : outline.levels[axis]) {
    table.add_row({level.name, outline.levels[axis][level.compare_with].name, level.sweep,
                   level.sweep_key, level.sweep_value, level.dropped_project, level.dropped_label,
                   level.intervals_on_escapement ? "escapement" : "", level.label});
  }
  hdf5::write_table(file, levels_path(axis), table);
}

std::vector<Level> read_levels(const hdf5::Handle& file, Axis axis) {
  const Table table = hdf5::read_table(file, levels_path(axis), 0, kMaxCells);
  const auto& names = table.column("name").texts;
  const auto has = [&](std::string_view name) {
    return std::ranges::count(table.columns, name, &Column::name) > 0;
  };
  std::vector<Level> levels;
  for (size_t row = 0; row < names.size(); ++row) {
    const auto other = std::find(names.begin(), names.end(), table.text("compare_with", row));
    if (other == names.end()) throw hdf5::Hdf5Error("a baseline is not in the study");
    levels.push_back({names[row], static_cast<int>(other - names.begin()), table.text("sweep", row),
                      table.text("sweep_key", row), table.text("sweep_value", row),
                      table.text("dropped_project", row)});
    Level& level = levels.back();
    if (has("label")) level.label = table.text("label", row);
    if (has("dropped_label")) {
      level.dropped_label = table.text("dropped_label", row);
      level.intervals_on_escapement = table.text("intervals_on", row) == "escapement";
    } else if (!level.dropped_project.empty()) {
      // The first release did not store a project's label.
      const auto known = guess_river({level.dropped_project}).describe(level.dropped_project);
      level.dropped_label = known ? known->label : level.dropped_project;
    }
  }
  if (levels.empty()) throw hdf5::Hdf5Error(levels_path(axis) + " is empty");
  return levels;
}

int whole_attribute(const hdf5::Handle& file, const std::string& name, int lowest) {
  const double value = hdf5::number_attribute(file, name);
  if (!(value >= lowest && value <= std::numeric_limits<int>::max())) {
    throw hdf5::Hdf5Error("attribute " + name + " is out of range");
  }
  return static_cast<int>(value);
}

void write_management(const hdf5::Handle& file, const Outline& outline) {
  if (outline.score_goals) hdf5::set_attribute(file, "score_goals", 1);
  if (outline.managed_from == 0) return;
  hdf5::set_attribute(file, "managed_from", outline.managed_from);
  hdf5::write_table(file, "/study/management",
                    {.title = "What counts as enough, by scenario.",
                     .columns = {{"least_escapement", Style::fish, {}, outline.least_escapement},
                                 {"least_harvest", Style::fish, {}, outline.least_harvest}}});
}

void read_management(const hdf5::Handle& file, Outline& outline) {
  outline.score_goals = hdf5::has_attribute(file, "score_goals");
  if (!hdf5::has_attribute(file, "managed_from")) return;
  outline.managed_from = whole_attribute(file, "managed_from", outline.years.front());
  const Table table = hdf5::read_table(file, "/study/management");
  if (outline.managed_from > outline.years.back() ||
      table.rows() != outline.levels[kScenario].size())
    throw hdf5::Hdf5Error("its table of management settings does not match its study");
  outline.least_escapement = table.column("least_escapement").numbers;
  outline.least_harvest = table.column("least_harvest").numbers;
}

std::string rivers_name(const Outline& outline, int scenario) {
  return path_component(outline.levels[kScenario][scenario].name);
}

void write_rivers(const hdf5::Handle& file, const Outline& outline) {
  if (outline.has_first_runs) hdf5::set_attribute(file, "score_as", std::string("first-published"));
  for (int s = 0; s < outline.count(kScenario); ++s) {
    if (outline.rivers_of(s) > 0)
      hdf5::write_table(file, "/rivers/" + rivers_name(outline, s), outline.rivers[s]);
  }
}

void read_rivers(const hdf5::Handle& file, Outline& outline) {
  outline.has_first_runs = outline.scoring.first_published = hdf5::has_attribute(file, "score_as");
  for (int s = 0; s < outline.count(kScenario) && hdf5::has_member(file, "rivers"); ++s) {
    const std::string name = rivers_name(outline, s);
    outline.rivers.push_back(hdf5::has_member(hdf5::open(file, "/rivers"), name)
                                 ? hdf5::read_table(file, "/rivers/" + name)
                                 : Table{});
  }
}

void write_by_year(const hdf5::Handle& file, const std::string& path, const Outline& outline,
                   const std::vector<std::vector<double>>& rows) {
  if (rows.empty()) return;
  const auto dataset = hdf5::create_dataset(file, path, hdf5::Type::real, outline.years.size(), 1);
  for (const auto& row : rows) hdf5::append(dataset, row);
}

std::vector<std::vector<double>> read_by_year(const hdf5::Handle& file, const std::string& path,
                                              const Outline& outline, int count) {
  const auto dataset = hdf5::open(file, path);
  std::vector<double> all;
  const auto years = std::ssize(outline.years);
  hdf5::read_rows(dataset, 0, count, years, all);
  std::vector<std::vector<double>> rows;
  for (auto row = all.begin(); row != all.end(); row += years) rows.emplace_back(row, row + years);
  return rows;
}

/// Releases that resume on rivers of their own drawing know no input of this key. They therefore
/// read such a file, but refuse to add to it.
constexpr std::string_view kStoredDraws = "plausible rivers";

void write_inputs(const hdf5::Handle& file, const Outline& outline) {
  Table table{
      .title = "Hashes of the models and scripts that the study names.",
      .columns = {{"key", Style::text}, {"name", Style::text}, {"fingerprint", Style::text}}};
  for (const auto& input : outline.inputs)
    table.add_row({input.key, input.name, input.fingerprint});
  if (outline.has_plausible_rivers()) table.add_row({kStoredDraws, "the table of draws", ""});
  hdf5::write_table(file, "/study/inputs", table);
}

void read_inputs(const hdf5::Handle& file, Outline& outline) {
  if (!hdf5::has_member(hdf5::open(file, "/study"), "inputs")) return;
  const Table table = hdf5::read_table(file, "/study/inputs");
  for (size_t row = 0; row < table.rows(); ++row)
    outline.inputs.push_back(
        {table.text("key", row), table.text("name", row), table.text("fingerprint", row)});
  std::erase_if(outline.inputs, [](const auto& input) { return input.key == kStoredDraws; });
}

/// `notes` has a line for each note. `note_fields` has its weight, and the bytes of its first
/// sentence.
void write_notes(const hdf5::Handle& file, const Notes& notes) {
  std::vector<std::string> fields;
  for (const Note& note : notes.typed())
    fields.push_back(std::to_string(static_cast<int>(note.weight)) + " " +
                     std::to_string(note.text.size()));
  hdf5::set_attribute(file, "notes", join(notes, "\n"));
  hdf5::set_attribute(file, "note_fields", join(fields, "\n"));
}

Notes read_notes(const hdf5::Handle& file) {
  // Files without `note_fields` had one warning, and marked it by this opening.
  constexpr std::string_view kStoredWarning = "The template's own fit is unsound";
  const auto lines = split(hdf5::text_attribute(file, "notes"), '\n');
  const auto fields = hdf5::has_attribute(file, "note_fields")
                          ? split(hdf5::text_attribute(file, "note_fields"), '\n')
                          : std::vector<std::string>{};
  Notes notes;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].empty()) continue;
    Note note{lines[i]};
    bool warns = lines[i].starts_with(kStoredWarning);
    if (fields.size() == lines.size()) {
      const auto own = split(fields[i], ' ');
      warns = own.front() == "1";
      const size_t length = parse_integer(own.back()).value_or(0);
      if (length > 0 && length < lines[i].size())
        note = {lines[i].substr(0, length), lines[i].substr(length + 1)};
    }
    note.weight = warns ? Weight::warning : Weight::note;
    notes.add(std::move(note));
  }
  return notes;
}

}  // namespace

const char* program_version() { return RUNRECON_VERSION; }

void Shard::check(int replicates) const {
  if (index >= 1 && index <= count && count <= replicates) return;
  throw InputError(
      fmt::format("shard {}/{}", index, count),
      fmt::format("I/N needs 1 <= I <= N, and N at most the {} replicates", replicates));
}

void write_header(const hdf5::Handle& file, const Header& header) {
  using hdf5::set_attribute;
  const Outline& outline = header.outline;
  set_attribute(file, "format_version",
                outline.has_first_runs || outline.has_plausible_rivers() ? 3
                : outline.managed_from > 0                               ? 2
                                                                         : 1);
  set_attribute(file, "program_version", header.program);
  set_attribute(file, "command", header.command);
  set_attribute(file, "seed", outline.seed);
  set_attribute(file, "study", outline.resolved);
  set_attribute(file, "study_name", outline.name);
  set_attribute(file, "description", outline.description);
  set_attribute(file, "data_digest", outline.data_digest);
  set_attribute(file, "replicates", outline.replicates);
  set_attribute(file, "first_replicate", header.first_replicate);
  set_attribute(file, "shard", header.shard.index);
  set_attribute(file, "shards", header.shard.count);
  set_attribute(file, "score_forecasts", outline.score_forecasts ? 1 : 0);
  set_attribute(file, "measures", measure_definitions(outline));
  write_notes(file, outline.notes);
  set_attribute(file, "score_years", outline.scoring.years);
  set_attribute(file, "rank_by", outline.scoring.rank_by);
  set_attribute(file, "error_margin", outline.scoring.error_margin);
  set_attribute(file, "share_margin", outline.scoring.share_margin);
  if (outline.goal) {
    set_attribute(file, "goal_lower", outline.goal->lower);
    set_attribute(file, "goal_upper", outline.goal->upper);
  }
  const size_t years = outline.years.size();
  hdf5::append(hdf5::create_dataset(file, "/year", hdf5::Type::integer, 0, years),
               std::vector<double>(outline.years.begin(), outline.years.end()));
  for (const Axis axis : {kScenario, kDesign, kEstimator}) write_levels(file, outline, axis);
  write_inputs(file, outline);
  write_management(file, outline);
  write_rivers(file, outline);
  write_by_year(file, "/study/projects", outline, outline.projects);
  write_by_year(file, "/study/goals_unassessed", outline, outline.goals_unassessed);
}

Header read_header(const hdf5::Handle& file, const std::string& path) {
  using hdf5::text_attribute;
  if (!hdf5::has_attribute(file, "format_version"))
    throw InputError(path, "this is not a runrecon result file");
  if (const int version = whole_attribute(file, "format_version", 1); version > kFormatVersion) {
    throw InputError(
        path, fmt::format("the file has the newer format version {}, and runrecon {} reads up "
                          "to version {}; upgrade runrecon",
                          version, program_version(), kFormatVersion));
  }
  Header header{.shard = {whole_attribute(file, "shard", 1), whole_attribute(file, "shards", 1)},
                .first_replicate = whole_attribute(file, "first_replicate", 1),
                .command = text_attribute(file, "command"),
                .program = text_attribute(file, "program_version")};
  Outline& outline = header.outline;
  outline.seed = whole_attribute(file, "seed", 0);
  outline.resolved = text_attribute(file, "study");
  outline.name = text_attribute(file, "study_name");
  outline.description = text_attribute(file, "description");
  outline.data_digest = text_attribute(file, "data_digest");
  outline.replicates = whole_attribute(file, "replicates", 1);
  outline.score_forecasts = whole_attribute(file, "score_forecasts", 0) != 0;
  if (hdf5::has_attribute(file, "rank_by")) {
    outline.scoring = {text_attribute(file, "score_years"), text_attribute(file, "rank_by"),
                       hdf5::number_attribute(file, "error_margin"),
                       hdf5::number_attribute(file, "share_margin")};
    outline.notes = read_notes(file);
  }
  if (hdf5::has_attribute(file, "goal_lower")) {
    outline.goal = {hdf5::number_attribute(file, "goal_lower"),
                    hdf5::number_attribute(file, "goal_upper")};
  }
  const auto year_axis = hdf5::open(file, "/year");
  std::vector<double> years;
  hdf5::read_rows(year_axis, 0, std::clamp<size_t>(hdf5::row_count(year_axis), 1, kMaxYears), 1,
                  years);
  outline.years.assign(years.begin(), years.end());
  for (const Axis axis : {kScenario, kDesign, kEstimator})
    outline.levels[axis] = read_levels(file, axis);
  read_inputs(file, outline);
  read_management(file, outline);
  read_rivers(file, outline);
  outline.projects = read_by_year(file, "/study/projects", outline, outline.count(kDesign));
  if (hdf5::has_member(hdf5::open(file, "/study"), "goals_unassessed"))
    outline.goals_unassessed = read_by_year(file, "/study/goals_unassessed", outline,
                                            outline.count(kScenario) * outline.count(kDesign));
  return header;
}

}  // namespace runrecon
