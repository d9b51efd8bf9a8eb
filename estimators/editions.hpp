#pragma once

// A bundled model that was corrected keeps its earlier edition, for the studies saved with it.

#include "estimators/model.hpp"

namespace runrecon::inline estimators {

/// While one of these lives, a corrected model's name stands for its earlier edition on this
/// thread, wherever a study or a model file names it.
class EarlierModels {
 public:
  EarlierModels();
  ~EarlierModels();
  EarlierModels(const EarlierModels&) = delete;
  EarlierModels& operator=(const EarlierModels&) = delete;
};

/// The text of a bundled model or a model file.
Source model_source(const std::string& name_or_path, const std::string& folder = "");

/// The bundled model that gives the Nushagak's published runs.
const Model& published_nushagak();

}  // namespace runrecon::inline estimators
