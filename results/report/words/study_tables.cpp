#include "results/report/words/study_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "results/report/words/headline.hpp"
#include "results/report/words/study_words.hpp"
#include "results/report/words/terminal_table.hpp"
#include "simulation/scoring/contrast.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

constexpr size_t kMostLines = 56;  // leaves room for the paths of the files

/// Without its unit: a share is in points.
std::string digits(double value, Style style, const char* sign = "", int more = 0) {
  if (!present(value)) return "-";
  const std::string before = value >= 0 ? sign : "";
  if (std::abs(value) >= 1e10)
    return before + fmt::format("{:.2g}", style == Style::percent ? 100 * value : value);
  if (style == Style::fish) return before + with_thousands(value);
  return before + (style == Style::percent ? fmt::format("{:.{}f}", 100 * value, 1 + more)
                                           : fmt::format("{:.{}f}", value, 3 + more));
}

std::string amount(double value, Style style) {
  return digits(value, style) + (style == Style::percent && present(value) ? "%" : "");
}

std::string gap(double value, Style style) { return digits(value, style, "+", 1); }

std::string gap_and_interval(const Table& table, size_t row, const char* column, Style style) {
  const double value = table.number(column, row);
  const double half_width = table.number("upper95", row) - value;
  return gap(value, style) + (present(half_width) ? " ± " + digits(half_width, style, "", 1) : "");
}

/// "+1.95 to +7.33", or nothing for a scenario of another kind.
std::string river_range(const Table& table, size_t row, Style style) {
  if (!present(table.number("river_q05", row))) return "";
  return digits(table.number("river_q05", row), style, "+") + " to " +
         digits(table.number("river_q95", row), style, "+");
}

Column with_errors(const Table& table, const std::string& name) {
  Column column{name, Style::text};
  const Style style = table.column(name).style;
  for (size_t row = 0; row < table.rows(); ++row) {
    const double value = table.number(name, row);
    column.texts.push_back(present(value)
                               ? amount(value, style) + " (" +
                                     digits(table.number(name + "_mcse", row), style) + ")"
                               : "-");
  }
  return column;
}

/// The names of the axes that have more than one level, or else of the estimator.
std::vector<Column> name_columns(const Outline& outline, const Table& table) {
  std::vector<Column> columns;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    if (outline.count(axis) == 1 && !(axis == kEstimator && columns.empty())) continue;
    Column& column = columns.emplace_back(table.column(kAxisNames[axis]));
    for (auto& name : column.texts) name = shown_name(outline, axis, name);
  }
  return columns;
}

Table differences_in(const FinishedStudy& study, Axis axis, const std::vector<size_t>& rows) {
  const Outline& outline = study.outline();
  const Table& contrasts = study.summary.table("contrasts");
  const char* axis_name = kAxisNames[axis];
  Table table{axis_name,
              "",
              {{"in", Style::text},
               {axis_name, Style::text},
               {"against", Style::text},
               {"measure", Style::text},
               {"baseline", Style::text},
               {"mean", Style::text},
               {"difference", Style::text},
               {"rivers", Style::text},
               {"median", Style::text},
               {"wins", Style::text},
               {"years_lost", Style::general},
               {"verdict", Style::text}}};
  for (const size_t row : rows) {
    const Style style = info_of(find_measure(outline, contrasts.text("measure", row))).style;
    const auto number = [&](const char* column) { return contrasts.number(column, row); };
    table.add_row(
        {context_of(outline, contrasts, row, axis),
         shown_name(outline, axis, contrasts.text(axis_name, row)), contrasts.text("baseline", row),
         contrasts.text("measure", row), amount(number("baseline_mean"), style),
         amount(number("mean"), style), gap_and_interval(contrasts, row, "difference", style),
         river_range(contrasts, row, style), gap(number("median_difference"), style),
         present(number("win_rate")) ? fmt::format("{:.0f}%", 100 * number("win_rate")) : "-",
         number("years_lost"), contrasts.text("verdict", row)});
  }
  if (rows.empty()) return table;
  const auto sole = [&](const char* source, const char* column, std::string otherwise) {
    if (!all_same(contrasts, source, rows)) return otherwise;
    std::string text = table.text(column, 0);
    drop_column(table, column);
    return text;
  };
  const std::string measure = sole("measure", "measure", "Each measure");
  const std::string name = outline.cells() == 2 || outline.cells() > outline.count(axis)
                               ? sole(axis_name, axis_name, fmt::format("each {}", axis_name))
                               : fmt::format("each {}", axis_name);
  table.title = fmt::format(
      "{} in {}, for {} against {}, on the replicates and years that both have. The mean "
      "difference has its 95% interval, and shares differ in points. `wins` is the share of "
      "replicates that are nearer the ideal.",
      measure, years_scored(study, find_measure(outline, contrasts.text("measure", rows[0]))), name,
      sole("baseline", "against", "its baseline"));
  if (join(table.column("rivers").texts, "").empty()) {
    drop_column(table, "rivers");
  } else {
    table.title +=
        " That interval is the simulation's own error; `rivers` is the range on 90% of the "
        "plausible rivers.";
  }
  if (outline.cells() == outline.count(axis)) drop_column(table, "in");
  const auto& lost = table.column("years_lost").numbers;
  if (*std::max_element(lost.begin(), lost.end()) == 0) drop_column(table, "years_lost");
  return table;
}

