#include "results/report/words/study_words.hpp"

#include "datasets/selection.hpp"
#include "results/report/words/scorecard_grid.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {

std::string study_title(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  return outline.description.empty() ? "Study " + outline.name : outline.description;
}

std::string shown_name(const Outline& outline, Axis axis, int level) {
  return row_label(name_of(outline, axis, level));
}

std::string context_of(const Outline& outline, const StudyCell& cell, Axis except) {
  std::vector<std::string> parts;
  for (const Name& name : setting_of(outline, cell, except)) parts.push_back(row_label(name));
  return join(parts, " / ");
}

std::string years_scored(const FinishedStudy& study, Measure measure) {
  const int first = info_of(measure).is_of_management() ? study.outline().managed_from : 0;
  const auto scored = scored_years(study.outline(), study.scoring);
  std::vector<int> years;
  for (size_t y = 0; y < scored.size(); ++y) {
    if (scored[y] != 0 && study.outline().years[y] >= first)
      years.push_back(study.outline().years[y]);
  }
  return describe_years(years);
}

}  // namespace runrecon::inline words
