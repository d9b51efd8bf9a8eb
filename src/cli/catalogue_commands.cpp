#include <fmt/format.h>

#include "datasets/sheet.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"
#include "support/settings.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct ShowArguments : Arguments {
  std::string kind;
};

std::string describe(const BundledFile& file) {
  const std::string name(file.name);
  if (file.kind == "river") return "What the columns of this river's data mean";
  if (file.kind == "study" || file.kind == "model" || file.kind == "scenario") {
    return parse_settings(load_source(file.kind, name)).find("description")->text;
  }
  const Sheet sheet = parse_sheet(file.text, name, {"brood_year", "year"});
  const char* what = file.kind == "data"      ? "Monitoring record"
                     : sheet.find("year") < 0 ? "Brood table"
                                              : "Run by age";
  return fmt::format("{}, {}-{} (ADF&G and its partners)", what, sheet.year(0),
                     sheet.year(sheet.rows.size() - 1));
}

int list_command(const Arguments& /*arguments*/) {
  Table table{
      .columns = {{"kind", Style::text}, {"name", Style::text}, {"description", Style::text}}};
  for (const auto& file : bundled_files()) {
    if (file.kind != "edition") table.add_row({file.kind, file.name, describe(file)});
  }
  print(to_text(table));
  return 0;
}

int show_command(const ShowArguments& arguments) {
  std::vector<std::string> names;
  const BundledFile* shown = nullptr;
  for (const auto& file : bundled_files()) {
    if (arguments.kind.empty() ? file.kind == "edition" : file.kind != arguments.kind) continue;
    names.emplace_back(file.name);
    if (file.name != arguments.subject) continue;
    if (shown == nullptr) {
      shown = &file;
    } else {
      tell(fmt::format("Note: this is the {}; for the {}, add --kind {}.", shown->kind, file.kind,
                       file.kind));
    }
  }
  if (shown == nullptr)
    throw InputError(quote(arguments.subject) + " is not a bundled name. " +
                     valid_choices(arguments.subject, names));
  print(std::string(shown->text));
  return 0;
}

}  // namespace

void add_catalogue_commands(Command& program) {
  program.add("list", "List the bundled studies, models and data", "runrecon list", list_command);
  auto [command, to] = program.add("show", "Print a bundled study, model, table or river",
                                   "runrecon show panel > mine.toml", show_command);
  command.subject("NAME", "A name from `runrecon list`");
  command.choice("--kind", to.kind,
                 {"study", "model", "data", "ages", "river", "scenario", "edition"},
                 "Which is meant, if two kinds share the name");
}

}  // namespace runrecon::cli
