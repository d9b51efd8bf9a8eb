#pragma once

// A study's identity: the content of everything that shapes its results.

#include <string>
#include <vector>

#include "scenarios/study.hpp"

namespace runrecon {

/// A hash of every setting of a bundled model or a model file, presets included.
std::string model_fingerprint(const std::string& name_or_path);

/// A hash of the template's numbers, and of what its columns mean to this study.
std::string data_fingerprint(const Study& study);

/// The files that an external estimator's command names, as inputs under this key.
std::vector<Outline::Input> command_inputs(const std::string& key, const Model::External& external);

/// For each scenario, the first that differs from it in nothing but its management.
std::vector<int> same_rivers(const Outline& outline);

/// What makes two studies' replicates incompatible, one line each; none if they are the same.
/// Files count by their content and never by their path. The number of replicates is not compared.
std::vector<std::string> study_differences(const Outline& there, const Outline& here);

}  // namespace runrecon