/// One axis's contrasts on every measure, with each comparison's rows together.
std::vector<size_t> rows_of(const FinishedStudy& study, Axis axis) {
  std::vector<size_t> rows;
  for (const Measure measure : measures_of(study.outline())) {
    const auto more = contrast_rows(study, axis, measure);
    rows.insert(rows.end(), more.begin(), more.end());
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

/// The ranked designs in their order, and then the others.
void put_in_ranked_order(const FinishedStudy& study, std::vector<size_t>& rows) {
  const Table& ranking = study.summary.table("ranking");
  const Table& contrasts = study.summary.table("contrasts");
  const auto cell_of = [](const Table& table, size_t row) {
    return std::array{table.text("scenario", row), table.text("design", row),
                      table.text("estimator", row)};
  };
  std::map<std::array<std::string, kAxes>, size_t> places;
  for (size_t row = 0; row < ranking.rows(); ++row) places[cell_of(ranking, row)] = row;
  const auto place = [&](size_t row) {
    return places.try_emplace(cell_of(contrasts, row), ranking.rows()).first->second;
  };
  std::stable_sort(rows.begin(), rows.end(),
                   [&](size_t a, size_t b) { return place(a) < place(b); });
}

Table management_table(const FinishedStudy& study) {
  const Table& source = study.summary.table("management");
  Table table{"answer",
              fmt::format("Means over {}, with the harvest's standard error in brackets. `short` "
                          "is of subsistence need, and `forecast` is the forecast's error.",
                          years_scored(study, kMeanHarvest))};
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    if (study.outline().count(axis) > 1 || axis == kEstimator)
      table.columns.push_back(source.column(kAxisNames[axis]));
  }
  const auto add = [&](const char* heading, Column column) {
    column.name = heading;
    table.columns.push_back(std::move(column));
  };
  add("harvest", with_errors(source, "mean_harvest"));
  const auto measures = measures_of(study.outline());
  for (const auto& [heading, measure] : {std::pair{"cv", kHarvestCv},
                                         {"below_goal", kBelowGoal},
                                         {"short", kShortOfNeed},
                                         {"depleted", kDepleted},
                                         {"forecast", kForecastError}}) {
    if (std::count(measures.begin(), measures.end(), measure) > 0)
      add(heading, source.column(info_of(measure).name));
  }
  const Column& beaten = source.column("beaten_by");
  if (join(beaten.texts, "").empty()) return table;
  table.title += " Another cell on the same river beats those marked on both harvest and the goal.";
  Column& marks = table.columns.emplace_back(Column{"beaten", Style::text});
  for (const auto& name : beaten.texts) marks.texts.emplace_back(name.empty() ? "" : "yes");
  return table;
}

/// The first reason for each kind of failure, since a table of verdicts would not show a slip.
std::vector<std::string> failure_reasons(const Table& failures) {
  constexpr size_t kMostShown = 2;
  std::vector<std::string> kinds;
  std::vector<std::string> lines;
  for (size_t row = 0; row < failures.rows() && lines.size() < kMostShown; ++row) {
    const std::string& status = failures.text("status", row);
    if (failures.text("scored", row) == "yes" || std::count(kinds.begin(), kinds.end(), status) > 0)
      continue;
    kinds.push_back(status);
    lines.push_back(fmt::format("{}, replicate {:.0f}: {}", status,
                                failures.number("replicate", row),
                                shortened(failures.text("reason", row), 3 * kMostColumns)));
  }
  return lines;
}

}  // namespace

std::vector<Table> cell_tables(const FinishedStudy& study) {
  constexpr size_t kMeasuresInATable = 5;
  const Outline& outline = study.outline();
  const Table& overall = study.summary.table("overall");
  std::vector<Column> measures{with_errors(overall, "nrmse"), with_errors(overall, "nrmse_median")};
  for (const Measure measure : measures_of(outline)) {
    if (measure == kMissedAsMet)
      measures.insert(measures.end(),
                      {with_errors(overall, "met_if_missed"), overall.column("missed_years")});
    if (measure != kNrmse && measure != kMetIfMissed)
      measures.push_back(with_errors(overall, info_of(measure).name));
  }
  std::vector<Table> tables;
  for (size_t i = 0; i < measures.size(); ++i) {
    if (i % kMeasuresInATable == 0)
      tables.push_back(
          {fmt::format("cells_{}", tables.size() + 1), "", name_columns(outline, overall)});
    tables.back().columns.push_back(std::move(measures[i]));
  }
  tables[0].title = fmt::format(
      "Means over replicates in {}, with Monte Carlo standard errors in brackets. NRMSE is the "
      "root mean squared error of the runs over the mean true run.",
      years_scored(study));

  Table& fits = tables.emplace_back(
      Table{"fits",
            "How the fits ended. `years` is how many of the scored years have an estimate; cells "
            "with fewer are comparable only through the paired differences.",
            name_columns(outline, overall)});
  for (const char* name : {"fits", "converged", "collapsed", "failed", "with_intervals", "years",
                           "dominant_replicates"})
    fits.columns.push_back(overall.column(name));
  return tables;
}

