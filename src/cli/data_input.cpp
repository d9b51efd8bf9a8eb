#include "src/cli/data_input.hpp"

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "estimators/fit_tables.hpp"
#include "src/cli/output.hpp"
#include "support/text.hpp"

namespace runrecon::cli {

void add_data_options(Command& command, DataArguments& to) {
  command.text("--model", to.model, "MODEL",
               "A bundled model or a TOML file (default: lognormal-2018, or the river's own)");
  command.texts("--drop", to.drops, "PATTERN[:YEARS]",
                "Leave data out: a glob on column names, type=weir, region=lower or fishery");
  command.text("--river", to.river, "FILE", "A TOML file that describes the data's columns");
  command.whole("--first-year", to.first_year, 1, 7999,
                "The first year of an ADMB file that has no years (default: 1976)");
}

Input load_input(const Source& source, const DataArguments& arguments) {
  Dataset data = read_dataset(source, {arguments.river, arguments.first_year});
  Model model = load_model(arguments.model.empty() ? data.default_model : arguments.model);
  for (const auto& text : arguments.drops) drop(data, parse_selection(text, "--drop " + text));
  check_model(model, {data});
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  return {std::move(data), std::move(model)};
}

Input load_input(const std::string& name, const DataArguments& arguments) {
  return load_input(load_source("data", name), arguments);
}

Table last_years(const Table& runs, const Dataset& data) {
  constexpr int kYearsShown = 10;
  if (data.year_count() <= kYearsShown) return runs;
  Table table = years_from(runs, data.years[data.year_count() - kYearsShown]);
  table.title += " For every year, add --table " + table.name + ".";
  return table;
}

}  // namespace runrecon::cli
