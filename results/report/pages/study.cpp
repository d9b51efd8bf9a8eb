#include <fmt/format.h>

#include "results/report/draw/page.hpp"
#include "results/report/draw/study_charts.hpp"
#include "results/report/pages.hpp"
#include "results/report/words/headline.hpp"
#include "results/report/words/study_tables.hpp"
#include "results/report/words/study_words.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

void add_contrasts(Page& page, const FinishedStudy& study, Axis axis) {
  const Table table = differences_table(study, axis);
  if (table.rows() == 0) return;
  page.heading(fmt::format("Paired differences between {}s", table.name));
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

void add_provenance(Page& page, const FinishedStudy& study) {
  const Outline& outline = study.outline();
  page.heading("Definitions");
  page.notes(split(measure_definitions(outline), '\n'));
  page.heading("Repeat this study");
  page.paragraph(fmt::format("runrecon {} made these results with:", study.program));
  page.code(study.command);
  page.paragraph("To make them again, save the resolved study below as study.toml, and run:");
  page.code("runrecon run study.toml");
  page.folded_code("The resolved study, with every default filled in", outline.resolved);
}

}  // namespace

std::string study_report(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  const Document& summary = study.summary;
  Page page(outline.description.empty() ? "Study " + outline.name : outline.description,
            join(headline(study), "\n"));
  page.paragraph(study_title(study) + " A verdict holds only for the rivers that were simulated.");
  page.notes(outline.notes);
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
  }

  if (summary.has_table("ranking")) {
    page.heading("Which projects matter most");
    page.paragraph(
        "Each project is lost by itself while the others go on, so losing several can cost more "
        "than the sum. Percentages differ in points.");
    page.figure(project_ranking(study));
    page.table(projects_table(study));
  } else {
    page.table(answer_table(study));
  }
  page.heading("Error in the reconstructed runs of " + years_scored(study));
  page.paragraph(
      "Lower is better. A box holds the middle half of the replicates, the black line is the "
      "median, "
      "and the whiskers hold 95%.");
  page.figure(nrmse_boxes(outline, summary.table("overall")));
  for (const auto& table : cell_tables(study)) page.table(table);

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
  page.heading("Truth and estimates in the first replicates");
  page.figure(example_replicates(study.results));

  page.heading("Fits that did not converge");
  const Table& failures = summary.table("failures");
  failures.rows() == 0 ? page.paragraph("Every fit converged.") : page.table(failures);
  add_provenance(page, study);
  return page.html();
}

}  // namespace runrecon
