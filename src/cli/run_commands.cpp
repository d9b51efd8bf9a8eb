#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "results/report/report.hpp"
#include "scenarios/measure_list.hpp"
#include "simulation/closed_loop.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_input.hpp"
#include "src/cli/study_output.hpp"
#include "src/driver.hpp"
#include "src/join.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/paths.hpp"
#include "support/platform/system.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct RunArguments : StudyArguments {
  bool resume = false;
  bool check_only = false;
  bool full = false;
  std::string shard;
  std::string rivers_from;
  double checkpoint_seconds = 5;
};

struct MergeArguments : Arguments {
  std::vector<std::string> shards;
  bool full = false;
};

Shard parse_shard(const std::string& text, int replicates) {
  if (text.empty()) return {};
  const auto parts = split(text, '/');
  const auto index = parse_integer(parts.front());
  const auto count = parse_integer(parts.back());
  if (parts.size() != 2 || !index || !count)
    throw InputError("--shard " + text, "write it as I/N, such as 3/8");
  const Shard shard{*index, *count};
  try {
    shard.check(replicates);
  } catch (const InputError& error) {
    throw InputError("--" + std::string(error.what()));
  }
  return shard;
}

std::string default_output(const Study& study, const Shard& shard, bool is_shard) {
  const std::string ending =
      is_shard ? fmt::format(".shard-{}-of-{}.h5", shard.index, shard.count) : ".h5";
  // Work that was saved under a name that only Linux allows is still found there.
  std::string as_given = "out/" + path_component(study.outline.name) + ending;
  if (file_exists(as_given) || has_checkpoints(as_given)) return as_given;
  return "out/" + file_name(study.outline.name) + ending;
}

/// A report is replaced without --force only by a run that goes on from the work that it shows.
void check_report(const std::string& report, const std::string& results,
                  const RunArguments& arguments) {
  if (!file_exists(report)) return;
  check_can_replace(report, true);
  const bool has_results = file_exists(results);
  // Without --resume, the driver names the saved work, which matters more.
  if (arguments.force || has_checkpoints(results) || (has_results && !arguments.resume)) return;
  if (!arguments.resume) throw FileExists(report);
  if (!has_results || read_bytes(report).find("runrecon") == std::string::npos)
    throw InputError(report,
                     "the file exists, and is not the report of any saved work; move it, "
                     "or give another --out");
}

/// Windows' shells leave * and ? to the program.
std::vector<std::string> expand_patterns(const std::vector<std::string>& words) {
  namespace fs = std::filesystem;
  std::vector<std::string> paths;
  for (const auto& word : words) {
    const size_t before = paths.size();
    std::error_code error;
    if (word.find_first_of("*?") != std::string::npos && !file_exists(word)) {
      for (const auto& entry : fs::directory_iterator(as_path(folder_of(word)), error)) {
        if (glob_match(as_text(as_path(word).filename()), as_text(entry.path().filename())))
          paths.push_back(as_text(entry.path()));
      }
    }
    if (paths.size() == before) paths.push_back(word);
  }
  return paths;
}

std::string resume_command(std::vector<std::string> words) {
  std::erase(words, "--force");
  std::erase(words, "--resume");
  return command_line(words) + " --resume";
}

/// Writes the report if it has a path, and only then prints, since a closed pipe ends the program.
void finish(const std::string& results, const std::string& report, bool full, bool notes) {
  const ResultReader file(results);
  if (!report.empty()) {
    remove_file(link_target(report));  // an older one must not outlast a failure here
    write_file(report, study_report(file));
  }
  print_study(finished_study(file), full, notes);
  tell("Results: " + results + (report.empty() ? "" : "\nReport:  " + report));
}

/// Each cell's last fit, those of its manager in a closed loop, and those as first published.
double fits_in(const Study& study) {
  const Outline& outline = study.outline;
  const auto scored = scored_years(outline, outline.scoring);
  const auto earlier = outline.has_first_runs ? std::count(scored.begin(), scored.end() - 1, 1) : 0;
  double fits = 0;
  for (const auto& scenario : study.scenarios)
    fits +=
        static_cast<double>(1 + earlier + yearly_fits(scenario.management, outline.years.back()));
  return fits * outline.count(kDesign) * outline.count(kEstimator) * outline.replicates;
}

