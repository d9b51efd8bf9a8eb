#pragma once

#include "estimators/fit.hpp"
#include "src/cli/command.hpp"
#include "support/error.hpp"
#include "support/table.hpp"

namespace runrecon::cli {

/// The arguments of a command that fits a data set.
struct DataArguments : Arguments {
  std::string model;
  std::vector<std::string> drops;
  std::string river;
  std::optional<int> first_year;
};

void add_data_options(Command& command, DataArguments& to);

struct Input {
  Dataset data;
  Model model;
};

/// The data less what is dropped, and the model, checked against each other.
Input load_input(const Source& source, const DataArguments& arguments);
Input load_input(const std::string& name, const DataArguments& arguments);

/// As much of the table `runs` as suits a screen.
Table last_years(const Table& runs, const Dataset& data);

}  // namespace runrecon::cli
