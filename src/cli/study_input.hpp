#pragma once

#include "scenarios/study.hpp"
#include "src/cli/command.hpp"

namespace runrecon::cli {

/// The arguments of a command that reads a study.
struct StudyArguments : Arguments {
  std::optional<int> replicates;
  std::optional<int> seed;
  std::vector<std::string> changes;
};

void add_study_options(Command& command, StudyArguments& to);

/// Reads the study with the changes asked for.
/// `check` throws InputError if an edition of a bundled study does not suit the command.
Study study_from(const StudyArguments& arguments,
                 const std::function<void(const Study&)>& check = {});
void tell_notes(const Study& study);

}  // namespace runrecon::cli
