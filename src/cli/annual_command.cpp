#include "estimators/fit_tables.hpp"
#include "results/report/pages/annual.hpp"
#include "src/cli/age_input.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/files.hpp"

namespace runrecon::cli {
namespace {

struct AnnualArguments : AgeArguments {
  std::string ages;
  std::string previous;
  std::string tables;
};

AgeTable read_ages(AnnualArguments arguments) {
  const Source source = load_ages_or_data(arguments.ages);
  arguments.rescale = arguments.subject;
  refuse_data_set(source, arguments);
  const AgeOptions options = age_options(source, arguments);
  return read_age_table(parse_age_sheet(source.text, source.name, options), options);
}

/// Writes nothing unless every file may be written.
void write_parts(const AnnualArguments& arguments, const Document& document,
                 const AnnualPage& page) {
  std::vector<std::pair<std::string, std::string>> files;
  const auto add = [&](const std::string& name, std::string content) {
    const std::string path = arguments.tables + "/" + file_name(name);
    for (const auto* input : {&arguments.subject, &arguments.ages, &arguments.previous}) {
      if (!input->empty() && resolve_path("", *input) == resolve_path("", path))
        throw InputError(path, "this is one of the inputs; name another folder", "--tables");
    }
    check_can_replace(path, arguments.force);
    files.emplace_back(path, std::move(content));
  };
  for (const Table& table : document.tables) add(table.name + ".csv", to_csv(table));
  for (const auto& [name, svg] : page.figures) add(name + ".svg", svg + "\n");
  for (const auto& [path, content] : files) {
    create_parent_folders(path);
    write_file(path, content);
  }
}

int annual_command(const AnnualArguments& arguments) {
  auto [data, model] = load_input(arguments.subject, arguments);
  AnnualInput input{std::move(data), std::move(model)};
  if (!arguments.ages.empty()) input.ages = read_ages(arguments);
  if (!arguments.previous.empty())
    input.previous = Source{.name = arguments.previous, .text = read_text_file(arguments.previous)};
  Annual annual = make_annual(input);
  Document& document = annual.document;
  const AnnualPage page = annual_report(input.data, annual, command_line(arguments.words));
  if (!arguments.tables.empty()) write_parts(arguments, document, page);
  if (!arguments.report.empty()) write_file(arguments.report, page.html);
  if (arguments.format == "table" && arguments.table.empty()) {
    document.tables[0] = without_columns(last_years(document.tables[0], input.data),
                                         {"previous_escapement", "previous_is", "cv", "projects"});
  }
  if (arguments.format == "table" && arguments.table == "observations")
    document.tables = {without_columns(document.table("observations"), {"kind"})};
  print_document(document, arguments,
                 {"observations", "tributaries", "scalers", "residuals", "sensitivity",
                  "starting_values", "quantiles", "brood", "skipped"});
  if (!arguments.report.empty()) tell("Report: " + arguments.report);
  if (!arguments.tables.empty()) tell("Tables and figures: " + arguments.tables);
  return 0;
}

}  // namespace

void add_annual_command(Command& program) {
  auto [command, to] =
      program.add("annual", "Write the yearly run reconstruction report",
                  "runrecon annual kuskokwim-2020 --ages kuskokwim-brood-2020 --report annual.html",
                  annual_command);
  command.subject("DATA", "A bundled data set, a CSV file or an ADMB .dat file");
  command.text("--ages", to.ages, "AGES",
               "Run by age, which is scaled to the fit, or a brood table");
  command.choice("--years-are", to.years_are, {"brood", "return"},
                 "Whether the ages are by brood year or return year (default: inferred)");
  command.text(
      "--previous", to.previous, "FILE",
      "Last year's published year, run and escapement (default: refit without the last year)");
  command.text("--tables", to.tables, "DIR", "Write each table as CSV and each figure as SVG");
  add_data_options(command, to);
  command.formats();
  command.report();
  command.force();
  command.threads();
}

}  // namespace runrecon::cli
