#include <fstream>
#include <sstream>

#include "results/report/headline.hpp"
#include "results/report/report.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

bool holds(const std::string& path, const std::string& content) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str() == content;
}

int summary_command(const Arguments& arguments) {
  const ResultReader file(arguments.subject);
  if (arguments.format == "table" && arguments.table.empty()) {
    print(summary_text(finished_study(file)));
    return 0;
  }
  Document summary = file.summary();
  summary.lead = {study_title(finished_study(file))};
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

void add_summary(Command& program) {
  auto [command, to] =
      program.add("summary", "Print the summary of a result file",
                  "runrecon summary out/panel.h5 --format csv --table contrasts", summary_command);
  command.subject("FILE", "A result file");
  command.formats();
}

void add_report(Command& program) {
  auto [command, to] = program.add("report", "Write the HTML report of a result file",
                                   "runrecon report out/panel.h5 --out panel.html", report_command);
  command.subject("FILE", "A result file");
  command.text("--out", to.out, "FILE.html", "The report (default: beside the result file)");
  command.force();
}

}  // namespace

void add_result_commands(Command& program) {
  add_summary(program);
  add_report(program);
}

}  // namespace runrecon::cli
