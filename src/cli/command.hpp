#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}  // namespace CLI

namespace runrecon::cli {

/// What most commands take. A command with more derives its own arguments from these.
struct Arguments {
  std::vector<std::string> words;  ///< the whole command line, as typed
  std::string subject;             ///< the study, data set, result file or bundled name
  std::string out;
  std::string report;
  std::string format = "table";
  std::string table;
  bool force = false;
  bool notes = false;  ///< print every note whole
  int threads = 0;
};

/// A command with its arguments filled in. `run` returns the program's exit status.
struct Action {
  std::shared_ptr<Arguments> arguments;
  std::function<int()> run;
};

/// Describes a command and its options. It keeps CLI11, which is slow to compile, in one file.
///
///   auto [command, to] = program.add("retro", "Peel off years", "runrecon retro DATA", retro);
///   command.whole("--peels", to.peels, 1, 100, "The number of years to peel");
class Command {
 public:
  Command(CLI::App& app, Action& chosen, Arguments* arguments = nullptr)
      : app_(app), chosen_(chosen), arguments_(arguments) {}

  /// Adds a command below this one, and returns it with the arguments that its options fill.
  template <class Own>
  std::pair<Command, Own&> add(const std::string& name, const std::string& purpose,
                               const std::string& example, int (*run)(const Own&)) {
    const auto own = std::make_shared<Own>();
    return {add(name, purpose, example, Action{own, [own, run] { return run(*own); }}), *own};
  }
  /// The commands that are added from now on stand under this heading in the help.
  void heading(std::string job) { heading_ = std::move(job); }
  /// Adds a word that only gathers commands.
  Command group(const std::string& name, const std::string& purpose, const std::string& example);

  void subject(const std::string& name, const std::string& help);
  void subjects(const std::string& name, std::vector<std::string>& target, const std::string& help);
  void flag(const std::string& name, bool& target, const std::string& help);
  /// `type` is the value's name in the help.
  void text(const std::string& name, std::string& target, const std::string& type,
            const std::string& help);
  void choice(const std::string& name, std::string& target, const std::vector<std::string>& choices,
              const std::string& help);
  template <class Target>
  void whole(const std::string& name, Target& target, int lowest, int highest,
             const std::string& help) {
    add_whole(name, lowest, highest, help, [&target](int value) { target = value; });
  }
  void positive(const std::string& name, double& target, const std::string& help);
  void texts(const std::string& name, std::vector<std::string>& target, const std::string& type,
             const std::string& help);
  void positives(const std::string& name, std::vector<double>& target, const std::string& type,
                 const std::string& help);
  void require(const std::string& name);
  void exclude(const std::string& name, const std::string& other);

  // The options behind `Arguments`.
  void force();
  void threads();
  void formats();
  void report();
  void notes();

 private:
  Command add(const std::string& name, const std::string& purpose, const std::string& example,
              const Action& action);
  void add_whole(const std::string& name, int lowest, int highest, const std::string& help,
                 const std::function<void(int)>& store);

  CLI::App& app_;
  Action& chosen_;
  Arguments* arguments_;
  std::string heading_ = "Commands";
};

/// The command that the words ask for, among those that `describe` adds. After help, the version or
/// a usage error, it is one that only returns the exit status.
Action parse_command_line(const std::vector<std::string>& words,
                          const std::function<void(Command&)>& describe);

}  // namespace runrecon::cli
