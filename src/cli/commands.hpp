#pragma once

#include "src/cli/arguments.hpp"

namespace runrecon::cli {

int run_command(const Arguments& arguments);
int summary_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int merge_command(const Arguments& arguments);
int simulate_command(const Arguments& arguments);
int realism_command(const Arguments& arguments);

int fit_command(const Arguments& arguments);
int diagnose_command(const Arguments& arguments);
int brood_command(const Arguments& arguments);
int forecast_command(const Arguments& arguments);

int list_command(const Arguments& arguments);
int show_command(const Arguments& arguments);

}  // namespace runrecon::cli
