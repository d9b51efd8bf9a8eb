#include "src/cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <iostream>

#include "results/header.hpp"
#include "src/cli/commands.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

class Parser {
 public:
  explicit Parser(Arguments& arguments) : to_(arguments) {
    app_.set_version_flag("--version", std::string("runrecon ") + program_version());
    app_.require_subcommand(1);
    app_.footer(
        "Example:\n  runrecon run panel\n\n`runrecon COMMAND --help` shows a command's options.");
    add_study_commands();
    add_result_commands();
    add_fit_commands();
    add_forecast_commands();
    add(app_, "list", "List the bundled studies, models and data", list_command, "runrecon list");
    add(app_, "show", "Print a bundled study, model, table or river", show_command,
        "runrecon show panel > mine.toml");
    subject("NAME", "A name from `runrecon list`");
    command_->add_option("--kind", to_.kind, "Which is meant, if two kinds share the name")
        ->check(CLI::IsMember({"study", "model", "data", "ages", "river"}));
  }

  Command parse(int argc, char** argv, int& status) {
    try {
      app_.parse(argc, argv);
      return chosen_;
    } catch (const CLI::Success& request) {
      status = app_.exit(request);
    } catch (const CLI::ParseError& error) {
      explain(error);
      status = 2;
    }
    return nullptr;
  }

 private:
  void explain(const CLI::ParseError& error) const {
    const CLI::App* reached = &app_;
    std::string path = "runrecon";
    for (; !reached->get_subcommands().empty(); path += " " + reached->get_name())
      reached = reached->get_subcommands()[0];
    std::vector<std::string> names;
    for (const auto* command : reached->get_subcommands({})) names.push_back(command->get_name());
    const auto left = reached->remaining();
    std::string message = error.what();
    if (!names.empty()) {
      message = (left.empty() ? "a command is needed. " : quote(left[0]) + " is not a command. ") +
                valid_choices(left.empty() ? "" : left[0], names);
    } else if (!left.empty() && left[0].starts_with('-')) {
      for (const auto* option : reached->get_options()) {
        if (option->nonpositional()) names.push_back(option->get_name());
      }
      message = quote(left[0]) + " is not an option. " + valid_choices(left[0], names);
    }
    std::cerr << "runrecon: " << message << "\nSee `" << path << " --help`.\n";
  }

  void add(CLI::App& parent, const std::string& name, const std::string& purpose, Command run,
           const std::string& example) {
    command_ = parent.add_subcommand(name, purpose);
    command_->footer("Example:\n  " + example);
    command_->callback([this, run, name] {
      chosen_ = run;
      if (run == diagnose_command) to_.kind = name;
    });
  }

  void subject(const std::string& name, const std::string& help) {
    command_->add_option(name, to_.subject, help)->required();
  }

  template <class Target>
  CLI::Option* whole(const std::string& name, Target& target, int lowest, int highest,
                     const std::string& help) {
    // Read as text, because CLI11 would take 010 for octal.
    const auto store = [=, &target](const std::string& text) {
      const auto value = parse_integer(text);
      if (!value || *value < lowest || *value > highest) {
        throw CLI::ValidationError(name, "must be a whole number from " + std::to_string(lowest) +
                                             " to " + std::to_string(highest) + ", not " +
                                             quote(text));
      }
      target = *value;
    };
    return command_->add_option_function<std::string>(name, store, help)->type_name("N");
  }

  CLI::Option* real(const std::string& name, double& target, const std::string& help) {
    return command_->add_option(name, target, help)
        ->check(positive_)
        ->type_name("X")
        ->capture_default_str();
  }

  template <class Target>
  CLI::Option* repeated(const std::string& name, Target& target, const std::string& type,
                        const std::string& help) {
    return command_->add_option(name, target, help + "; may be repeated")
        ->type_name(type)
        ->allow_extra_args(false);
  }