Table differences_table(const FinishedStudy& study, Axis axis) {
  constexpr double kMostWorthRunning = 100'000;
  const auto rows = rows_of(study, axis);
  Table table = differences_in(study, axis, rows);
  const Table& contrasts = study.summary.table("contrasts");
  for (size_t i = 0; i < rows.size(); ++i) {
    std::string& verdict = table.columns.back().texts[i];
    const double needed = contrasts.number("replicates_needed", rows[i]);
    if (const std::string& shared = contrasts.text("shared_verdict", rows[i]); shared != verdict) {
      verdict += " (on the rest: " + shared + ")";
    } else if (needed <= kMostWorthRunning) {
      verdict += " (about " + with_thousands(needed) + " replicates would tell)";
    }
  }
  return table;
}

Table projects_table(const FinishedStudy& study) {
  const Table& ranking = study.summary.table("ranking");
  const Style style = info_of(main_measure(study)).style;
  Table table{"ranking",
              ranking.title,
              {{"in", Style::text},
               {"rank", Style::count},
               {"project", Style::text},
               {"with_it", Style::text},
               {"without_it", Style::text},
               {"difference", Style::text},
               {"across_rivers", Style::text},
               {"rivers_first", Style::percent},
               {"years_lost", Style::general},
               {"verdict", Style::text}}};
  for (size_t row = 0; row < ranking.rows(); ++row) {
    table.add_row({context_of(study.outline(), ranking, row, kDesign), ranking.number("rank", row),
                   ranking.text("label", row), amount(ranking.number("baseline_mean", row), style),
                   amount(ranking.number("mean", row), style),
                   gap_and_interval(ranking, row, "added", style), river_range(ranking, row, style),
                   ranking.number("rivers_first", row), ranking.number("years_lost", row),
                   ranking.text("verdict", row)});
  }
  if (table.text("in", 0).empty()) drop_column(table, "in");
  if (study.outline().has_plausible_rivers()) {
    table.title +=
        " `rivers_first` is the share of the plausible rivers on which the project is missed most.";
  } else {
    for (const char* name : {"across_rivers", "rivers_first"}) drop_column(table, name);
  }
  return table;
}

Table answer_table(const FinishedStudy& study) {
  constexpr size_t kMostComparisonsInFull = 2;
  const bool ranked = study.summary.has_table("ranking");
  if (!ranked && info_of(main_measure(study)).is_of_management()) return management_table(study);
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    auto rows = contrast_rows(study, axis, main_measure(study));
    if (rows.empty() || (ranked && axis != kDesign)) continue;
    if (ranked) put_in_ranked_order(study, rows);
    Table table = differences_in(
        study, axis,
        rows.size() <= kMostComparisonsInFull && !ranked ? rows_of(study, axis) : rows);
    table.name = "answer";
    return table;
  }
  Table table = cell_tables(study)[0];
  table.name = "answer";
  return table;
}

std::string summary_text(const FinishedStudy& study, bool full) {
  Document rest;
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    if (full) rest.tables.push_back(differences_table(study, axis));
  }
  if (full) {
    for (const char* name : {"forecasts", "failures"}) {
      if (study.summary.has_table(name)) rest.tables.push_back(study.summary.table(name));
    }
    for (auto& table : cell_tables(study)) rest.tables.push_back(std::move(table));
    rest.notes = study.outline().notes;
  }

  Document answer{
      .lead = {study_title(study) + " " + shortened(study.outline().description, 2 * kMostColumns),
               ""}};
  for (auto& sentence : headline(study)) answer.lead.push_back(std::move(sentence));
  for (auto& line : failure_reasons(study.summary.table("failures")))
    answer.lead.push_back(std::move(line));
  Table& table = answer.tables.emplace_back(answer_table(study));
  if (full) return to_text(rest) + "\n" + to_text(answer);

  // A headline of very many findings still leaves room for the start of its table.
  constexpr std::ptrdiff_t kMostHeadlineLines = 44;
  const auto is_long = [&] {
    return std::ranges::count(to_text(Document{answer.lead}), '\n') > kMostHeadlineLines;
  };
  if (is_long()) {
    while (is_long()) answer.lead.pop_back();
    answer.lead.emplace_back("The report and the full summary have more findings and cautions.");
  }
  const std::string whole = to_text(answer);
  const size_t rows = table.rows();
  const size_t lines = std::count(whole.begin(), whole.end(), '\n');
  const size_t excess = lines > kMostLines ? std::min(lines - kMostLines + 2, rows - 1) : 0;
  fit_to_terminal(table, rows - excess);
  if (excess > 0)
    answer.notes.push_back(
        fmt::format("The report and the full summary have {} more rows.", excess));
  return to_text(answer);
}

}  // namespace runrecon::inline words
