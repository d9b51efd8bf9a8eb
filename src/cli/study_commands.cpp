#include <fmt/core.h>

#include <fstream>
#include <sstream>

#include "datasets/io.hpp"
#include "results/digest.hpp"
#include "results/report/report.hpp"
#include "src/assemble.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/driver.hpp"
#include "src/realism.hpp"
#include "support/error.hpp"
#include "support/files.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

void tell_notes(const Study& study) {
  for (const auto& note : study.notes) tell("Note: " + note);
}

Study study_from(const Arguments& arguments) {
  auto changes = arguments.changes;
  if (arguments.replicates) changes.push_back(fmt::format("replicates={}", *arguments.replicates));
  if (arguments.seed) changes.push_back(fmt::format("seed={}", *arguments.seed));
  Study study = load_study(arguments.subject, changes);
  tell_notes(study);
  return study;
}

Shard parse_shard(const std::string& text) {
  if (text.empty()) return {};
  const auto parts = split(text, '/');
  const auto index = parse_integer(parts.front());
  const auto count = parse_integer(parts.back());
  if (parts.size() != 2 || !index || !count)
    throw InputError("--shard " + text, "write it as I/N, such as 3/8");
  return {*index, *count};
}

std::string report_beside(const std::string& results) {
  if (lower_case(results).ends_with(".html"))
    throw InputError(results, "a result file is HDF5; name it FILE.h5");
  return results.ends_with(".h5") ? with_extension(results, ".html") : results + ".html";
}

std::string resume_command(std::vector<std::string> words) {
  std::erase(words, "--force");
  std::erase(words, "--resume");
  return command_line(words) + " --resume";
}

/// Prints the summary, and writes the report if it has a path.
void finish(const std::string& results, const std::string& report) {
  const ResultReader file(results);
  print(summary_text(file));
  if (!report.empty()) write_file(report, study_report(file));
  tell("Results: " + results + (report.empty() ? "" : "\nReport:  " + report));
}

bool holds(const std::string& path, const std::string& content) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str() == content;
}

}  // namespace

int run_command(const Arguments& arguments) {
  const Study study = study_from(arguments);
  RunOptions options{arguments.out,
                     arguments.resume,
                     arguments.force,
                     parse_shard(arguments.shard),
                     arguments.checkpoint_seconds,
                     command_line(arguments.words)};
  if (arguments.check_only) {
    const Outline& outline = study.outline;
    options.shard.check(outline.replicates);
    print(fmt::format("Study {}: {} cells, {} fits, a result file of about {} MB.\n", outline.name,
                      outline.cells(), with_thousands(1.0 * outline.cells() * outline.replicates),
                      with_thousands(std::ceil(file_bytes(outline, outline.replicates) / 1e6))));
    return 0;
  }
  const bool is_shard = !arguments.shard.empty();
  if (options.output.empty()) {
    options.output = fmt::format(
        "out/{}{}.h5", path_component(study.outline.name),
        is_shard ? fmt::format(".shard-{}-of-{}", options.shard.index, options.shard.count) : "");
  }
  const std::string report = is_shard ? "" : report_beside(options.output);
  if (!is_shard && !file_exists(options.output))
    check_can_replace(report, arguments.force || arguments.resume);
  try {
    ProgressBar bar;
    options.on_progress = [&](int done, int total) { bar.update(done, total); };
    run_study(study, options);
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
  finish(options.output, report);
  tell_notes(study);  // again, since the tables have pushed them off the screen
  return 0;
}

int summary_command(const Arguments& arguments) {
  const ResultReader file(arguments.subject);
  if (arguments.format == "table" && arguments.table.empty()) {
    print(summary_text(file));
    return 0;
  }
  Document summary = file.summary();
  summary.lead = {study_title(file)};
  summary.facts = {{"study", file.outline().name},
                   {"seed", file.outline().seed},
                   {"replicates", file.replicates()},
                   {"answer", join(headline(file.outline(), summary), " ")}};
  print_document(std::move(summary), arguments);
  return 0;
}

int report_command(const Arguments& arguments) {
  const std::string html = study_report(ResultReader(arguments.subject));
  const std::string path = arguments.out.empty() ? report_beside(arguments.subject) : arguments.out;
  check_report_path(path, true);
  // `run` has usually written this very report already.
  if (!holds(path, html)) {
    check_can_replace(path, arguments.force);
    write_file(path, html);
  }
  tell("Report: " + path);
  return 0;
}

int merge_command(const Arguments& arguments) {
  const std::string report = report_beside(arguments.out);
  check_can_replace(arguments.out, arguments.force);
  check_can_replace(report, arguments.force);
  merge_shards(arguments.shards, arguments.out, arguments.force, command_line(arguments.words));
  finish(arguments.out, report);
  return 0;
}

int simulate_command(const Arguments& arguments) {
  const Study study = study_from(arguments);
  const Outline& outline = study.outline;
  const std::string folder =
      arguments.out.empty()
          ? fmt::format("out/{}-replicate-{}", path_component(outline.name), arguments.replicate)
          : arguments.out;
  std::vector<std::pair<std::string, std::string>> files;
  for (int s = 0; s < outline.count(kScenario); ++s) {
    const std::string prefix =
        folder + "/" + path_component(outline.levels[kScenario][s].name) + "/";
    const Truth truth = study.truth(s, arguments.replicate);
    const Table table{
        .columns = {{.name = "year", .numbers = {outline.years.begin(), outline.years.end()}},
                    {.name = "run", .numbers = truth.run},
                    {.name = "escapement", .numbers = truth.escapement}}};
    files.emplace_back(prefix + "truth.csv", to_csv(table));
    for (int d = 0; d < outline.count(kDesign); ++d) {
      const std::string stem = prefix + path_component(outline.levels[kDesign][d].name);
      const Dataset data = study.data(s, d, truth, arguments.replicate);
      files.emplace_back(stem + ".csv", to_csv(data));
      if (const auto river = river_file_for(data)) files.emplace_back(stem + ".river.toml", *river);
    }
  }
  for (const auto& file : files) check_can_replace(file.first, arguments.force);
  for (const auto& [path, content] : files) {
    write_file(path, content);
    print(path + "\n");
  }
  return 0;
}

int realism_command(const Arguments& arguments) {
  print_document(compare_with_record(study_from(arguments)), arguments);
  return 0;
}

}  // namespace runrecon::cli
