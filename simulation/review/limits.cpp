// What the simulated rivers cannot show about a change, or show too kindly.

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/details.hpp"
#include "scenarios/measure_list.hpp"
#include "simulation/phrases.hpp"
#include "simulation/review/checks.hpp"
#include "support/text.hpp"

namespace runrecon::inline review {

void note_limits(Review& review, const Study& study) {
  const auto doubt = [&](const std::string& text, double weight = 4) {
    review.say(Remark::doubt, "rivers", text, weight);
  };
  const Outline& outline = study.outline;
  if (differ_in_scale(review)) {
    doubt(
        "The models take the size of the runs from different series. Any gain assumes that the new "
        "model's series are unbiased, which no simulation can show.",
        7);
    if (outline.has_plausible_rivers())
      doubt("The test " + quote(capitalised(review.rivers.back().name.label)) +
                " draws its rivers from the record. They trust the series that " +
                review.data.default_model +
                " trusts, so a real sonar that disagrees with those is simulated as biased.",
            6.4);
  }
  if (std::ranges::any_of(review.rivers, &Condition::is_as_recorded))
    doubt(
        fmt::format(
            "The real sonar and the other data disagree by {:.0f}%. The test of the real sonar "
            "puts all of that on the sonar, so its true error may lie between that and the ideal.",
            100 * review.sonar_error),
        6.5);
  std::vector<std::string> added;
  for (const auto& [name, years] : added_series(review))
    added.push_back(name + " in " + describe_years(years));
  if (!added.empty())
    doubt("The simulated rivers add what the record lacks, with assumed errors: " +
          join(added, "; ") + ".");
  if (review.is_changed({"unmonitored"})) {
    const Model& model = review.models[review.models[kNew].unmonitored.empty() ? kOld : kNew];
    doubt("Nothing here tests the addition of " + unmonitored_names(model) +
              ": a simulated river has no fish outside its main stem.",
          6.2);
  }
  const auto scored =
      static_cast<int>(std::ranges::count(scored_years(outline, outline.scoring), 1));
  if (const int from = outline.years.back() - scored + 1; from > first_recent_year(review.data))
    doubt(fmt::format("First-published runs are scored only from {}. Before then, a model has "
                      "nothing to set the size of the runs unless it has the recent run estimates.",
                      from),
          1);
  if (review.is_changed({"state_space", "enabled"}) && outline.has_plausible_rivers())
    doubt("The plausible rivers are drawn from the state-space model, and so favour it.");
  if (review.is_changed({"fixed"}) || review.is_changed({"bounds"}))
    doubt(
        "A value that is fixed or bounded to suit the real river need not suit the 40 stocks, so "
        "give more weight to the record and the plausible rivers.");
  if (review.is_changed({"external"}))
    doubt(
        "The review cannot see what an external model is meant to allow for. If that is a feature "
        "that these rivers lack, add it to the review's study.");
  if (review.request.replicates == 0 && outline.replicates < kFullReplicates)
    doubt(
        fmt::format("A model is slow, so the simulations have {} replicates and not {}; give "
                    "--replicates for more.",
                    outline.replicates, kFullReplicates));
  for (Note& note : study.notes.typed()) {
    if (note.kind != NoteKind::of_template) review.document.notes.add(std::move(note));
  }
}

}  // namespace runrecon::inline review
