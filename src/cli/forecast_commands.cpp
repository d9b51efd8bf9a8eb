#include <fmt/format.h>

#include <algorithm>

#include "datasets/age_names.hpp"
#include "datasets/io.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/method.hpp"
#include "forecast/forecast.hpp"
#include "forecast/goal.hpp"
#include "forecast/life_cycle/goal.hpp"
#include "results/report/goal_report.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/data_input.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"
#include "support/files.hpp"

namespace runrecon::cli {
namespace {

struct AgeArguments : DataArguments {
  std::string rescale;
  std::string years_are;
};

struct ForecastArguments : AgeArguments {
  ForecastOptions forecast;
};

struct GoalArguments : AgeArguments {
  std::string method;
  std::optional<int> draws;
  int seed = 1;
  std::string broods;
  ObservationErrors errors;
  bool maturity_drift = false;
};

AgeOptions age_options(const Source& source, const AgeArguments& arguments) {
  const auto river = river_given_for(source, arguments.river);
  AgeOptions options;
  if (!arguments.years_are.empty())
    options.years_are = arguments.years_are == "brood" ? YearsAre::brood : YearsAre::calendar;
  if (!arguments.rescale.empty()) options.otherwise = YearsAre::calendar;
  if (river) options.columns = river->age_columns;
  return options;
}

/// Whether the file holds counts and harvests to fit, and not runs or ages.
bool is_data_set(const Source& source, const AgeArguments& arguments) {
  if (is_admb(source.text)) return true;
  const Sheet sheet = parse_age_sheet(source.text, source.name, age_options(source, arguments));
  const auto& header = sheet.header;
  const auto given = river_given_for(source, arguments.river);
  // A simulated data set's river file describes its age samples.
  const auto is_age = [&](const std::string& name) {
    const auto age = parse_age_name(name);
    return age && age->prefix == "age" && !(given && given->describe(name));
  };
  if (sheet.find("run") >= 0 || std::any_of(header.begin(), header.end(), is_age)) return false;
  const River river = given ? *given : guess_river(header);
  return std::any_of(header.begin(), header.end(), [&](const std::string& name) {
    return river.describe(name) && (!parse_age_name(name) || has_harvest(sheet, river));
  });
}

Source load_ages_or_data(const std::string& name) {
  const bool is_data = find_bundled("data", name) != nullptr;
  return load_source(is_data ? "data" : "ages", name);
}

void refuse_data_set(const Source& source, const AgeArguments& arguments) {
  if (!is_data_set(source, arguments)) return;
  throw InputError(source.name,
                   "this is a data set to fit, and has no ages that can be read. Name a table of "
                   "ages first, and this file after --rescale");
}

void refuse_idle_fit_options(const Source& source, const AgeArguments& arguments,
                             const AgeOptions& options) {
  const bool has_fit_options = !arguments.model.empty() || !arguments.drops.empty() ||
                               arguments.first_year ||
                               (!arguments.river.empty() && options.columns.empty());
  if (arguments.rescale.empty() && has_fit_options) {
    throw InputError("--model, --drop, --river and --first-year are for a data set to fit, but " +
                     source.name + " already has runs or ages, and there is no --rescale");
  }
}

/// The table as the file has it, checked against the options that go with it.
AgeTable load_ages(const Source& source, const AgeArguments& arguments) {
  refuse_data_set(source, arguments);
  const AgeOptions options = age_options(source, arguments);
  AgeTable table = read_age_table(parse_age_sheet(source.text, source.name, options), options);
  refuse_idle_fit_options(source, arguments, options);
  if (!arguments.rescale.empty() && (table.by_brood_year || table.ages.empty())) {
    throw InputError(table.source,
                     table.by_brood_year
                         ? "--rescale needs run by age and calendar year, not a brood table"
                         : "--rescale needs ages, and found no columns such as age_1.3 or age5");
  }
  return table;
}

void name_the_fit(AgeTable& table, const Input& input) {
  table.source += ", rescaled to " + input.model.name + " fitted to " + input.data.name;
}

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

/// What `answer` makes of the years and the fit that the ages are to be rescaled to.
template <class Answer>
Document rescaled_goal(const GoalArguments& arguments, AgeTable& table, Answer answer) {
  const Input input = load_input(arguments.rescale, arguments);
  const Fit result = fit(input.data, input.model, {.covariance = true});
  if (!is_scored(result.status)) {
    throw std::runtime_error(fmt::format("{} cannot be fitted to {}: {}", input.model.name,
                                         input.data.name, result.reason));
  }
  name_the_fit(table, input);
  Document document = answer(input.data.years, result);
  if (!offers_of(input.model).covariance) {
    document.lead.emplace_back(
        "Caution: an external estimator gives no covariances, so the errors of its runs are taken "
        "as independent.");
  }
  add_fit_notes(input.data, result, document);
  return document;
}

Document least_squares_goal(const Source& source, const GoalArguments& arguments) {
  const auto& [escapement_cv, harvest_cv, age_sample] = arguments.errors;
  if (present(escapement_cv) || present(harvest_cv) || present(age_sample) ||
      arguments.maturity_drift) {
    throw InputError(
        "--escapement-cv, --harvest-cv, --age-sample and --maturity-drift need --method "
        "life-cycle");
  }
  GoalOptions options{.seed = arguments.seed};
  options.draws = arguments.draws.value_or(options.draws);
  if (!arguments.broods.empty()) options.broods = parse_years(arguments.broods, "--broods");
  AgeTable table = load_ages(source, arguments);
  if (arguments.rescale.empty()) return escapement_goal(table, options);
  return rescaled_goal(arguments, table, [&](const std::vector<int>& years, const Fit& fitted) {
    return escapement_goal(table, years, fitted, options);
  });
}

Document bayesian_goal(const Source& source, const GoalArguments& arguments) {
  if (!arguments.broods.empty()) {
    throw InputError(
        "--broods is for least squares. The life-cycle model follows every year of the table, so "
        "remove the rows that you do not want");
  }
  LifeCycleOptions options{.seed = arguments.seed, .maturity_drift = arguments.maturity_drift};
  options.draws = arguments.draws.value_or(options.draws);
  if (is_admb(source.text)) refuse_data_set(source, arguments);
  const AgeOptions reading = age_options(source, arguments);
  LifeCycleTable file =
      read_life_cycle_table(parse_age_sheet(source.text, source.name, reading), reading);
  if (file.table.ages.empty()) refuse_data_set(source, arguments);
  refuse_idle_fit_options(source, arguments, reading);
  if (arguments.rescale.empty())
    return life_cycle_goal(life_cycle_data(file, arguments.errors), options);
  return rescaled_goal(
      arguments, file.table, [&](const std::vector<int>& years, const Fit& fitted) {
        return life_cycle_goal(life_cycle_data(file, years, fitted, arguments.errors), options);
      });
}

int goal_command(const GoalArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const auto method = arguments.method == "life-cycle" ? bayesian_goal : least_squares_goal;
  Document document = method(load_ages_or_data(arguments.subject), arguments);
  if (!arguments.report.empty())
    write_file(arguments.report, goal_report(document, command_line(arguments.words)));
  print_document(document, arguments, {"profile", "broods", "draws"});
  return 0;
}

void add_age_options(Command& command, AgeArguments& to) {
  command.text("--rescale", to.rescale, "DATA",
               "Scale the ages to the runs of a fit to this data set");
  command.choice("--years-are", to.years_are, {"brood", "return"},
                 "What the years of a table of ages are (default: what the table shows)");
  add_data_options(command, to);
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

void add_goal(Command& program) {
  auto [command, to] = program.add(
      "goal", "Estimate an escapement goal from a Ricker curve",
      "runrecon goal kuskokwim-run-by-age-2011 --rescale kuskokwim-2020 --report goal.html",
      goal_command);
  command.subject("DATA", "A brood table, spawners and recruits, or run by age");
  command.choice("--method", to.method, {"least-squares", "life-cycle"},
                 "life-cycle is a Bayesian state-space model (default: least-squares)");
  command.text("--broods", to.broods, "YEARS",
               "The brood years to fit, such as 1990-2015 (default: all that are complete)");
  command.whole("--draws", to.draws, 100, 1'000'000,
                "The draws of the bootstrap (default: 2000), or of the posterior (4000)");
  command.whole("--seed", to.seed, 0, std::numeric_limits<int>::max(), "Their seed (default: 1)");
  command.positive("--escapement-cv", to.errors.escapement_cv,
                   "Life cycle: the CV of an escapement that has none of its own (default: 0.15)");
  command.positive("--harvest-cv", to.errors.harvest_cv,
                   "Life cycle: the same for a harvest (default: 0.05)");
  command.positive("--age-sample", to.errors.age_sample,
                   "Life cycle: the effective number of fish aged in a year (default: 100)");
  command.flag("--maturity-drift", to.maturity_drift,
               "Life cycle: let the ages at return change over the broods");
  command.threads();
  add_age_options(command, to);
  command.formats();
  command.report();
  command.force();
}

}  // namespace

void add_forecast_commands(Command& program) {
  add_brood(program);
  add_forecast(program);
  add_goal(program);
}

}  // namespace runrecon::cli
