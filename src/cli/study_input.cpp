#include "src/cli/study_input.hpp"

#include <fmt/format.h>

#include "src/cli/output.hpp"

namespace runrecon::cli {

void add_study_options(Command& command, StudyArguments& to) {
  command.subject("STUDY", "A bundled study or a TOML file");
  command.whole("--replicates", to.replicates, 1, kMaxReplicates, "The number of replicates");
  command.whole("--seed", to.seed, 0, std::numeric_limits<int>::max(),
                "The seed of all random numbers");
  command.texts("--set", to.changes, "KEY=VALUE", "Change a study key");
}

void tell_notes(const Study& study) {
  for (const auto& note : study.notes) tell("Note: " + note);
}

Study study_from(const StudyArguments& arguments) {
  auto changes = arguments.changes;
  if (arguments.replicates) changes.push_back(fmt::format("replicates={}", *arguments.replicates));
  if (arguments.seed) changes.push_back(fmt::format("seed={}", *arguments.seed));
  Study study = load_study(arguments.subject, changes);
  tell_notes(study);
  return study;
}

}  // namespace runrecon::cli
