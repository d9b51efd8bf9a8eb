

#include "estimators/diagnostics/diagnostics.hpp"
#include "forecast/forecast.hpp"
#include "src/cli/age_input.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"

namespace runrecon::cli {
namespace {

struct ForecastArguments : AgeArguments {
  ForecastOptions forecast;
};

/// What `answer` makes of the ages, which are first rescaled if that was asked for.
template <class Answer>
Document from_ages(const Source& source, const AgeArguments& arguments, Answer answer) {
  AgeTable table = load_ages(source, arguments);
  if (arguments.rescale.empty()) return answer(table);
  const Input input = load_input(arguments.rescale, arguments);
  const Fit result = reference_fit(input.data, input.model);
  rescale(table, input.data.years, result.run, result.escapement);
  name_the_fit(table, input);
  Document document = answer(table);
  add_fit_notes(input.data, result, document);
  return document;
}

int brood_command(const AgeArguments& arguments) {
  const auto answer = [](const AgeTable& table) { return describe_brood(make_brood_table(table)); };
  const Source source = load_ages_or_data(arguments.subject);
  print_document(from_ages(source, arguments, answer), arguments);
  return 0;
}

Document make_forecast(const ForecastArguments& arguments) {
  const bool bundled_ages = find_bundled("ages", arguments.subject) != nullptr;
  const Source source = load_source(bundled_ages ? "ages" : "data", arguments.subject);
  if (arguments.rescale.empty() && is_data_set(source, arguments)) {
    if (!arguments.years_are.empty())
      throw InputError(source.name, "--years-are is for a table of ages, and this is a data set");
    const auto [data, model] = load_input(source, arguments);
    return forecast_from_fit(data, model, arguments.forecast);
  }
  return from_ages(source, arguments,
                   [&](const AgeTable& table) { return forecast(table, arguments.forecast); });
}

int forecast_command(const ForecastArguments& arguments) {
  print_document(make_forecast(arguments), arguments,
                 {"hindcast_years", "comparison", "comparison_years"});
  return 0;
}

void add_brood(Command& program) {
  auto [command, to] = program.add(
      "brood", "Make a brood table from run by age",
      "runrecon brood kuskokwim-run-by-age-2011 --rescale kuskokwim-2020", brood_command);
  command.subject(
      "AGES", "A bundled table, or a CSV file with year, run, escapement and age_1.3 and so on");
  add_age_options(command, to);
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
  add_age_options(command, to);
  command.formats();
}

}  // namespace

void add_forecast_commands(Command& program) {
  add_brood(program);
  add_forecast(program);
}

}  // namespace runrecon::cli
