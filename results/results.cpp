#include "results/results.hpp"

#include "support/text.hpp"

namespace runrecon {

std::string truth_path(const Outline& outline, int scenario) {
  return "/truth/" + path_component(outline.levels[kScenario][scenario].name);
}

std::string fit_path(const Outline& outline, int cell) {
  std::string path = "/fits";
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    path += "/" + path_component(outline.name_of(cell, axis));
  }
  return path;
}

std::vector<ArrayPlace> array_layout(const Outline& outline) {
  std::vector<ArrayPlace> places;
  const auto add = [&](const std::string& group, const auto& fields) {
    for (const auto& field : fields)
      places.push_back({group + "/" + field.name, field.by_year, field.is_integer});
  };
  for (int s = 0; s < outline.count(kScenario); ++s)
    add(truth_path(outline, s), truth_fields(outline));
  for (int c = 0; c < outline.cells(); ++c) add(fit_path(outline, c), fit_fields(outline));
  return places;
}

}  // namespace runrecon
