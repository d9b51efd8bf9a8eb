#include "results/report/headline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "simulation/measures.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

const MeasureInfo& measure_named(const std::string& name) {
  for (const auto& measure : kMeasureInfo) {
    if (name == measure.name) return measure;
  }
  throw std::out_of_range("unknown measure " + name);
}

std::string with_error(const Table& table, const std::string& column, size_t row) {
  const double value = table.number(column, row);
  const double error = table.number(column + "_mcse", row);
  if (!present(value)) return "-";
  const bool share = table.column(column).style == Style::percent;
  const auto shown = [&](double number) {
    return !present(number) ? "-"
           : share          ? fmt::format("{:.1f}", 100 * number)
                            : fmt::format("{:.3f}", number);
  };
  return fmt::format("{}{} ({})", shown(value), share ? "%" : "", shown(error));
}

std::string signed_difference(double value, Style style) {
  if (!present(value)) return "-";
  return style == Style::percent ? fmt::format("{:+.2f}", 100 * value)
                                 : fmt::format("{:+.4f}", value);
}

std::string interval(const Table& table, size_t row, Style style) {
  if (!present(table.number("lower95", row))) return "-";
  return signed_difference(table.number("lower95", row), style) + " to " +
         signed_difference(table.number("upper95", row), style);
}

std::vector<size_t> nrmse_rows(const Table& contrasts, Axis axis) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < contrasts.rows(); ++row) {
    if (contrasts.text("compared", row) == kAxisNames[axis] &&
        contrasts.text("measure", row) == "nrmse") {
      rows.push_back(row);
    }
  }
  return rows;
}

/// "better in 3 of 4 comparisons, worse in 1"
std::string count_verdicts(const Table& contrasts, const std::vector<size_t>& rows) {
  std::vector<std::string> parts;
  for (const std::string verdict : {"better", "worse", "not distinguishable", "too few pairs"}) {
    const auto count = std::count_if(rows.begin(), rows.end(), [&](size_t row) {
      return contrasts.text("verdict", row) == verdict;
    });
    if (count == 0) continue;
    std::string word = verdict == "too few pairs" ? "not comparable" : verdict;
    if (rows.size() == 1) return word;
    parts.push_back(
        fmt::format("{} in {}{}", word, count,
                    parts.empty() ? fmt::format(" of {} comparisons", rows.size()) : ""));
  }
  return join(parts);
}

std::string comparison_sentence(const Outline& outline, const Table& contrasts, Axis axis) {
  const auto rows = nrmse_rows(contrasts, axis);
  const auto& names = contrasts.column(kAxisNames[axis]).texts;
  const auto& baselines = contrasts.column("baseline").texts;
  const auto all_same = [&](const std::vector<std::string>& texts) {
    return std::all_of(rows.begin(), rows.end(),
                       [&](size_t row) { return texts[row] == texts[rows[0]]; });
  };
  std::string sentence = fmt::format(
      "On NRMSE, against {}, {} {}.", all_same(baselines) ? baselines[rows[0]] : "their baselines",
      all_same(names) ? names[rows[0]] + " is" : fmt::format("the other {}s are", kAxisNames[axis]),
      count_verdicts(contrasts, rows));
  const auto size = [&](size_t row) {
    return or_zero(std::abs(contrasts.number("difference", row)));
  };
  const size_t top = *std::max_element(rows.begin(), rows.end(),
                                       [&](size_t a, size_t b) { return size(a) < size(b); });
  if (size(top) == 0) return sentence;
  const std::string context = context_of(outline, contrasts, top, axis);
  return fmt::format("{} {} {:.3f} against {:.3f}{}{}.", sentence,
                     rows.size() == 1 ? "The means are" : "The widest gap in means is",
                     contrasts.number("mean", top), contrasts.number("baseline_mean", top),
                     all_same(names) ? "" : ", for " + names[top],
                     context.empty() ? "" : " (" + context + ")");
}

/// The levels whose NRMSE is their baseline's in every replicate, which mostly means a slip.
std::vector<std::string> without_effect(const Outline& outline, const Table& contrasts) {
  std::vector<std::string> names;
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    std::map<std::string, bool> same;
    for (const size_t row : nrmse_rows(contrasts, axis)) {
      same.try_emplace(contrasts.text(kAxisNames[axis], row), true).first->second &=
          contrasts.number("difference", row) == 0 && contrasts.number("mcse", row) == 0;
    }
    for (const auto& level : outline.levels[axis]) {
      if (same[level.name]) names.push_back(level.name);
    }
  }
  return names;
}

double total(const Table& table, const char* column) {
  const auto& numbers = table.column(column).numbers;
  return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

}  // namespace

std::string context_of(const Outline& outline, const Table& table, size_t row, Axis except) {
  std::vector<std::string> parts;
  for (const Axis axis : {kScenario, kDesign, kEstimator}) {
    if (axis != except && outline.count(axis) > 1)
      parts.push_back(table.text(kAxisNames[axis], row));
  }
  return join(parts, " / ");
}

std::string study_title(const FinishedStudy& study) {
  const int replicates = study.results.replicates();
  return fmt::format("Study {}{}: {} replicate{}, seed {}.", study.outline().name,
                     study.share.empty() ? "" : ", only " + study.share, with_thousands(replicates),
                     replicates == 1 ? "" : "s", study.outline().seed);
}

