#include "results/report/words/study_tables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "results/report/words/scorecard_grid.hpp"
#include "results/report/words/study_words.hpp"
#include "simulation/phrases.hpp"
#include "simulation/summary.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

std::vector<Column> text_columns(std::initializer_list<const char*> names) {
  std::vector<Column> columns;
  for (const char* name : names) columns.push_back({name, Style::text});
  return columns;
}

void drop_empty_columns(Table& table) {
  std::erase_if(table.columns, [](const Column& one) {
    return one.style == Style::text && one.size() > 0 && join(one.texts, "").empty();
  });
}

std::string with_margin(const Table& table, size_t row, const char* column, Measure measure) {
  const double value = table.number(column, row);
  return margin_text(value, table.number("upper95", row) - value, measure);
}

std::string river_range(const Table& table, size_t row, Measure measure) {
  if (!present(table.number("river_q05", row))) return "";
  return gap_text(table.number("river_q05", row), measure, true) + " to " +
         gap_text(table.number("river_q95", row), measure, true);
}

std::string share_text(double share) {
  return present(share) ? fmt::format("{:.0f}%", 100 * share) : "";
}

std::string lost_text(double years) {
  return years > 0 ? format_number(years, Style::general) : "";
}

std::string mean_text(const CellTotals& cell, Measure measure) {
  const auto [mean, se] = cell.mean.at(measure);
  if (!present(mean) || cell.missed_years < info_of(measure).least_cases) return "-";
  return value_text(mean, measure) + " (" + gap_text(se, measure) + ")";
}

Grid one_cell_grid(const JudgedStudy& study, int cell) {
  Grid grid{"cells",
            {context_of(study.outline, study.outline.cell(cell)), "Mean (standard error)"}};
  for (const Measure measure : measures_of(study.outline))
    grid.rows.push_back({{info_of(measure).label}, {mean_text(study.cells[cell], measure)}});
  return grid;
}

}  // namespace

Grid cells_grid(const JudgedStudy& study) {
  const Outline& outline = study.outline;
  if (outline.cells() == 1) return one_cell_grid(study, 0);
  Grid grid{"cells", {"Case"}};
  for (const Measure measure : measures_of(outline))
    grid.headings.emplace_back(info_of(measure).label);
  for (int c = 0; c < outline.cells(); ++c) {
    auto& row =
        grid.rows.emplace_back(std::vector<Grid::Entry>{{context_of(outline, outline.cell(c))}});
    for (const Measure measure : measures_of(outline))
      row.push_back({mean_text(study.cells[c], measure)});
  }
  grid.footnotes = {"Means over replicates, with Monte Carlo standard errors in brackets."};
  return grid;
}

Table fits_table(const FinishedStudy& study) {
  const Table& overall = study.summary.table("overall");
  Table fits{"fits",
             "How the fits ended. `years` is how many of the scored years have an estimate.",
             text_columns({"case"})};
  for (size_t row = 0; row < overall.rows(); ++row)
    fits.add_row({context_of(study.outline(), cell_of(study.outline(), overall, row))});
  drop_empty_columns(fits);
  for (const char* name : {"fits", "converged", "collapsed", "failed", "with_intervals", "years",
                           "dominant_replicates"})
    fits.columns.push_back(overall.column(name));
  return fits;
}

Table differences_table(const FinishedStudy& study, Axis axis) {
  constexpr double kMostWorthRunning = 100'000;
  const Outline& outline = study.outline();
  const Table& contrasts = study.summary.table("contrasts");
  Table table{
      kAxisNames[axis],
      fmt::format("Each {} against its baseline, on the replicates and years that both have. The "
                  "mean difference has "
                  "its 95% margin, and shares differ in points. `wins` is the share of replicates "
                  "that are nearer the ideal.",
                  kAxisNames[axis]),
      text_columns({"in", kAxisNames[axis], "against", "measure", "baseline", "mean", "difference",
                    "on_90%_of_rivers", "median", "wins", "years_lost", "verdict"})};
  for (size_t row = 0; row < contrasts.rows(); ++row) {
    if (contrasts.text("compared", row) != kAxisNames[axis]) continue;
    const auto number = [&](const char* column) { return contrasts.number(column, row); };
    const StudyCell cell = cell_of(outline, contrasts, row);
    const Measure measure = measure_named(contrasts.text("measure", row));
    std::string verdict = contrasts.text("verdict", row);
    if (const std::string& shared = contrasts.text("shared_verdict", row); shared != verdict) {
      verdict += " (on the rest: " + shared + ")";
    } else if (number("replicates_needed") <= kMostWorthRunning) {
      verdict +=
          " (about " + with_thousands(number("replicates_needed")) + " replicates would tell)";
    }
    table.add_row(
        {context_of(outline, cell, axis), shown_name(outline, axis, cell[axis]),
         shown_name(outline, axis, outline.levels[axis][cell[axis]].compare_with),
         info_of(measure).label, value_text(number("baseline_mean"), measure),
         value_text(number("mean"), measure), with_margin(contrasts, row, "difference", measure),
         river_range(contrasts, row, measure), gap_text(number("median_difference"), measure, true),
         share_text(number("win_rate")), lost_text(number("years_lost")), verdict});
  }
  drop_empty_columns(table);
  return table;
}

