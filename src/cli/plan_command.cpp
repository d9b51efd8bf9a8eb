#include <algorithm>

#include "estimators/method.hpp"
#include "results/report/pages.hpp"
#include "results/report/words/plan_grid.hpp"
#include "simulation/planning.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_input.hpp"
#include "src/cli/study_output.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

void print_answer(const Document& plans, bool whole_notes) {
  Document start{{join(plans.lead, " ")}};
  for (Note& note : plans.notes.of_weight(Weight::warning)) start.notes.add(std::move(note));
  const std::string text = to_text(start) + "\n";
  const auto used = static_cast<size_t>(std::ranges::count(text, '\n')) + 3;
  const std::string grid = plan_grid_text(plans, kScreenLines - std::min(used, kScreenLines / 2));
  print(text + grid);
  const size_t room =
      kScreenLines - std::min<size_t>(used + std::ranges::count(grid, '\n'), kScreenLines);
  tell_notes(plans.notes.of_weight(Weight::note), whole_notes, std::min(room, kMostNoteLines));
}

/// A search may take minutes, so its files must be known to have a place first.
void check_outputs(const std::string& designs, const std::string& report) {
  if (resolve_path("", designs) == resolve_path("", report))
    throw InputError(designs, "--out and --report name the same file");
  for (const std::string& path : {designs, report}) {
    check_can_replace(path, true);
    if (file_exists(path)) continue;
    write_file(path, "");
    remove_file(link_target(path));
  }
}

int plan_command(const StudyArguments& arguments) {
  const Study study = study_from(arguments);
  if (study.plan) method_of(study.estimators[study.plan->estimator])->check_can_start();
  if (!arguments.out.empty()) check_can_replace(arguments.out, arguments.force);
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const auto path_of = [&](const std::string& given, const std::string& extension) {
    return given.empty() ? "out/" + file_name(study.outline.name) + "-plans" + extension : given;
  };
  if (study.plan)
    check_outputs(path_of(arguments.out, ".toml"), path_of(arguments.report, ".html"));
  Plans plans = [&] {
    ProgressBar bar("steps");
    return find_plans(study, [&](int done, int total) { bar.update(done, total); });
  }();

  // An earlier search's files under the default names are no reason to lose this one's answer.
  std::vector<std::string> told;
  const auto write = [&](const std::string& what, const std::string& given,
                         const std::string& extension, const std::string& content) {
    const std::string path = path_of(given, extension);
    const bool is_kept = !arguments.force && file_exists(path);
    if (!is_kept) write_file(path, content);
    told.push_back(what +
                   (is_kept ? ": not written, since " + path + " exists; give --force to replace it"
                            : ": " + path));
  };
  write("Designs", arguments.out, ".toml", plans.study);
  write("Report", arguments.report, ".html",
        plan_report(plans.document, plans.study, command_line(arguments.words)));

  if (arguments.format == "table" && arguments.table.empty()) {
    print_answer(plans.document, arguments.notes);
  } else {
    plans.document.tables.push_back(measure_labels());
    plans.document.facts.emplace_back("scorecard_text", grid_text(plan_grid(plans.document)));
    print_document(
        arguments.format == "table" ? with_measure_named(plans.document) : plans.document,
        arguments);
  }
  tell(join(told, "\n"));
  return 0;
}

}  // namespace

void add_plan_command(Command& program) {
  auto [command, to] = program.add("plan", "Find the best monitoring plan for each budget",
                                   "runrecon plan budget --report plans.html", plan_command);
  add_study_options(command, to);
  command.text("--out", to.out, "FILE.toml",
               "Save the chosen plans as a study file (default: out/STUDY-plans.toml)");
  command.report();
  command.formats();
  command.threads();
  command.force();
}

}  // namespace runrecon::cli
