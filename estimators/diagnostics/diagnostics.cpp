#include "estimators/diagnostics/diagnostics.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "estimators/cautions.hpp"
#include "estimators/details.hpp"

namespace runrecon {

Fit reference_fit(const Dataset& data, const Model& model) {
  Fit result = fit(data, model);
  if (!is_scored(result.status)) {
    throw std::runtime_error(fmt::format("the fit of {} to {} failed ({}): {}", model.name,
                                         data.name, status_name(result.status), result.reason));
  }
  return result;
}

Document diagnostic_document(const std::string& what, const Dataset& data, const Model& model) {
  const std::string part =
      model.unmonitored.empty()
          ? ""
          : ", in which every run is the main stem's, without " + unmonitored_names(model);
  return {.lead = {fmt::format("{} for {} on {}{}.", what, model.name, data.name, part)},
          .facts = {{"data", data.name}, {"model", model.name}},
          .notes = data_notes(data)};
}

}  // namespace runrecon