RunOptions options_for(const Study& study, const RunArguments& arguments) {
  RunOptions options{arguments.out,
                     arguments.resume,
                     arguments.force,
                     parse_shard(arguments.shard, study.outline.replicates),
                     arguments.checkpoint_seconds,
                     command_line(arguments.words)};
  options.rivers_from = arguments.rivers_from;
  const bool is_shard = !arguments.shard.empty();
  if (options.output.empty()) options.output = default_output(study, options.shard, is_shard);
  return options;
}

int run_command(const RunArguments& arguments) {
  const Study study = study_from(arguments, [&](const Study& edition) {
    if (arguments.resume) check_run(edition, options_for(edition, arguments));
  });
  RunOptions options = options_for(study, arguments);
  const bool is_shard = !arguments.shard.empty();
  if (arguments.check_only) {
    tell_notes(study.notes.typed(), true);
    const Outline& outline = study.outline;
    check_run(study, options);
    print(fmt::format("Study {}: {} cells, {} fits, a result file of about {} MB.\n", outline.name,
                      outline.cells(), with_thousands(fits_in(study)),
                      with_thousands(std::ceil(file_bytes(outline, outline.replicates) / 1e6))));
    return 0;
  }
  const std::string report = is_shard ? "" : report_beside(options.output);
  if (!is_shard) check_report(report, options.output, arguments);
  try {
    ProgressBar bar;
    options.on_progress = [&](int done, int total) { bar.update(done, total); };
    run_study(study, options);
  } catch (const FileExists& error) {
    throw InputError(std::string(error.what()) +
                     "; give --force to replace it, --resume to extend it, or another --out");
  } catch (const UnfinishedRun& error) {
    throw InputError(std::string(error.what()) +
                     "; give --resume to go on, or --force to discard it");
  } catch (const InputError&) {
    throw;
  } catch (const Stopped&) {
    tell("Stopped. The finished replicates are saved. To go on:\n  " +
         resume_command(arguments.words));
    return 1;
  } catch (const std::exception& error) {
    tell(fmt::format("runrecon: {}\nWhat was saved before is unharmed. To go on:\n  {}",
                     error.what(), resume_command(arguments.words)));
    return 1;
  }
  finish(options.output, report, arguments.full, arguments.notes);

  return 0;
}

int merge_command(const MergeArguments& arguments) {
  const std::string report = report_beside(arguments.out);
  check_can_replace(arguments.out, arguments.force);
  check_can_replace(report, arguments.force);
  const auto notes = merge_shards(expand_patterns(arguments.shards), arguments.out, arguments.force,
                                  command_line(arguments.words));
  finish(arguments.out, report, arguments.full, arguments.notes);
  for (const auto& note : notes) tell("Note: " + note);
  return 0;
}

void add_run(Command& program) {
  auto [command, to] = program.add(
      "run", "Run a simulation study",
      "runrecon run panel --replicates 2000 --set operating_model.process.sd=0.5", run_command);
  add_study_options(command, to);
  command.threads();
  command.text("--out", to.out, "FILE.h5", "The result file (default: out/STUDY.h5)");
  command.flag("--resume", to.resume, "Go on from checkpoints, or extend a finished study");
  command.force();
  command.exclude("--resume", "--force");
  command.text("--shard", to.shard, "I/N",
               "Run only part I of N of the replicates; `merge` joins the parts");
  command.text("--rivers-from", to.rivers_from, "FILE.h5",
               "Reuse the plausible rivers (posterior draws of the river) in another shard's file");
  command.flag("--check", to.check_only, "Only check the study, and print its size");
  command.flag("--full", to.full, "Print every contrast (a paired difference from the baseline)");
  command.notes();
  command.positive("--checkpoint-seconds", to.checkpoint_seconds, "The time between checkpoints");
}

void add_merge(Command& program) {
  auto [command, to] =
      program.add("merge", "Join the shards of a study",
                  "runrecon merge out/panel.shard-*.h5 --out out/panel.h5", merge_command);
  command.subjects("SHARD", to.shards, "Every shard's result file, in any order");
  command.text("--out", to.out, "FILE.h5", "The result file");
  command.require("--out");
  command.flag("--full", to.full, "Print every contrast (a paired difference from the baseline)");
  command.notes();
  command.threads();
  command.force();
}

}  // namespace

void add_run_commands(Command& program) {
  add_run(program);
  add_merge(program);
}

}  // namespace runrecon::cli
