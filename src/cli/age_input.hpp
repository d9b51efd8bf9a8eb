#pragma once

// How the commands that take a table of ages read it.

#include "forecast/brood.hpp"
#include "src/cli/data_input.hpp"

namespace runrecon::cli {

struct AgeArguments : DataArguments {
  std::string rescale;
  std::string years_are;
  std::string stock;
};

AgeOptions age_options(const Source& source, const AgeArguments& arguments);

/// Whether the file holds counts and harvests to fit, and not runs or ages.
bool is_data_set(const Source& source, const AgeArguments& arguments);

Source load_ages_or_data(const std::string& name);

void refuse_data_set(const Source& source, const AgeArguments& arguments);

void refuse_idle_fit_options(const Source& source, const AgeArguments& arguments,
                             const AgeOptions& options);

/// The table as the file has it, checked against the options that go with it.
AgeTable load_ages(const Source& source, const AgeArguments& arguments);

void name_the_fit(AgeTable& table, const Input& input);

void add_age_options(Command& command, AgeArguments& to);

}  // namespace runrecon::cli
