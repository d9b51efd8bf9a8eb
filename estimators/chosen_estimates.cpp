#include "estimators/chosen_estimates.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace runrecon::inline estimators {

bool passes_over(const Model& model, const Series& series) {
  if (!series.is_estimate()) return false;
  return model.use_estimates ? !selects_any(*model.use_estimates, series) : series.on_request;
}

Dataset with_chosen_estimates(Dataset data, const Model& model) {
  std::erase_if(data.series, [&](const Series& series) { return passes_over(model, series); });
  return data;
}

void check_chosen_estimates(const Model& model, const Dataset& data) {
  if (!model.use_estimates) return;
  for (const auto& pattern : *model.use_estimates) {
    std::vector<std::string> names;
    bool found = false;
    for (const auto& series : data.series) {
      if (!series.is_estimate()) continue;
      names.push_back(series.name);
      found = found || selects(pattern, series);
    }
    if (found) continue;
    const std::string place = model.name + ": use_estimates";
    // The reader's note on a column that it could not take gives the real cause.
    for (const Note& note : data.notes.typed()) {
      if (note.kind == NoteKind::unusable_column && note.subject == pattern)
        throw InputError(place, note.whole());
    }
    throw InputError(place,
                     fmt::format("{} matches no estimate in {}. Give the data one (in a design, "
                                 "with add.{}.years), or take it out of this list. {}",
                                 quote(pattern), data.name, pattern,
                                 names.empty() ? "" : valid_choices(pattern, names)));
  }
}

}  // namespace runrecon::inline estimators
