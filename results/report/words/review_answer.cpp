#include "results/report/words/review_answer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "results/report/words/scorecard_grid.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {

Grid steps_grid(const Review& review) {
  Grid grid{"steps", {"What changes", "Mean move", "Largest move"}};
  for (const Name& river : review.step_rivers)
    grid.headings.push_back("Error in points (" + river.label + ")");
  for (const Step& step : review.steps) {
    const bool moves = std::abs(step.largest_change) >= kLeastChange;
    auto& row = grid.rows.emplace_back(std::vector<Grid::Entry>{
        {step.words},
        {present(step.mean_change) ? gap_text(step.mean_change, kBias, true, 1) + "%" : "no fit"},
        {moves ? fmt::format("{}% in {}", gap_text(step.largest_change, kBias, true, 1), step.year)
               : "-"}});
    for (const Finding& error : step.errors) {
      const bool is_untested = error.change.value == 0 && !review.changes.empty();
      row.push_back(is_untested ? Grid::Entry{"not tested"} : change_entry(error));
    }
  }
  return grid;
}

std::string review_text(const Review& review, size_t most_lines) {
  Document start{{join(review.document.lead, " ")}};
  for (Note& note : review.document.notes.of_weight(Weight::warning))
    start.notes.add(std::move(note));
  const std::string text =
      wrapped(review.title()) + "\n" + to_text(start) + "\n" + grid_text(steps_grid(review));
  const auto doubt = std::ranges::find_if(review.remarks, [](const Remark& one) {
    return one.kind == Remark::doubt && one.weight < kFault;
  });
  const std::string caution =
      doubt == review.remarks.end() ? "" : wrapped("Caution: " + doubt->text);
  if (review.card.cases.empty()) return text + caution;
  const auto used = static_cast<size_t>(std::ranges::count(text + caution, '\n')) + 1;
  return text + "\n" + scorecards_text({review.card}, most_lines - std::min(used, most_lines - 1)) +
         caution;
}

}  // namespace runrecon::inline words
