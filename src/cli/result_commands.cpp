#include "results/report/report.hpp"
#include "results/report/words/study_tables.hpp"
#include "results/report/words/study_words.hpp"
#include "scenarios/study.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_output.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct ResultArguments : Arguments {
  std::string years;
  std::string rank_by;
  std::string score_as;
  bool full = false;
};

void add_scoring_options(Command& command, ResultArguments& to) {
  command.text("--years", to.years, "YEARS", "Score only these years, such as 2021-2030");
  command.text("--rank-by", to.rank_by, "MEASURE",
               "The performance measure to rank by and to report first, such as mean_error");
  command.choice("--score-as", to.score_as, {"final", "first-published"},
                 "Score the fit to all years, or each year's estimate as made in that year "
                 "(default: the study's)");
}

FinishedStudy rescored(const ResultReader& file, const ResultArguments& arguments) {
  Scoring scoring = file.outline().scoring;
  if (!arguments.years.empty()) scoring.years = arguments.years;
  if (!arguments.rank_by.empty())
    scoring.rank_by = info_of(find_measure(file.outline(), arguments.rank_by, "--rank-by")).name;
  if (!arguments.score_as.empty()) scoring.first_published = arguments.score_as != "final";
  scored_years(file.outline(), scoring, "--years");
  return finished_study(file, scoring);
}

Table labels_table(const Outline& outline) {
  Table table = measure_labels();
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    for (int level = 0; level < outline.count(axis); ++level)
      table.add_row(
          {kAxisNames[axis], outline.levels[axis][level].name, shown_name(outline, axis, level)});
  }
  return table;
}

int summary_command(const ResultArguments& arguments) {
  const ResultReader file(arguments.subject);
  const FinishedStudy study = rescored(file, arguments);
  const bool for_people = arguments.format == "table";
  if (for_people && arguments.table.empty()) {
    print_study(study, arguments.full, arguments.notes);
    return 0;
  }
  const StudyAnswer answer = answer_study(study);
  if (for_people && arguments.table == "scorecard") {
    print(opening_table(answer, kMaxCells));
    return 0;
  }
  Document summary = study.summary;
  summary.lead = answer.text.lead;
  summary.notes = answer.text.notes;
  summary.tables.push_back(scorecard_table(answer.cards));
  summary.tables.push_back(labels_table(file.outline()));
  summary.facts = {{"study", file.outline().name},
                   {"seed", file.outline().seed},
                   {"replicates", file.replicates()},
                   {"answer", join(opening(answer.text), " ") + " " + answer.fits},
                   {"score_years", years_scored(study)},
                   {"rank_by", study.scoring.rank_by},
                   {"score_as", study.scoring.first_published ? "first-published" : "final"},
                   {"scorecard_text", opening_table(answer, kScreenLines)}};
  print_document(std::move(summary), arguments);
  return 0;
}

int report_command(const ResultArguments& arguments) {
  const ResultReader file(arguments.subject);
  const std::string html = study_report(rescored(file, arguments));
  const std::string path = arguments.out.empty() ? report_beside(arguments.subject) : arguments.out;
  check_report_path(path, true);
  // `run` has usually written this very report already.
  if (!file_exists(path) || read_bytes(path) != html) {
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
  add_scoring_options(command, to);
  command.flag("--full", to.full, "Print every contrast (a paired difference from the baseline)");
  command.formats();
}

void add_report(Command& program) {
  auto [command, to] = program.add("report", "Write the HTML report of a result file",
                                   "runrecon report out/panel.h5 --out panel.html", report_command);
  command.subject("FILE", "A result file");
  command.text("--out", to.out, "FILE.html", "The report (default: beside the result file)");
  add_scoring_options(command, to);
  command.force();
}

}  // namespace

void add_result_commands(Command& program) {
  add_summary(program);
  add_report(program);
}

}  // namespace runrecon::cli
