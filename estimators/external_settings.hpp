#pragma once

#include <memory>
#include <string>
#include <vector>

#include "support/settings_reader.hpp"

namespace runrecon {

class WorkerPool;

/// How to run a user's own estimator.
struct ExternalSettings {
  std::vector<std::string> command;
  double timeout_seconds = 60;
  /// One process answers many data sets.
  bool persistent = false;
  /// Where such processes wait between fits. They end with the last copy of these settings.
  std::shared_ptr<WorkerPool> workers = nullptr;
};

/// Reads a model's table `external`.
void read_external(SettingsReader& reader, ExternalSettings& external);

}  // namespace runrecon