Table projects_table(const FinishedStudy& study) {
  const Table& ranking = study.summary.table("ranking");
  const Measure measure = main_measure(study);
  Table table{
      "ranking", "",
      text_columns({"in", "rank", "project", "with_it", "without_it", "difference",
                    "on_90%_of_rivers", "rivers_where_missed_most", "years_lost", "verdict"})};
  for (size_t row = 0; row < ranking.rows(); ++row) {
    const auto number = [&](const char* column) { return ranking.number(column, row); };
    table.add_row({context_of(study.outline(), cell_of(study.outline(), ranking, row), kDesign),
                   with_thousands(number("rank")), ranking.text("label", row),
                   value_text(number("baseline_mean"), measure),
                   value_text(number("mean"), measure), with_margin(ranking, row, "added", measure),
                   river_range(ranking, row, measure), share_text(number("rivers_first")),
                   lost_text(number("years_lost")), ranking.text("verdict", row)});
  }
  drop_empty_columns(table);
  return table;
}

Table management_table(const FinishedStudy& study) {
  const Outline& outline = study.outline();
  const Table& source = study.summary.table("management");
  Table table{"management",
              "Means over " + years_scored(study, kMeanHarvest) +
                  ", beside a manager who knows the true run.",
              text_columns({"case"})};
  for (size_t row = 0; row < source.rows(); ++row) {
    const StudyCell cell = cell_of(outline, source, row);
    table.add_row({source.text("estimator", row) == kYardstick
                       ? shown_name(outline, kScenario, cell[kScenario]) + " " + kYardstick
                       : context_of(outline, cell)});
  }
  for (const Measure measure : measures_of(outline)) {
    if (!info_of(measure).is_of_management()) continue;
    table.columns.push_back(source.column(info_of(measure).name));
    table.columns.back().name = info_of(measure).label;
  }
  return table;
}

std::string opening_table(const StudyAnswer& answer, size_t most_lines) {
  return answer.cards.empty() ? grid_text(one_cell_grid(answer.judged, 0))
                              : scorecards_text(answer.cards, most_lines);
}

std::string summary_text(const FinishedStudy& study, const StudyAnswer& answer, size_t most_lines,
                         bool full) {
  std::string text;
  if (full) {
    Document rest{.tables = {fits_table(study)}};
    for (const Axis axis : {kEstimator, kDesign, kScenario})
      rest.tables.push_back(differences_table(study, axis));
    if (study.outline().managed_from > 0) rest.tables.push_back(management_table(study));
    for (const char* name : {"forecasts", "failures"}) {
      if (study.summary.has_table(name)) rest.tables.push_back(study.summary.table(name));
    }
    for (int c = 0; c < study.outline().cells(); ++c)
      text += grid_text(one_cell_grid(answer.judged, c)) + "\n";
    text += to_text(rest) + "\n";
  }
  Document start{answer.text.lead};
  for (Note& note : answer.text.notes.of_weight(Weight::warning)) start.notes.add(std::move(note));
  start.lead = {join(start.lead, " ")};
  const std::string before =
      wrapped(shortened(study_title(study), 2 * kTerminalWidth)) + "\n" + to_text(start) + "\n";
  const std::string after = wrapped(answer.fits);
  const auto used = static_cast<size_t>(std::ranges::count(before + after, '\n'));
  return text + before +
         opening_table(answer, full ? 500 : most_lines - std::min(used, most_lines / 2)) + after;
}

}  // namespace runrecon::inline words
