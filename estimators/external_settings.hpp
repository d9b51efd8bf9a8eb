#pragma once

#include <string>
#include <vector>

#include "support/settings_reader.hpp"

namespace runrecon {

/// How to run a user's own estimator.
struct ExternalSettings {
  std::vector<std::string> command;
  double timeout_seconds = 60;
};

/// Reads a model's table `external`.
void read_external(SettingsReader& reader, ExternalSettings& external);

}  // namespace runrecon
