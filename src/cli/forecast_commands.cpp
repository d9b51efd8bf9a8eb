#include <algorithm>

#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/fit_tables.hpp"
#include "forecast/runs/answer.hpp"
#include "forecast/runs/in_season.hpp"
#include "results/report/pages/forecast.hpp"
#include "src/cli/age_input.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/files.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

struct ForecastArguments : AgeArguments {
  ForecastOptions forecast;
  std::optional<int> hindcast_years;
  std::string daily;
  InSeasonOptions season;
  std::vector<std::string> new_gear;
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

/// As much of a brood table as suits a screen: the last broods, and the commonest ages.
Table brood_for_screen(const Table& brood) {
  constexpr size_t kRows = 20;
  constexpr size_t kAges = 5;
  std::vector<std::pair<double, std::string>> ages;
  for (const Column& column : brood.columns) {
    if (column.name.starts_with("age_"))
      ages.emplace_back(or_zero(moments_of(column.numbers).mean()), column.name);
  }
  std::ranges::sort(ages, std::greater());
  std::vector<std::string> hidden{"run", "filled"};
  for (size_t a = kAges; a < ages.size(); ++a) hidden.push_back(ages[a].second);
  std::vector<size_t> rows;
  for (size_t row = brood.rows() - std::min(brood.rows(), kRows); row < brood.rows(); ++row)
    rows.push_back(row);
  Table table = table_of_rows(without_columns(brood, hidden), rows);
  if (ages.size() > kAges) table.title += " It includes the rarer ages, which are not shown.";
  table.title += " For every year and column, add --table brood.";
  return table;
}

int brood_command(const AgeArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const auto answer = [](const AgeTable& table) { return describe_brood(make_brood_table(table)); };
  Document document = from_ages(load_ages_or_data(arguments.subject), arguments, answer);
  if (!arguments.report.empty())
    write_file(arguments.report, brood_report(document, command_line(arguments.words)));
  if (arguments.format == "table" && arguments.table.empty())
    document.tables[0] = brood_for_screen(document.tables[0]);
  print_document(document, arguments);
  if (!arguments.report.empty()) tell("Report: " + arguments.report);
  return 0;
}

Forecasting in_season_method(const ForecastArguments& arguments) {
  InSeasonOptions season = arguments.season;
  if (season.date.empty()) throw InputError("--in-season needs --date, such as --date 6/24");
  season.hindcast_years = arguments.hindcast_years.value_or(season.hindcast_years);
  const Source source = load_source("daily", arguments.daily);
  const DailyTable daily(source.text, source.name);
  for (const auto& text : split(join(arguments.new_gear, ","), ',')) {
    if (text.empty()) continue;
    const int year = parse_integer(trim(text)).value_or(0);
    if (year < daily.first_year()) {
      throw InputError("--new-gear " + text,
                       "give a year from " + std::to_string(daily.first_year()) + " on");
    }
    season.new_gear.push_back(year);
  }
  const bool ignores_nets = source.bundled && season.new_gear.empty();
  return [=](const AgeTable& table, const ForecastOptions& options) {
    Document document = update_in_season(table, options, daily, season);
    if (ignores_nets)
      document.notes.warn("The Bethel test fishery's nets changed in 2008: add --new-gear 2008.");
    return document;
  };
}

Document make_forecast(const ForecastArguments& arguments) {
  if (arguments.daily.empty() && !(arguments.season.date.empty() && arguments.new_gear.empty() &&
                                   arguments.season.index_is.empty()))
    throw InputError("--date, --new-gear and --index-is need --in-season");
  const Forecasting method = arguments.daily.empty() ? forecast : in_season_method(arguments);
  ForecastOptions options = arguments.forecast;
  options.hindcast_years = arguments.hindcast_years.value_or(options.hindcast_years);
  const bool bundled_ages = find_bundled("ages", arguments.subject) != nullptr;
  const Source source = load_source(bundled_ages ? "ages" : "data", arguments.subject);
  if (arguments.rescale.empty() && is_data_set(source, arguments)) {
    if (!arguments.years_are.empty())
      throw InputError(source.name, "--years-are is for a table of ages, and this is a data set");
    const auto [data, model] = load_input(source, arguments);
    return answer_from_fit(data, model, options, method);
  }
  return from_ages(source, arguments,
                   [&](const AgeTable& table) { return method(table, options); });
}

int forecast_command(const ForecastArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const Document document = make_forecast(arguments);
  if (!arguments.report.empty())
    write_file(arguments.report, forecast_report(document, command_line(arguments.words)));
  print_document(
      document, arguments,
      {"quantiles", "by_age", "hindcast_years", "comparison", "comparison_years", "runs"});
  if (!arguments.report.empty()) tell("Report: " + arguments.report);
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
  command.report();
  command.force();
}

void add_forecast(Command& program) {
  auto [command, to] =
      program.add("forecast", "Forecast next year's run, or update it in the season",
                  "runrecon forecast kuskokwim-2020 --exceed 150000", forecast_command);
  command.subject("SOURCE",
                  "A data set to fit, a run series (year, run), run by age, or a brood table");
  command.whole("--year", to.forecast.year, 1, 10'000, "The year to forecast (default: the next)");
  command.positives("--exceed", to.forecast.thresholds, "RUN",
                    "Give the chance of a run above this");
  command.whole("--window", to.forecast.window, 1, kMaxYears,
                "The years of past errors that set the prior-year forecast's range (default: 7)");
  command.whole("--hindcast-years", to.hindcast_years, 0, kMaxYears,
                "The years to hindcast (default: 10, or 25 in the season)");
  command.text("--in-season", to.daily, "DAILY",
               "Update from a test fishery: a row for each date, and a column for each year");
  command.text("--date", to.season.date, "DATE", "The day of the update, such as 6/24 or 24-Jun");
  command.texts("--new-gear", to.new_gear, "YEAR",
                "A year in which the test fishery's gear changed");
  command.choice("--index-is", to.season.index_is, {"daily", "cumulative"},
                 "Whether the test fishery's index is daily or cumulative (default: inferred)");
  command.exclude("--in-season", "--window");
  add_age_options(command, to);
  command.formats();
  command.report();
  command.force();
}

}  // namespace

void add_forecast_commands(Command& program) {
  add_brood(program);
  add_forecast(program);
}

}  // namespace runrecon::cli