  CLI::Option* force() {
    return command_->add_flag("--force", to_.force, "Replace existing output");
  }
  void threads() {
    whole("--threads", to_.threads, 1, 4096, "Threads to use (default: the processors allotted)");
  }

  void formats() {
    command_
        ->add_option("--format", to_.format, "CSV holds one table, and JSON all (default: table)")
        ->check(CLI::IsMember({"table", "csv", "json"}));
    command_->add_option("--table", to_.table, "Print only this table")->type_name("NAME");
  }

  void study_options() {
    subject("STUDY", "A bundled study or a TOML file");
    whole("--replicates", to_.replicates, 1, 10'000'000, "The number of replicates");
    whole("--seed", to_.seed, 0, std::numeric_limits<int>::max(), "The seed of all random numbers");
    repeated("--set", to_.changes, "KEY=VALUE", "Change a study key");
  }

  void data_options() {
    command_
        ->add_option("--model", to_.model,
                     "A bundled model or a TOML file (default: lognormal-2018, or the river's own)")
        ->type_name("MODEL");
    repeated("--drop", to_.drops, "PATTERN[:YEARS]",
             "Leave data out: a glob on column names, type=weir, region=lower or fishery");
    command_->add_option("--river", to_.river, "A file that describes the columns")
        ->type_name("FILE");
    whole("--first-year", to_.first_year, 1, 7999,
          "The first year of an ADMB file (default: 1976)");
  }

  void fit_options() {
    subject("DATA", "A bundled data set, a CSV file or an ADMB .dat file");
    data_options();
    formats();
    command_->add_option("--report", to_.report, "Also write an HTML report")
        ->type_name("FILE.html");
    force();
  }

  void add_study_commands() {
    add(app_, "run", "Run a simulation study", run_command,
        "runrecon run panel --replicates 2000 --set operating_model.process.sd=0.5");
    study_options();
    threads();
    command_->add_option("--out", to_.out, "The result file (default: out/STUDY.h5)")
        ->type_name("FILE.h5");
    command_->add_flag("--resume", to_.resume, "Go on from checkpoints, or extend a finished study")
        ->excludes(force());
    command_->add_option("--shard", to_.shard, "Run only share I of N, for `merge`")
        ->type_name("I/N");
    command_->add_flag("--check", to_.check_only, "Only check the study, and print its size");
    real("--checkpoint-seconds", to_.checkpoint_seconds, "The time between checkpoints");

    add(app_, "simulate", "Write one replicate's truth and data sets as CSV", simulate_command,
        "runrecon simulate panel --replicate 7 --out out/replicate-7");
    study_options();
    whole("--replicate", to_.replicate, 1, 10'000'000, "Which replicate (default: 1)");
    command_->add_option("--out", to_.out, "The folder (default: out/STUDY-replicate-R)")
        ->type_name("DIR");
    force();

    add(app_, "realism", "Set a study's simulated records beside the real one", realism_command,
        "runrecon realism calibrated");
    study_options();
    threads();
    formats();
  }

  void add_result_commands() {
    add(app_, "summary", "Print the summary of a result file", summary_command,
        "runrecon summary out/panel.h5 --format csv --table contrasts");
    subject("FILE", "A result file");
    formats();

    add(app_, "report", "Write the HTML report of a result file", report_command,
        "runrecon report out/panel.h5 --out panel.html");
    subject("FILE", "A result file");
    command_->add_option("--out", to_.out, "The report (default: beside the result file)")
        ->type_name("FILE.html");
    force();

    add(app_, "merge", "Join the shards of a study", merge_command,
        "runrecon merge out/panel.shard-*.h5 --out out/panel.h5");
    command_->add_option("SHARD", to_.shards, "Every shard's result file, in any order")
        ->required();
    command_->add_option("--out", to_.out, "The result file")->type_name("FILE.h5")->required();
    threads();
    force();
  }

