#include <fmt/format.h>

#include "results/report/draw/page.hpp"
#include "results/report/draw/study_charts.hpp"
#include "results/report/pages.hpp"
#include "results/report/words/scorecard_grid.hpp"
#include "results/report/words/study_tables.hpp"
#include "results/report/words/study_words.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void add_contrasts(Page& page, const FinishedStudy& study, Axis axis) {
  const Table table = differences_table(study, axis);
  if (table.rows() == 0) return;
  page.heading(fmt::format("Paired differences between {}s", kAxisNames[axis]));
  page.paragraph(
      fmt::format("Bars are 95% intervals of the mean. {} \"Equivalent\" means surely within {:g}% "
                  "of the baseline's error, or {:g} points of a share. A bar that \"loses years\" "
                  "covers only the years that are left.",
                  axis == kScenario ? "A river is no choice, so it is only higher or lower."
                                    : "\"Better\" means nearer the ideal: no error, no bias, and "
                                      "intervals that hold the truth 95% of the time.",
                  100 * study.scoring.error_margin, 100 * study.scoring.share_margin));
  page.figure(paired_differences(study, axis));
  page.table(table);
}

void add_provenance(Page& page, const FinishedStudy& study, const Notes& notes) {
  const Outline& outline = study.outline();
  page.heading("Definitions");
  std::vector<std::string> definitions;
  for (const Measure measure : measures_of(outline))
    definitions.push_back(fmt::format("{} ({}): {}", info_of(measure).label, info_of(measure).name,
                                      info_of(measure).definition));
  page.notes(definitions);
  page.heading("Repeat this study");
  page.paragraph(fmt::format("runrecon {} made these results with:", study.program));
  page.code(study.command);
  page.paragraph("To make them again, save the resolved study below as study.toml, and run:");
  page.code("runrecon run study.toml");
  page.folded_code("The resolved study, with every default filled in", outline.resolved);
  if (!notes.empty()) page.heading("Notes");
  page.notes(notes);
}

}  // namespace

std::string study_report(const FinishedStudy& study) {
  constexpr size_t kMostRows = 40;
  constexpr size_t kMostWidth = 170;
  const Outline& outline = study.outline();
  const Document& summary = study.summary;
  const StudyAnswer answer = answer_study(study);
  Page page(study_title(study), join(opening(answer.text), "\n"));
  for (const Scorecard& card : answer.cards) page.grid(scorecard_grid(card, kMostRows, kMostWidth));
  if (answer.cards.empty()) page.grid(cells_grid(answer.judged));
  page.paragraph(answer.fits + " A verdict holds only for the rivers that were simulated.");
  page.subheading("What is being scored");
  page.paragraph(
      "Each replicate is one simulated river. The models see only its counts and harvests, and are "
      "scored on how near they come to its true runs.");
  page.figure({example_river(study.results)});

  if (const auto charts = river_spreads(study); !charts.empty()) {
    page.heading("How sure the advice is");
    page.paragraph(
        "A line spans 90% of the rivers that the record allows, and no number of replicates would "
        "shorten it. "
        "A box is the 95% interval of the mean over those rivers, which is the simulation's own "
        "error.");
    page.figure(charts);
  }
  if (outline.managed_from > 0) {
    page.heading("Harvest against the goal");
    page.paragraph(
        "Up and to the left is better. A cross marks a cell that another on the same river beats "
        "on both, by their means; among the dots, the choice is a trade-off.");
    page.figure(harvest_against_goal(study));
    page.table(management_table(study));
  }

  if (summary.has_table("ranking")) {
    page.heading("Which projects matter most");
    page.paragraph(
        "Each project is lost by itself while the others go on, so losing several can cost more "
        "than the sum. Percentages differ in points.");
    page.figure(project_ranking(study));
    page.table(projects_table(study));
  }
  page.heading("Error in the reconstructed runs of " + years_scored(study));
  page.paragraph(
      "Lower is better. A box holds the middle half of the replicates, the black line is the "
      "median, "
      "and the whiskers hold 95%.");
  page.figure(nrmse_boxes(outline, summary.table("overall")));
  if (!answer.cards.empty() && outline.cells() <= 200) page.grid(cells_grid(answer.judged));

  page.heading("Error by year");
  page.paragraph(
      "The median absolute relative error of each year's run. The bars under the axis count the "
      "projects that ran in that year.");
  page.figure(error_by_year(outline, summary.table("by_year")));
  for (const Axis axis : {kEstimator, kDesign, kScenario}) add_contrasts(page, study, axis);

  page.heading("Coverage by year");
  page.paragraph(
      "How often the 95% interval holds the true run. Below the dotted line, intervals are too "
      "narrow.");
  page.figure(coverage_by_year(outline, summary.table("by_year")));
  if (const auto charts = sweeps(study); !charts.empty()) {
    page.heading("Sweeps");
    page.paragraph("Means with 95% intervals, over the years that have an estimate.");
    page.figure(charts);
  }
  if (summary.has_table("forecasts")) {
    page.heading("Forecasts");
    page.table(summary.table("forecasts"));
  }
  page.heading("How the fits ended");
  page.table(fits_table(study));
  const Table& failures = summary.table("failures");
  failures.rows() == 0 ? page.paragraph("Every fit converged.") : page.table(failures);
  add_provenance(page, study, answer.text.notes);
  return page.html();
}

}  // namespace runrecon
