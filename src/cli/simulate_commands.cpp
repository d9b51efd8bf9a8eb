#include <fmt/format.h>

#include <utility>

#include "datasets/io.hpp"
#include "estimators/fit_tables.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/pages/realism.hpp"
#include "simulation/phrases.hpp"
#include "simulation/realism.hpp"
#include "simulation/replicate.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_input.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct SimulateArguments : StudyArguments {
  int replicate = 1;
};

using Files = std::vector<std::pair<std::string, std::string>>;

/// With `score_goals` it has the run by age too, as `brood` and `goal` read it.
Table truth_table(const Outline& outline, const Truth& truth) {
  Table table{.columns = {{.name = "year", .numbers = {outline.years.begin(), outline.years.end()}},
                          {.name = "run", .numbers = truth.run},
                          {.name = "escapement", .numbers = truth.escapement}}};
  for (size_t a = 0; a < truth.ages.size() && outline.score_goals; ++a) {
    Column& column = table.columns.emplace_back(Column{"age" + std::to_string(truth.ages[a])});
    for (size_t y = 0; y < truth.run.size(); ++y)
      column.numbers.push_back(truth.run[y] * truth.age_shares[y * truth.ages.size() + a]);
  }
  return table;
}

void add_scenario_files(const Study& study, int scenario, int number, const std::string& folder,
                        Files& files) {
  const auto name_of = [&](Axis axis, int level) {
    return "/" + file_name(study.outline.levels[axis][level].name);
  };
  const std::string prefix = folder + name_of(kScenario, scenario);
  const Replicate replicate(study, scenario, number);
  const bool steered = replicate.is_steered();
  CellRoom room;
  for (int d = 0; d < study.outline.count(kDesign); ++d) {
    for (int e = 0; e < (steered ? study.outline.count(kEstimator) : 1); ++e) {
      const CellRiver river = replicate.cell(monitoring_of(study, d), e, room);
      const std::string stem =
          prefix + name_of(kDesign, d) + (steered ? name_of(kEstimator, e) : "");
      if (steered || d == 0)
        files.emplace_back(steered ? stem + ".truth.csv" : prefix + "/truth.csv",
                           to_csv(truth_table(study.outline, river.truth)));
      files.emplace_back(stem + ".csv", to_csv(river.data));
      if (const auto columns = river_file_for(river.data))
        files.emplace_back(stem + ".river.toml", *columns);
    }
  }
}

int simulate_command(const SimulateArguments& arguments) {
  const Study study = study_from(arguments);
  tell_notes(study.notes.typed(), true);
  const Outline& outline = study.outline;
  const std::string folder =
      arguments.out.empty()
          ? fmt::format("out/{}-replicate-{}", file_name(outline.name), arguments.replicate)
          : arguments.out;
  Files files;
  for (int s = 0; s < outline.count(kScenario); ++s)
    add_scenario_files(study, s, arguments.replicate, folder, files);
  for (const auto& file : files) check_can_replace(file.first, arguments.force);
  for (const auto& [path, content] : files) write_file(path, content);
  // Only now, since a reader that stops early ends the program.
  for (const auto& file : files) print(file.first + "\n");
  return 0;
}

int realism_command(const StudyArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const Study study = study_from(arguments);
  Document realism = compare_with_record(study);
  realism.notes.append(study.notes);
  if (!arguments.report.empty())
    write_file(arguments.report, realism_report(realism, command_line(arguments.words)));
  if (arguments.format == "table" && arguments.table.empty()) {
    const Table all = std::exchange(realism.tables, {})[0];
    for (const RowGroup& river : group_by(all, "scenario")) {
      Table& table = realism.tables.emplace_back(
          without_columns(table_of_rows(all, river.rows), {"scenario", "mcse", "label"}));
      table.title = capitalised(all.text("label", river.rows[0])) +
                    ": the simulated mean, and the range of 95% of the converged fits.";
    }
  }
  print_document(std::move(realism), arguments);
  if (!arguments.report.empty()) tell("Report: " + arguments.report);
  return 0;
}

void add_simulate(Command& program) {
  auto [command, to] =
      program.add("simulate", "Write one replicate's truth and data sets as CSV",
                  "runrecon simulate panel --replicate 7 --out out/replicate-7", simulate_command);
  add_study_options(command, to);
  command.whole("--replicate", to.replicate, 1, kMaxReplicates, "Which replicate (default: 1)");
  command.text("--out", to.out, "DIR", "The folder (default: out/STUDY-replicate-R)");
  command.force();
}

void add_realism(Command& program) {
  auto [command, to] = program.add("realism", "Set a study's simulated records beside the real one",
                                   "runrecon realism calibrated", realism_command);
  add_study_options(command, to);
  command.threads();
  command.formats();
  command.report();
  command.force();
}

}  // namespace

void add_simulate_commands(Command& program) {
  add_simulate(program);
  add_realism(program);
}

}  // namespace runrecon::cli
