#include <algorithm>
#include <limits>

#include "results/report/pages/review.hpp"
#include "results/report/words/review_answer.hpp"
#include "results/report/words/scorecard_grid.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/data_input.hpp"
#include "src/cli/output.hpp"
#include "src/cli/study_output.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct ReviewArguments : Arguments {
  ReviewRequest request;
};

Table labels_table(const Review& review) {
  Table table = measure_labels();
  for (const auto& one : review.rivers) table.add_row({"river", one.name.key, one.name.label});
  for (const auto& one : review.programmes)
    table.add_row({"programme", one.name.key, one.name.label});
  return table;
}

int review_command(const ReviewArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  Review review = [&] {
    ProgressBar bar("steps");
    return review_change(arguments.request, [&](int done, int total) { bar.update(done, total); });
  }();
  if (!arguments.report.empty())
    write_file(arguments.report, review_report(review, command_line(arguments.words)));
  const bool for_people = arguments.format == "table";
  if (for_people && arguments.table.empty()) {
    // Room is left for a note, the count of the others, and the report's name.
    constexpr size_t kRoom = kScreenLines - 3;
    const std::string text = review_text(review, kRoom);
    print(text);
    tell_notes(review.document.notes.of_weight(Weight::note), arguments.notes,
               static_cast<size_t>(std::ranges::count(text, '\n')) > kRoom ? 0 : 1);
  } else if (for_people && arguments.table == "scorecard" && !review.card.cases.empty()) {
    for (Case& one : review.card.cases) one.is_always_shown = true;
    print(scorecards_text({review.card}, review.card.cases.size()));
  } else {
    Arguments chosen = arguments;
    if (chosen.format == "csv" && chosen.table.empty()) chosen.table = "findings";
    if (chosen.format != "json") review.document.lead = review.document.notes = {};
    review.document.tables.push_back(labels_table(review));
    review.document.facts.emplace_back(
        "scorecard_text",
        grid_text(steps_grid(review)) +
            (review.card.cases.empty() ? "" : "\n" + scorecards_text({review.card}, kScreenLines)));
    print_document(review.document, chosen);
  }
  tell(arguments.report.empty()
           ? "For the charts, the notes and every finding, add --report FILE.html."
           : "Report: " + arguments.report);
  return 0;
}

}  // namespace

void add_review_command(Command& program) {
  auto [command, to] = program.add(
      "review", "Review a change from one model to another",
      "runrecon review negbin-2014 lognormal-2018 --data kuskokwim-2017 --report review.html",
      review_command);
  ReviewRequest& request = to.request;
  command.text("OLD", request.models[kOld], "", "The model in use: a bundled model or a TOML file");
  command.text("NEW", request.models[kNew], "", "The model that would replace it");
  command.text("--data", request.data, "DATA",
               "A bundled data set, a CSV file or an ADMB .dat file");
  for (const char* name : {"OLD", "NEW", "--data"}) command.require(name);
  command.text("--river", request.river, "FILE", "A TOML file that describes the data's columns");
  command.whole("--replicates", request.replicates, 10, 10'000,
                "Simulated records in each test (default: 400, or fewer for a slow model)");
  command.whole("--seed", request.seed, 0, std::numeric_limits<int>::max(),
                "The random seed for the simulated rivers (default: 1)");
  command.report();
  command.formats();
  command.threads();
  command.force();
}

}  // namespace runrecon::cli
