#include "src/cli/study_input.hpp"

#include <fmt/format.h>

#include "estimators/editions.hpp"
#include "src/cli/output.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::cli {

void add_study_options(Command& command, StudyArguments& to) {
  command.subject("STUDY", "A bundled study or a TOML file");
  command.whole("--replicates", to.replicates, 1, kMaxReplicates, "The number of replicates");
  command.whole("--seed", to.seed, 0, std::numeric_limits<int>::max(),
                "The seed of all random numbers");
  command.texts("--set", to.changes, "KEY=VALUE", "Override a setting of the study file");
}

void tell_notes(const Study& study) {
  for (const auto& note : study.notes) tell("Note: " + note);
}

namespace {

/// A bundled study or model that has changed keeps its earlier edition, for the saved work and the
/// --set changes that were made for it.
Study load_any_edition(const std::string& name, const std::vector<std::string>& changes,
                       const std::function<void(const Study&)>& check) {
  const bool has_edition = find_bundled("edition", name) != nullptr;
  bool was_read = false;
  const auto load = [&](const char* kind) {
    Study study = parse_study(load_source(kind, name), changes);
    was_read = true;
    if (check) check(study);
    return study;
  };
  try {
    return load("study");
  } catch (const InputError& error) {
    if (!has_edition && !was_read) throw;
    try {
      const EarlierModels earlier_models;
      Study earlier = load(has_edition ? "edition" : "study");
      earlier.notes.add(
          {has_edition
               ? fmt::format("This is the earlier edition of {}.", name)
               : "This study keeps the earlier edition of a model, as its saved work has it.",
           fmt::format("`runrecon show {}` prints it. Today's does not fit: {}",
                       has_edition ? name + " --kind edition" : "nushagak-2020-all-values",
                       split(error.what(), '\n')[0])});
      earlier.outline.notes = earlier.notes;
      return earlier;
    } catch (const InputError&) {
      throw error;  // NOLINT(misc-throw-by-value-catch-by-reference): the first, not the second
    }
  }
}

}  // namespace

Study study_from(const StudyArguments& arguments, const std::function<void(const Study&)>& check) {
  auto changes = arguments.changes;
  if (arguments.replicates) changes.push_back(fmt::format("replicates={}", *arguments.replicates));
  if (arguments.seed) changes.push_back(fmt::format("seed={}", *arguments.seed));
  return load_any_edition(arguments.subject, changes, check);
}

}  // namespace runrecon::cli
