#include "estimators/editions.hpp"

#include "support/files.hpp"

namespace runrecon::inline estimators {
namespace {

constexpr const char* kCorrected = "nushagak-2020";
constexpr const char* kEarlier = "nushagak-2020-all-values";

int& earlier_scopes() {
  thread_local int count = 0;
  return count;
}

}  // namespace

EarlierModels::EarlierModels() { ++earlier_scopes(); }
EarlierModels::~EarlierModels() { --earlier_scopes(); }

Source model_source(const std::string& name_or_path, const std::string& folder) {
  Source source = load_source("model", name_or_path, folder);
  if (earlier_scopes() > 0 && source.bundled && source.name == kCorrected)
    source.text = load_source("model", kEarlier).text;
  return source;
}

const Model& published_nushagak() {
  static const Model model = parse_model(load_source("model", kCorrected));
  return model;
}

}  // namespace runrecon::inline estimators
