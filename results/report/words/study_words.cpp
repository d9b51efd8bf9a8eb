#include "results/report/words/study_words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {

std::string study_title(const FinishedStudy& study) {
  const int replicates = study.results.replicates();
  return fmt::format("Study {}{}: {} replicate{}, seed {}.", study.outline().name,
                     study.share.empty() ? "" : ", only " + study.share, with_thousands(replicates),
                     replicates == 1 ? "" : "s", study.outline().seed);
}

std::string shown_name(const Outline& outline, Axis axis, const std::string& name) {
  const auto& levels = outline.levels[axis];
  const auto level = std::find_if(levels.begin(), levels.end(),
                                  [&](const Level& one) { return one.name == name; });
  if (level == levels.end() || level->dropped_label.empty()) return name;
  const auto same_loss = [&](const Level& other) {
    return other.dropped_label == level->dropped_label;
  };
  // A name that the user chose says more than a label, unless a sweep made it from a code.
  return level->sweep.empty() || std::count_if(levels.begin(), levels.end(), same_loss) > 1
             ? name
             : "without " + level->dropped_label;
}

std::string context_of(const Outline& outline, const Table& table, size_t row, Axis except) {
  std::vector<std::string> parts;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    if (axis != except && outline.count(axis) > 1)
      parts.push_back(shown_name(outline, axis, table.text(kAxisNames[axis], row)));
  }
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

std::vector<size_t> contrast_rows(const FinishedStudy& study, Axis axis, Measure measure) {
  const Table& contrasts = study.summary.table("contrasts");
  const auto& axes = contrasts.column("compared").texts;
  const auto& measures = contrasts.column("measure").texts;
  std::vector<size_t> rows;
  for (size_t row = 0; row < axes.size(); ++row) {
    if (axes[row] == kAxisNames[axis] && measures[row] == info_of(measure).name)
      rows.push_back(row);
  }
  return rows;
}

bool all_same(const Table& table, std::string_view column, const std::vector<size_t>& rows) {
  const auto& texts = table.column(column).texts;
  return std::all_of(rows.begin(), rows.end(),
                     [&](size_t row) { return texts[row] == texts[rows[0]]; });
}

}  // namespace runrecon::inline words
