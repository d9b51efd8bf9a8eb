#include <fmt/format.h>

#include "datasets/io.hpp"
#include "estimators/method.hpp"
#include "forecast/forecast.hpp"
#include "forecast/goal.hpp"
#include "forecast/goals/pinned_scale.hpp"
#include "forecast/life_cycle/goal.hpp"
#include "forecast/mixed_stock/goal.hpp"
#include "results/report/goal_report.hpp"
#include "src/cli/age_input.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/output.hpp"
#include "support/files.hpp"

namespace runrecon::cli {
namespace {

struct GoalArguments : AgeArguments {
  std::string method;
  std::optional<int> draws;
  int seed = 1;
  std::string broods;
  std::string covariance;
  ObservationErrors errors;
  bool maturity_drift = false;
  bool no_bias_correction = false;
};

/// What `answer` makes of the years and the fit that the ages are to be rescaled to.
template <class Answer>
Document rescaled_goal(const GoalArguments& arguments, AgeTable& table, Answer answer) {
  const Input input = load_input(arguments.rescale, arguments);
  Fit result = fit(input.data, input.model, {.covariance = true});
  if (!is_scored(result.status)) {
    throw std::runtime_error(fmt::format("{} cannot be fitted to {}: {}", input.model.name,
                                         input.data.name, result.reason));
  }
  name_the_fit(table, input);
  const Notes of_scale = unpin_scale(input.data, result);
  Document document = answer(input.data.years, result);
  document.notes.append(of_scale);
  if (!offers_of(input.model).covariance) {
    document.notes.warn("The errors of the runs are taken as independent.",
                        "An external estimator gives no covariances.");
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
  GoalOptions options{.seed = arguments.seed, .bias_correction = !arguments.no_bias_correction};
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
  LifeCycleOptions options{.seed = arguments.seed,
                           .maturity_drift = arguments.maturity_drift,
                           .bias_correction = !arguments.no_bias_correction};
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

Document goal_of_stocks(const Source& source, const GoalArguments& arguments) {
  if (!arguments.broods.empty() || !arguments.rescale.empty() || !arguments.stock.empty() ||
      arguments.maturity_drift) {
    throw InputError(
        "--method mixed-stock takes no --broods, --rescale, --stock or --maturity-drift");
  }
  const AgeOptions reading = age_options(source, arguments);
  refuse_idle_fit_options(source, arguments, reading);
  MixedStockOptions options{.seed = arguments.seed,
                            .full_covariance = arguments.covariance == "full"};
  options.draws = arguments.draws.value_or(options.draws);
  return mixed_stock_goal(read_mixed_stocks(source.text, source.name, reading, arguments.errors),
                          options);
}

/// One screen holds the main columns of about twenty stocks.
void print_stocks_goal(Document document, const GoalArguments& arguments) {
  constexpr size_t kMostRows = 20;
  std::vector<std::string> long_tables{"estimates", "trade_off", "chains", "draws"};
  for (Table& table : document.tables) {
    if (table.name != "stocks" || arguments.format != "table" || !arguments.table.empty()) continue;
    if (table.rows() > kMostRows) long_tables.push_back(table.name);
    table.columns = {table.column("stock"),
                     table.column("years"),
                     table.column("u_msy"),
                     table.column("u_msy_lower95"),
                     table.column("u_msy_upper95"),
                     table.column("s_msy"),
                     table.column("chance_overfished")};
  }
  print_document(std::move(document), arguments, long_tables);
}

int goal_command(const GoalArguments& arguments) {
  if (!arguments.report.empty()) check_report_path(arguments.report, arguments.force);
  const bool is_mixed = arguments.method == "mixed-stock";
  if (!is_mixed && !arguments.covariance.empty())
    throw InputError("--covariance needs --method mixed-stock");
  const auto method = is_mixed                           ? goal_of_stocks
                      : arguments.method == "life-cycle" ? bayesian_goal
                                                         : least_squares_goal;
  Document document = method(load_ages_or_data(arguments.subject), arguments);
  if (!arguments.report.empty())
    write_file(arguments.report, goal_report(document, command_line(arguments.words)));
  if (is_mixed) {
    print_stocks_goal(std::move(document), arguments);
  } else {
    print_document(std::move(document), arguments, {"chains", "profile", "broods", "draws"});
  }
  return 0;
}

}  // namespace

void add_goal_command(Command& program) {
  auto [command, to] = program.add(
      "goal", "Estimate an escapement goal from a Ricker curve",
      "runrecon goal kuskokwim-run-by-age-2011 --rescale kuskokwim-2020 --report goal.html",
      goal_command);
  command.subject("DATA", "A brood table, spawners and recruits, run by age, or several stocks");
  command.choice("--method", to.method, {"least-squares", "life-cycle", "mixed-stock"},
                 "How to fit: life-cycle and mixed-stock are Bayesian state-space models (default: "
                 "least-squares)");
  command.choice("--covariance", to.covariance, {"shared", "full"},
                 "Mixed stock: the recruitment residuals share one SD and correlation, or have a "
                 "full covariance matrix (default: shared)");
  command.text("--broods", to.broods, "YEARS",
               "The brood years to fit, such as 1990-2015 (default: all that are complete)");
  command.whole("--draws", to.draws, 100, 1'000'000,
                "The draws of the bootstrap (default: 2000), or of the posterior (4000)");
  command.whole("--seed", to.seed, 0, std::numeric_limits<int>::max(),
                "The seed of the draws (default: 1)");
  command.positive("--escapement-cv", to.errors.escapement_cv,
                   "Life cycle: the CV of an escapement that has none of its own (default: 0.15)");
  command.positive("--harvest-cv", to.errors.harvest_cv,
                   "Life cycle: the CV of a harvest that has none of its own (default: 0.05)");
  command.positive("--age-sample", to.errors.age_sample,
                   "Life cycle: the effective number of fish aged in a year (default: 100)");
  command.flag("--maturity-drift", to.maturity_drift,
               "Life cycle: let the ages at return change over the broods");
  command.flag("--no-bias-correction", to.no_bias_correction,
               "Take reference points from ln alpha itself, as ADF&G's EGprocess does");
  command.threads();
  add_age_options(command, to);
  command.formats();
  command.report();
  command.force();
}

}  // namespace runrecon::cli
