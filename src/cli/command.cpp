#include "src/cli/command.hpp"

#include <CLI/CLI.hpp>
#include <iostream>

#include "results/header.hpp"
#include "support/text.hpp"

namespace runrecon::cli {
namespace {

void explain(const CLI::App& app, const CLI::ParseError& error) {
  const CLI::App* reached = &app;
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

CLI::Validator above_zero() {
  return {[](const std::string& text) {
            return parse_number(text).value_or(0) > 0
                       ? ""
                       : "must be a number above 0, not " + quote(text);
          },
          ""};
}

template <class Target>
CLI::Option* add_repeated(CLI::App& app, const std::string& name, Target& target,
                          const std::string& type, const std::string& help) {
  return app.add_option(name, target, help + "; may be repeated")
      ->type_name(type)
      ->allow_extra_args(false);
}

}  // namespace

Command Command::add(const std::string& name, const std::string& purpose,
                     const std::string& example, const Action& action) {
  CLI::App& app = *app_.add_subcommand(name, purpose)->group(heading_);
  app.footer("Example:\n  " + example);
  app.callback([&chosen = chosen_, action] { chosen = action; });
  return {app, chosen_, action.arguments.get()};
}

Command Command::group(const std::string& name, const std::string& purpose,
                       const std::string& example) {
  CLI::App& app = *app_.add_subcommand(name, purpose)->group(heading_);
  app.require_subcommand(1);
  app.footer("Example:\n  " + example);
  return {app, chosen_};
}

void Command::subject(const std::string& name, const std::string& help) {
  app_.add_option(name, arguments_->subject, help)->required();
}

void Command::subjects(const std::string& name, std::vector<std::string>& target,
                       const std::string& help) {
  app_.add_option(name, target, help)->required();
}

void Command::flag(const std::string& name, bool& target, const std::string& help) {
  app_.add_flag(name, target, help);
}

void Command::text(const std::string& name, std::string& target, const std::string& type,
                   const std::string& help) {
  app_.add_option(name, target, help)->type_name(type);
}

void Command::choice(const std::string& name, std::string& target,
                     const std::vector<std::string>& choices, const std::string& help) {
  app_.add_option(name, target, help)->check(CLI::IsMember(choices));
}

void Command::add_whole(const std::string& name, int lowest, int highest, const std::string& help,
                        const std::function<void(int)>& store) {
  // Read as text, because CLI11 would take 010 for octal.
  const auto read = [=](const std::string& text) {
    const auto value = parse_integer(text);
    if (!value || *value < lowest || *value > highest) {
      throw CLI::ValidationError(name, "must be a whole number from " + std::to_string(lowest) +
                                           " to " + std::to_string(highest) + ", not " +
                                           quote(text));
    }
    store(*value);
  };
  app_.add_option_function<std::string>(name, read, help)->type_name("N");
}

void Command::positive(const std::string& name, double& target, const std::string& help) {
  auto* option = app_.add_option(name, target, help)->check(above_zero())->type_name("X");
  if (target > 0) option->capture_default_str();
}

void Command::texts(const std::string& name, std::vector<std::string>& target,
                    const std::string& type, const std::string& help) {
  add_repeated(app_, name, target, type, help);
}

void Command::positives(const std::string& name, std::vector<double>& target,
                        const std::string& type, const std::string& help) {
  add_repeated(app_, name, target, type, help)->check(above_zero());
}

void Command::require(const std::string& name) { app_.get_option(name)->required(); }

void Command::exclude(const std::string& name, const std::string& other) {
  app_.get_option(name)->excludes(app_.get_option(other));
}

void Command::force() { flag("--force", arguments_->force, "Replace existing output"); }

void Command::threads() {
  whole("--threads", arguments_->threads, 1, 4096,
        "Threads to use (default: the processors allotted)");
}

void Command::formats() {
  choice("--format", arguments_->format, {"table", "csv", "json"},
         "The output format. CSV gives one table; JSON gives them all (default: table)");
  text("--table", arguments_->table, "NAME", "Print only this table");
  notes();
}

void Command::notes() {
  if (app_.get_option_no_throw("--notes") == nullptr)
    flag("--notes", arguments_->notes, "Print every note in full");
}

void Command::report() {
  text("--report", arguments_->report, "FILE.html", "Also write an HTML report");
}

Action parse_command_line(const std::vector<std::string>& words,
                          const std::function<void(Command&)>& describe) {
  CLI::App app{"A testbed for salmon run reconstruction models.", "runrecon"};
  app.set_version_flag("--version", std::string("runrecon ") + program_version());
  app.require_subcommand(1);
  app.footer(
      "Example:\n  runrecon run panel\n\n`runrecon COMMAND --help` shows a command's options.");
  Action chosen;
  Command program(app, chosen);
  describe(program);

  int status = 2;
  try {
    app.parse(std::vector(words.rbegin(), words.rend() - 1));  // CLI11 takes them last first
    chosen.arguments->words = words;
    return chosen;
  } catch (const CLI::Success& request) {
    status = app.exit(request);
  } catch (const CLI::ParseError& error) {
    explain(app, error);
  }
  return {std::make_shared<Arguments>(), [status] { return status; }};
}

}  // namespace runrecon::cli
