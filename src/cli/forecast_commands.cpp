#include <algorithm>

#include "datasets/io.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "forecast/forecast.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/data_input.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"

namespace runrecon::cli {
namespace {

struct BroodArguments : DataArguments {
  std::string rescale;
};

struct ForecastArguments : DataArguments {
  ForecastOptions forecast;
};

void refuse_fit_options(const DataArguments& arguments, const std::string& why) {
  if (!arguments.model.empty() || !arguments.drops.empty() || !arguments.river.empty() ||
      arguments.first_year) {
    throw InputError("--model, --drop, --river and --first-year are for a data set to fit, and " +
                     why);
  }
}

Sheet age_sheet(const Source& source) {
  return parse_sheet(source.text, source.name, {"brood_year", "year"});
}

void tell_about_fit(const Input& input, const Fit& result, Document& document) {
  for (const auto* notes : {&input.data.notes, &result.notes})
    document.notes.insert(document.notes.end(), notes->begin(), notes->end());
  if (result.status != Status::converged)
    document.notes.push_back("In the fit, " + result.reason + ".");
}

/// A fit's runs for every year from the data's first, with gaps where it has no row.
std::vector<double> consecutive_runs(const Dataset& data, const Fit& result) {
  std::vector<double> runs(data.years.back() - data.years.front() + 1, kMissing);
  for (size_t y = 0; y < data.years.size() && is_scored(result.status); ++y)
    runs[data.years[y] - data.years.front()] = result.run[y];
  return runs;
}

Document forecast_from_fit(const Input& input, ForecastOptions options) {
  const Fit result = reference_fit(input.data, input.model);
  AgeTable table{.source = input.data.name + " fitted with " + input.model.name,
                 .first_year = input.data.years.front(),
                 .run = consecutive_runs(input.data, result)};
  table.escapement.assign(table.run.size(), kMissing);
  // Later data revise earlier runs, so each hindcast gets a fit of its own.
  options.runs_known_before = [&](int year) {
    const Dataset known = input.data.up_to(year - 1);
    return consecutive_runs(known, fit(known, input.model));
  };
  Document document = forecast(table, options);
  tell_about_fit(input, result, document);
  return document;
}

int brood_command(const BroodArguments& arguments) {
  AgeTable table = read_age_table(age_sheet(load_source("ages", arguments.subject)));
  if (arguments.rescale.empty()) {
    refuse_fit_options(arguments, "there is no --rescale");
    print_document(describe_brood(make_brood_table(table)), arguments);
    return 0;
  }
  if (table.by_brood_year)
    throw InputError(table.source,
                     "--rescale needs run by age and calendar year, not a brood table");
  const Input input = load_input(arguments.rescale, arguments);
  const Fit result = reference_fit(input.data, input.model);
  rescale(table, input.data.years, result.run, result.escapement);
  table.source += ", rescaled to " + input.model.name + " fitted to " + input.data.name;
  Document document = describe_brood(make_brood_table(table));
  tell_about_fit(input, result, document);
  print_document(std::move(document), arguments);
  return 0;
}

int forecast_command(const ForecastArguments& arguments) {
  const bool bundled_ages = find_bundled("ages", arguments.subject) != nullptr;
  const Source source = load_source(bundled_ages ? "ages" : "data", arguments.subject);
  if (!is_admb(source.text)) {
    const Sheet sheet = age_sheet(source);
    const AgeTable table = read_age_table(sheet);
    if (sheet.find("run") >= 0 || !table.ages.empty()) {
      refuse_fit_options(arguments, source.name + " already has runs or ages");
      print_document(forecast(table, arguments.forecast), arguments, {"hindcast_years"});
      return 0;
    }
    if (sheet.header.size() == 2)
      throw InputError(source.name, "to forecast from a series of runs, name its column `run`");
  }
  print_document(forecast_from_fit(load_input(source, arguments), arguments.forecast), arguments,
                 {"hindcast_years"});
  return 0;
}

void add_brood(Command& program) {
  auto [command, to] = program.add(
      "brood", "Make a brood table from run by age",
      "runrecon brood kuskokwim-run-by-age-2011 --rescale kuskokwim-2020", brood_command);
  command.subject(
      "AGES", "A bundled table, or a CSV file with year, run, escapement and age_1.3 and so on");
  command.text("--rescale", to.rescale, "DATA",
               "Scale the ages to the runs of a fit to this data set");
  add_data_options(command, to);
  command.formats();
}

void add_forecast(Command& program) {
  auto [command, to] =
      program.add("forecast", "Forecast next year's run",
                  "runrecon forecast kuskokwim-2020 --exceed 150000", forecast_command);
  command.subject("SOURCE",
                  "A data set to fit, a run series (year, run), run by age, or a brood table");
  command.whole("--year", to.forecast.year, 1, 10'000, "The year to forecast (default: the next)");
  command.positives("--exceed", to.forecast.thresholds, "RUN",
                    "Give the chance of a run above this");
  command.whole("--window", to.forecast.window, 1, kMaxYears,
                "The years behind the prior-year range (default: 7)");
  command.whole("--hindcast-years", to.forecast.hindcast_years, 0, kMaxYears,
                "The years to hindcast (default: 10)");
  add_data_options(command, to);
  command.formats();
}

}  // namespace

void add_forecast_commands(Command& program) {
  add_brood(program);
  add_forecast(program);
}

}  // namespace runrecon::cli