  void add_fit_commands() {
    add(app_, "fit", "Reconstruct the runs of one data set", fit_command,
        "runrecon fit kuskokwim-2020 --drop 'a.*:2020' --report fit.html");
    fit_options();

    CLI::App& diagnose = *app_.add_subcommand("diagnose", "Check a model on one data set");
    diagnose.require_subcommand(1);
    diagnose.footer("Example:\n  runrecon diagnose retro kuskokwim-2020");
    const auto add_diagnostic = [&](const std::string& name, const std::string& purpose,
                                    const std::string& rest) {
      add(diagnose, name, purpose, diagnose_command, "runrecon diagnose " + name + " " + rest);
      fit_options();
      threads();
    };
    add_diagnostic("starts", "Fit from many starting runs",
                   "kuskokwim-2017 --model negbin-2014-as-run");
    whole("--count,--starts", to_.starts.count, 1, 10'000, "The number of starts (default: 25)");
    real("--from", to_.starts.from, "The lowest starting run");
    real("--to", to_.starts.to, "The highest starting run");
    real("--tolerance", to_.starts.tolerance,
         "Runs that differ by less than this share are one solution");

    add_diagnostic("profile", "Profile-likelihood intervals",
                   "kuskokwim-2020 --parameter 2020 --parameter 'log_k[w.*]'");
    repeated("--parameter", to_.profile.parameters, "NAME",
             "A year or a glob on parameter names (default: every run)");
    real("--level", to_.profile.level, "The intervals' coverage");

    add_diagnostic("retro", "Peel off the last years, with Mohn's rho", "kuskokwim-2020 --peels 7");
    whole("--peels", to_.peels, 1, kMaxYears, "The number of years to peel (default: 5)");

    add_diagnostic("leave-out", "Leave out each project, type, region and recent run estimate",
                   "kuskokwim-2020 --last-year");
    command_->add_flag("--last-year", to_.leave_out.last_year_only,
                       "Leave projects out of the last year only");
    whole("--recent", to_.leave_out.recent, 1, kMaxYears,
          "How many run estimates are recent (default: the last unbroken series)");
  }

  void add_forecast_commands() {
    add(app_, "brood", "Make a brood table from run by age", brood_command,
        "runrecon brood kuskokwim-run-by-age-2011 --rescale kuskokwim-2020");
    subject("AGES",
            "A bundled table, or a CSV file with year, run, escapement and age_1.3 and so on");
    command_
        ->add_option("--rescale", to_.rescale,
                     "Scale the ages to the runs of a fit to this data set")
        ->type_name("DATA");
    data_options();
    formats();

    add(app_, "forecast", "Forecast next year's run", forecast_command,
        "runrecon forecast kuskokwim-2020 --exceed 150000");
    subject("SOURCE", "A data set to fit, a run series (year, run), run by age, or a brood table");
    whole("--year", to_.forecast.year, 1, 10'000, "The year to forecast (default: the next)");
    repeated("--exceed", to_.forecast.thresholds, "RUN", "Give the chance of a run above this")
        ->check(positive_);
    whole("--window", to_.forecast.window, 1, kMaxYears,
          "The years behind the prior-year range (default: 7)");
    whole("--hindcast-years", to_.forecast.hindcast_years, 0, kMaxYears,
          "The years to hindcast (default: 10)");
    data_options();
    formats();
  }

  Arguments& to_;
  CLI::App app_{"A testbed for salmon run reconstruction models.", "runrecon"};
  CLI::App* command_ = nullptr;  ///< the one being described
  Command chosen_ = nullptr;
  CLI::Validator positive_{[](const std::string& text) {
                             return parse_number(text).value_or(0) > 0
                                        ? ""
                                        : "must be a number above 0, not " + quote(text);
                           },
                           ""};
};

}  // namespace

Command parse_arguments(int argc, char** argv, Arguments& arguments, int& status) {
  arguments.words.assign(argv, argv + argc);
  return Parser(arguments).parse(argc, argv, status);
}

}  // namespace runrecon::cli
