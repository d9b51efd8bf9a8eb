#pragma once

#include <optional>
#include <string>
#include <vector>

#include "estimators/diagnostics/diagnostics.hpp"
#include "forecast/forecast.hpp"

namespace runrecon::cli {

/// Everything on the command line. Each command reads the part that it has flags for.
struct Arguments {
  std::vector<std::string> words;  ///< as typed
  std::string subject;             ///< the study, data set, result file or bundled name
  std::vector<std::string> shards;

  std::string out;
  std::string report;
  std::string format = "table";
  std::string table;
  bool force = false;
  int threads = 0;

  std::optional<int> replicates;
  std::optional<int> seed;
  std::vector<std::string> changes;
  bool resume = false;
  bool check_only = false;
  std::string shard;
  double checkpoint_seconds = 5;
  int replicate = 1;

  std::string model;
  std::vector<std::string> drops;
  std::string river;
  std::optional<int> first_year;
  std::string kind;  ///< of diagnostic, or of bundled file
  std::string rescale;

  StartsOptions starts;
  ProfileOptions profile;
  int peels = 5;
  LeaveOutOptions leave_out;
  ForecastOptions forecast;
};

/// A command returns the program's exit status.
using Command = int (*)(const Arguments&);

/// The command to run, or null after help, the version or a usage error, which sets `status`.
Command parse_arguments(int argc, char** argv, Arguments& arguments, int& status);

}  // namespace runrecon::cli