std::vector<std::string> headline(const Outline& outline, const Document& summary) {
  const Table& overall = summary.table("overall");
  const Table& contrasts = summary.table("contrasts");
  std::vector<std::string> sentences;
  if (summary.has_table("ranking")) {
    const Table& ranking = summary.table("ranking");
    const std::string context = context_of(outline, ranking, 0, kDesign);
    sentences.push_back(
        fmt::format("Of the projects dropped one at a time, {} is missed most{}: its loss changes "
                    "NRMSE by {} (95% interval {}).",
                    ranking.text("project", 0), context.empty() ? "" : " (" + context + ")",
                    signed_difference(ranking.number("added_nrmse", 0), Style::decimal),
                    interval(ranking, 0, Style::decimal)));
  }
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    if (nrmse_rows(contrasts, axis).empty() || (axis != kEstimator && !sentences.empty())) continue;
    sentences.push_back(comparison_sentence(outline, contrasts, axis));
    break;
  }
  if (sentences.empty() && total(overall, "used") > 0) {
    sentences.push_back(
        fmt::format("The mean NRMSE of {} is {}, with its standard error in brackets.",
                    overall.text("estimator", 0), with_error(overall, "nrmse", 0)));
  }
  if (const auto names = without_effect(outline, contrasts); !names.empty()) {
    sentences.push_back(fmt::format(
        "Nothing that sets {}{} apart from the baseline had any effect on NRMSE.", names[0],
        names.size() == 1 ? "" : fmt::format(" and {} more", names.size() - 1)));
  }
  const double fits = total(overall, "fits");
  const double others = fits - total(overall, "converged");
  const double failed = total(overall, "failed");
  sentences.push_back(
      others == 0
          ? fmt::format("All {} fits converged.", with_thousands(fits))
          : fmt::format("{} of {} fits did not converge: {} scored all the same, and {} left out.",
                        with_thousands(others), with_thousands(fits),
                        with_thousands(others - failed), with_thousands(failed)));
  return sentences;
}

Table overall_for_people(const Outline& outline, const Document& summary) {
  const Table& overall = summary.table("overall");
  Table table{
      "overall",
      "Means over replicates, with Monte Carlo standard errors in brackets. NRMSE is the root "
      "mean squared error of the runs over the mean true run."};
  for (const char* name : {"scenario", "design", "estimator", "used", "failed"})
    table.columns.push_back(overall.column(name));
  const auto& years = overall.column("years").numbers;
  if (std::any_of(years.begin(), years.end(), [&](double count) {
        return count < static_cast<double>(outline.years.size());
      })) {
    table.columns.push_back(overall.column("years"));
    table.title += fmt::format(
        " `years` is how many of the {} have an estimate; cells with fewer are comparable "
        "only through the paired differences.",
        outline.years.size());
  }
  if (overall.column("with_intervals").numbers != overall.column("used").numbers) {
    table.columns.push_back(overall.column("with_intervals"));
    table.title += " Coverage counts only the fits with intervals.";
  }
  for (const std::string name :
       {"nrmse", "nrmse_median", "bias", "last_year_error", "coverage", "wrong_side"}) {
    if (name == "wrong_side" && !outline.goal) continue;
    Column column{name, Style::text};
    for (size_t row = 0; row < overall.rows(); ++row)
      column.texts.push_back(with_error(overall, name, row));
    table.columns.push_back(std::move(column));
  }
  return table;
}

std::vector<Table> contrasts_for_people(const Outline& outline, const Document& summary) {
  const Table& contrasts = summary.table("contrasts");
  std::vector<Table> tables;
  for (const Axis axis : {kEstimator, kDesign, kScenario}) {
    Table table{
        kAxisNames[axis],
        fmt::format(
            "Each {} less its baseline, on the replicates and years that both have. Shares differ "
            "in percentage points.",
            kAxisNames[axis]),
        {{"in", Style::text},
         {kAxisNames[axis], Style::text},
         {"baseline", Style::text},
         {"measure", Style::text},
         {"difference", Style::text},
         {"95% interval", Style::text},
         {"pairs", Style::count},
         {"years", Style::general},
         {"verdict", Style::text}}};
    for (size_t row = 0; row < contrasts.rows(); ++row) {
      if (contrasts.text("compared", row) != kAxisNames[axis]) continue;
      const MeasureInfo& measure = measure_named(contrasts.text("measure", row));
      const double needed = contrasts.number("replicates_needed", row);
      const std::string advice = !present(needed) ? ""
                                 : needed > 1e7
                                     ? " (needs over 10,000,000 replicates)"
                                     : " (needs about " + with_thousands(needed) + " replicates)";
      const auto once = [&](const std::string& text) {
        return &measure == kMeasureInfo.data() ? text : "";
      };
      table.add_row({once(context_of(outline, contrasts, row, axis)),
                     once(contrasts.text(kAxisNames[axis], row)),
                     once(contrasts.text("baseline", row)), measure.name,
                     signed_difference(contrasts.number("difference", row), measure.style),
                     interval(contrasts, row, measure.style), contrasts.number("replicates", row),
                     contrasts.number("years", row), contrasts.text("verdict", row) + advice});
    }
    if (outline.cells() == outline.count(axis)) table.columns.erase(table.columns.begin());
    if (table.rows() > 0) tables.push_back(std::move(table));
  }
  return tables;
}

std::string summary_text(const FinishedStudy& study) {
  const Document& summary = study.summary;
  Document shown{
      .lead = {study_title(study) + " " + study.outline().description},
      .tables = contrasts_for_people(study.outline(), summary),
      .notes = {study_title(study) + " " + join(headline(study.outline(), summary), " ")}};
  for (const char* name : {"forecasts", "ranking", "failures"}) {
    if (summary.has_table(name)) shown.tables.push_back(summary.table(name));
  }
  shown.tables.push_back(overall_for_people(study.outline(), summary));
  return to_text(shown);
}

}  // namespace runrecon
