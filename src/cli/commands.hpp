#pragma once

// Each of these is defined beside the commands that it adds.

#include "src/cli/command.hpp"

namespace runrecon::cli {

void add_run_commands(Command& program);
void add_simulate_commands(Command& program);
void add_result_commands(Command& program);
void add_plan_command(Command& program);
void add_review_command(Command& program);
void add_fit_commands(Command& program);
void add_annual_command(Command& program);
void add_forecast_commands(Command& program);
void add_goal_command(Command& program);
void add_catalogue_commands(Command& program);

/// In the order of the help.
inline void add_commands(Command& program) {
  program.heading("Work with a real river");
  add_fit_commands(program);
  add_annual_command(program);
  add_forecast_commands(program);
  add_goal_command(program);
  program.heading("Make a decision");
  add_review_command(program);
  add_plan_command(program);
  program.heading("Test models and programmes on simulated rivers");
  add_run_commands(program);
  add_result_commands(program);
  add_simulate_commands(program);
  program.heading("See what is bundled");
  add_catalogue_commands(program);
}

}  // namespace runrecon::cli
