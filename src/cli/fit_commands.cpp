#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/fit_tables.hpp"
#include "results/report/pages.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/data_input.hpp"
#include "src/cli/output.hpp"
#include "support/files.hpp"

namespace runrecon::cli {
namespace {

struct FitArguments : DataArguments {
  bool covariance = false;
  std::vector<std::string> compare;
};

struct DiagnoseArguments : DataArguments {
  std::string kind;
  StartsOptions starts;
  ProfileOptions profile;
  int peels = 5;
  LeaveOutOptions leave_out;
  int folds = 20;
};

/// Sets the verdicts of a comparison after the last run, in place of its escapement and goal.
void answer_with_comparison(Document& document, const std::vector<Document>& others) {
  constexpr size_t kMostSentences = 3;
  document.lead.resize(1);
  add_comparison(document, others);
  for (size_t i = kMostSentences; i < document.lead.size(); ++i)
    document.notes.push_back(document.lead[i]);
  document.lead.resize(std::min(document.lead.size(), kMostSentences));
}

/// The terminal gets one screen: the last years, and any other table when it is asked for.
void fit_to_screen(Document& document, const Dataset& data, const std::string& asked) {
  for (Table& table : document.tables) {
    if (table.name == "parameters")
      table = without_columns(parameters_by_kind(document), {"family", "of"});
    if (!asked.empty()) continue;
    if (table.name == "tributaries") table = years_from(table, data.years.back());
    if (table.name == "runs") table = last_years(table, data);
  }
}

int fit_command(const FitArguments& arguments) {
  const auto [data, model] = load_input(arguments.subject, arguments);
  const std::string& asked = arguments.table;
  const bool covariance =
      arguments.covariance || asked == "covariance" || asked == "parameter_covariance";
  const Fit result = fit(data, model, {.covariance = covariance});
  Document document = describe_fit(data, model, result);
  if (asked == "tributaries" && !document.has_table(asked)) {
    throw InputError(data.name,
                     "no project has a goal of its own. In the river file, give its column "
                     "escapement_goal = [lower, upper], or true",
                     "--river");
  }
  std::vector<Document> others;
  for (const auto& name : arguments.compare) {
    const Model other = load_model(name);
    check_model(other, {data});
    others.push_back(describe_fit(data, other, fit(data, other)));
  }
  if (!others.empty()) answer_with_comparison(document, others);
  if (!arguments.report.empty())
    write_file(arguments.report, fit_report(data, document, command_line(arguments.words)));
  if (arguments.format == "table") fit_to_screen(document, data, asked);
  print_document(document, arguments,
                 {"parameters", "objective", "residuals", "covariance", "parameter_covariance",
                  "drifts", "year_effects"});
  // Scripts and the R package look for the status on standard error.
  if (result.status != Status::converged)
    tell("Warning: " + status_name(result.status) + ": " + result.reason + ".");
  return is_scored(result.status) ? 0 : 1;
}

Document diagnose(const Dataset& data, const Model& model, const DiagnoseArguments& arguments) {
  const std::string& kind = arguments.kind;
  if (kind == "starts") return diagnose_starts(data, model, arguments.starts);
  if (kind == "profile") return diagnose_profile(data, model, arguments.profile);
  if (kind == "retro") return diagnose_retro(data, model, arguments.peels);
  if (kind == "leave-out") return diagnose_leave_out(data, model, arguments.leave_out);
  return diagnose_cross_validate(data, model, arguments.folds);
}

/// The terminal gets only the columns that say something, and the last years of a plain profile.
void diagnostic_to_screen(const std::string& kind, Document& document, const Dataset& data) {
  Table& table = document.tables.front();
  const auto is_always = [&](const char* name, const char* value) {
    const Column& column = table.column(name);
    for (size_t row = 0; row < column.size(); ++row) {
      if (format_cell(column, row) != value) return false;
    }
    return true;
  };
  if (kind == "leave-out") {
    table.columns[1].texts = case_labels(document);
    table = without_columns(table, {"kind", is_always("years_lost", "0") ? "years_lost" : "",
                                    is_always("status", "converged") ? "status" : ""});
  } else if (kind == "profile" && std::ssize(table.column("year").numbers) >= data.year_count() &&
             std::ranges::all_of(table.column("year").numbers, present) &&
             is_always("remark", "")) {
    table = without_columns(last_years(table, data), {"year", "remark"});
  }
}

int diagnose_command(const DiagnoseArguments& arguments) {
  const auto [data, model] = load_input(arguments.subject, arguments);
  const std::string& kind = arguments.kind;
  Document document = diagnose(data, model, arguments);
  if (!arguments.report.empty())
    write_file(arguments.report, diagnostic_report(kind, document, command_line(arguments.words)));
  if (arguments.format == "table" && arguments.table.empty())
    diagnostic_to_screen(kind, document, data);
  print_document(document, arguments, {"runs", "curves", "predictions", "starts"});
  return 0;
}

void add_fit_options(Command& command, DataArguments& to) {
  command.subject("DATA", "A bundled data set, a CSV file or an ADMB .dat file");
  add_data_options(command, to);
  command.formats();
  command.report();
  command.force();
}

void add_diagnostics(Command group) {
  const auto add = [&](const std::string& kind, const std::string& purpose,
                       const std::string& rest) {
    auto added =
        group.add(kind, purpose, "runrecon diagnose " + kind + " " + rest, diagnose_command);
    added.second.kind = kind;
    add_fit_options(added.first, added.second);
    added.first.threads();
    return added;
  };
  {
    auto [command, to] =
        add("starts", "Fit from many starting runs", "kuskokwim-2017 --model negbin-2014-as-run");
    command.whole("--count,--starts", to.starts.count, 1, 10'000,
                  "The number of starts (default: 25)");
    command.positive("--from", to.starts.from, "The lowest starting run");
    command.positive("--to", to.starts.to, "The highest starting run");
    command.positive("--tolerance", to.starts.tolerance,
                     "Runs that differ by less than this share are one solution");
  }
  {
    auto [command, to] = add("profile", "Profile-likelihood intervals",
                             "kuskokwim-2020 --parameter 2020 --parameter \"log_k[w.*]\"");
    command.texts("--parameter", to.profile.parameters, "NAME",
                  "A year or a glob on parameter names (default: every run)");
    command.positive("--level", to.profile.level, "The intervals' coverage");
  }
  {
    auto [command, to] =
        add("retro", "Refit without the last years (a retrospective), and give Mohn's rho",
            "kuskokwim-2020 --peels 7");
    command.whole("--peels", to.peels, 1, kMaxYears, "The number of years to peel (default: 5)");
  }
  {
    auto [command, to] =
        add("leave-out", "Leave out each project, type, region and recent run estimate",
            "kuskokwim-2020 --last-year");
    command.flag("--last-year", to.leave_out.last_year_only,
                 "Leave projects out of the last year only");
    command.whole("--recent", to.leave_out.recent, 1, kMaxYears,
                  "Leave out the last N run estimates (default: the last unbroken series)");
  }
  {
    auto [command, to] = add("cross-validate", "Predict left-out run estimates and counts",
                             "kuskokwim-2020 --model state-space");
    command.whole("--folds", to.folds, 2, 1000,
                  "Split the counts into N folds, and leave out each in turn (default: 20)");
  }
}

}  // namespace

void add_fit_commands(Command& program) {
  auto [command, to] =
      program.add("fit", "Reconstruct the runs of one data set",
                  "runrecon fit kuskokwim-2020 --drop \"a.*:2020\" --report fit.html", fit_command);
  add_fit_options(command, to);
  command.texts("--compare", to.compare, "MODEL", "Also fit this model, and compare the AICs");
  command.flag("--covariance", to.covariance,
               "Add the covariances of the runs and of the parameters");
  add_diagnostics(program.group("diagnose", "Check a model on one data set",
                                "runrecon diagnose retro kuskokwim-2020"));
}

}  // namespace runrecon::cli
