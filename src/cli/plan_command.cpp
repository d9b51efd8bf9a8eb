#include "estimators/method.hpp"
#include "results/report/pages.hpp"
#include "simulation/planning.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_input.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

/// The sentences name the projects, so on a terminal the tables can do without those long lists.
void shorten_for_terminal(Document& document) {
  for (Table& table : document.tables) {
    std::erase_if(table.columns, [](const Column& column) { return column.name == "projects"; });
  }
  std::erase_if(document.tables, [](const Table& table) {
    return table.name != "frontier" && table.name != "current" && table.name != "cheapest";
  });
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
  plans.document.notes.append(study.notes);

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

  if (arguments.format == "table" && arguments.table.empty()) shorten_for_terminal(plans.document);
  if (arguments.format == "table") plans.document = with_measure_named(std::move(plans.document));
  if (arguments.format != "json")
    plans.document.notes.resize(plans.document.notes.size() - study.notes.size());
  print_document(plans.document, arguments);
  tell(join(told, "\n"));
  return 0;
}

}  // namespace

void add_plan_command(Command& program) {
  auto [command, to] = program.add("plan", "Find the best monitoring plan for each budget",
                                   "runrecon plan budget --report plans.html", plan_command);
  add_study_options(command, to);
  command.text("--out", to.out, "FILE.toml",
               "The chosen designs as a study (default: out/STUDY-plans.toml)");
  command.report();
  command.formats();
  command.threads();
  command.force();
}

}  // namespace runrecon::cli
