#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "datasets/sheet.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"
#include "support/settings.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

/// These serve only the manual's comparisons with published work.
constexpr std::array<std::string_view, 12> kVariants{"panel-as-run",
                                                     "panel-matched",
                                                     "panel-readings",
                                                     "cross-test",
                                                     "revisions",
                                                     "lognormal-2018-draft",
                                                     "negbin-2012",
                                                     "negbin-2014-as-run",
                                                     "nushagak-2020-all-values",
                                                     "kuskokwim-2011",
                                                     "kuskokwim-brood-2012",
                                                     "kuskokwim-run-by-age-2011"};

struct ListArguments : Arguments {
  bool all = false;
};

struct ShowArguments : Arguments {
  std::string kind;
};

std::string describe(const BundledFile& file) {
  const std::string name(file.name);
  if (file.kind == "river") return "What the columns of this river's data mean";
  if (file.kind == "daily") return "Daily test-fishery CPUE, 1984-2020 (ADF&G; B. Staton's copy)";
  if (name == "bethel-2020-runs") return "Total runs, 1976-2020 (ADF&G; B. Staton's copy)";
  if (file.kind == "study" || file.kind == "model" || file.kind == "scenario") {
    return parse_settings(load_source(file.kind, name)).find("description")->text;
  }
  if (name == "kuskokwim-stocks-2017")
    return "Escapements and ages of 13 stocks, 1976-2017 (Staton et al. 2020; MIT licence)";
  const Sheet sheet = parse_sheet(file.text, name, {"brood_year", "year"});
  const char* what = file.kind == "data"      ? "Monitoring record"
                     : sheet.find("year") < 0 ? "Brood table"
                                              : "Run by age";
  return fmt::format("{}, {}-{} (ADF&G and its partners)", what, sheet.year(0),
                     sheet.year(sheet.rows.size() - 1));
}

int list_command(const ListArguments& arguments) {
  const bool whole = arguments.all || arguments.format != "table";
  Table table{
      .name = "bundled",
      .columns = {{"kind", Style::text}, {"name", Style::text}, {"description", Style::text}}};
  int left_out = 0;
  for (const auto& file : bundled_files()) {
    if (file.kind == "edition") continue;
    const bool is_a_part = file.kind == "river" || file.kind == "scenario";
    if (whole || (!is_a_part && std::ranges::count(kVariants, file.name) == 0)) {
      table.add_row({file.kind, file.name, describe(file)});
    } else {
      ++left_out;
    }
  }
  print_document({.tables = {table}}, arguments);
  if (left_out > 0) tell(fmt::format("Add --all to list {} variants and parts as well.", left_out));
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
  auto [list, wanted] = program.add("list", "List the bundled studies, models and data",
                                    "runrecon list", list_command);
  list.flag("--all", wanted.all, "Also list the variants, scenario presets and river files");
  list.formats();
  auto [command, to] = program.add("show", "Print a bundled study, model, table or river",
                                   "runrecon show panel > mine.toml", show_command);
  command.subject("NAME", "A name from `runrecon list`");
  command.choice("--kind", to.kind,
                 {"study", "model", "data", "ages", "daily", "river", "scenario", "edition"},
                 "Which is meant, if two kinds share the name");
}

}  // namespace runrecon::cli
