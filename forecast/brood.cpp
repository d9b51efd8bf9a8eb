#include "forecast/brood.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "forecast/regression.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

std::optional<Line> sibling_line(const AgeTable& by_age, size_t age) {
  const int sibling = by_age.younger_sibling(age);
  const std::string name = by_age.ages[age].name();
  const bool is_main = name == "1.3" || name == "1.4" || name == "5" || name == "6";
  if (sibling < 0 || !is_main) return std::nullopt;
  // Siblings return a year apart.
  const std::span<const double> younger = by_age.fish[sibling];
  return fit_line(younger.first(younger.size() - 1), std::span(by_age.fish[age]).subspan(1));
}

std::vector<std::string> brood_sentences(const AgeTable& brood, const std::vector<double>& totals) {
  const auto complete = std::ranges::count_if(totals, present);
  std::vector<std::string> sentences{fmt::format("Of the {} brood years in {}, {} {} complete.",
                                                 brood.years(), brood.source, complete,
                                                 complete == 1 ? "is" : "are")};
  std::vector<double> ratios;
  int last_year = 0;
  for (int y = 0; y < brood.years(); ++y) {
    if (!present(totals[y]) || !(brood.escapement[y] > 0)) continue;
    ratios.push_back(totals[y] / brood.escapement[y]);
    last_year = brood.first_year + y;
  }
  if (ratios.size() < 2) return sentences;
  const double last = ratios.back();
  const auto failed = std::ranges::count_if(ratios, [](double ratio) { return ratio < 1; });
  sentences.push_back(
      fmt::format("The median brood returned {:.2f} fish per spawner, and {} of {} did not replace "
                  "their spawners.",
                  quantile(ratios, 0.5), failed, ratios.size()));
  sentences.push_back(
      fmt::format("The latest, of {}, returned {:.2f} per spawner.", last_year, last));
  return sentences;
}

}  // namespace

BroodTable make_brood_table(const AgeTable& by_age) {
  if (by_age.ages.empty() && by_age.recruits.empty()) {
    throw InputError(by_age.source,
                     "found no recruits, and no age columns such as age_1.3 or age5." +
                         ask_for_column(by_age, "recruits"),
                     by_age.unused.empty() ? "" : "--river");
  }
  if (by_age.has_shares) {
    throw InputError(
        by_age.source,
        by_age.by_brood_year
            ? "the ages look like shares; give numbers of fish, or each brood's `recruits`"
            : std::string("the ages look like shares; give ") +
                  (by_age.harvest_shares.empty() ? "numbers of fish, or " : "") +
                  "each year's `escapement` with its `run` or `harvest`" +
                  ", or rescale them to a fit",
        by_age.by_brood_year ? "" : "--rescale");
  }
  const int years = by_age.years();
  const size_t ages = by_age.ages.size();
  BroodTable brood{by_age, {ages, std::vector<std::string>(years)}};
  if (by_age.by_brood_year) return brood;
  brood.table.by_brood_year = true;

  std::vector<double> mean(ages);
  double mean_brood = 0;
  for (size_t a = 0; a < ages; ++a) {
    Moments moments;
    for (const double fish : by_age.fish[a]) moments.add(fish);
    if (moments.count() == 0)
      throw InputError(by_age.source, "age " + by_age.ages[a].name() + " has no values");
    mean_brood += mean[a] = moments.mean();
  }
  const auto observed = [&](size_t a, int y) {
    const int returned = y + by_age.ages[a].total();
    return returned < years ? by_age.fish[a][returned] : kMissing;
  };
  const int step = by_age.years_between_runs();
  int first_run = 0;
  while (first_run + 1 < years && aged_fish(by_age, first_run) == 0) ++first_run;
  for (size_t a = 0; a < ages; ++a) {
    const auto line = sibling_line(by_age, a);
    for (int y = 0; y < years; ++y) {
      double& cell = brood.table.fish[a][y] = observed(a, y);
      if ((y - first_run) % step != 0) continue;  // there was no such brood
      double unreturned = 0;
      for (size_t b = 0; b < ages; ++b)
        unreturned += y + by_age.ages[b].total() < years ? 0 : mean[b];
      const bool is_due = y + by_age.ages[a].total() < years;
      if (present(cell) || (!is_due && unreturned > kMinorShare * mean_brood)) continue;
      const double predicted = line ? line->at(observed(by_age.younger_sibling(a), y)) : kMissing;
      cell = std::round(predicted >= 0 ? predicted : mean[a]);
      brood.filled[a][y] = predicted >= 0 ? "sibling" : "mean";
    }
  }
  return brood;
}

std::vector<double> total_returns(const AgeTable& brood) {
  const auto means = mean_by_age(brood);
  std::vector<double> totals(brood.years(), brood.ages.empty() ? kMissing : 0);
  for (int y = 0; y < brood.years(); ++y) {
    for (const auto& fish : brood.fish) totals[y] += fish[y];
    if (brood.recruits.empty() || !present(brood.recruits[y])) continue;
    // A spreadsheet's total is often only the sum of the ages that have returned so far.
    const bool has_no_ages = aged_fish(brood, y) == 0 && brood.recruits[y] > 0;
    if (has_no_ages || has_main_ages(brood, means, y)) totals[y] = brood.recruits[y];
  }
  return totals;
}

Document describe_brood(const BroodTable& brood) {
  const AgeTable& source = brood.table;
  Table table{"brood",
              "Returns by age. A brood has no total `return` until its main ages are back.",
              {{"brood_year", Style::year}, {"escapement", Style::fish}}};
  for (const auto& age : source.ages) table.columns.push_back({"age_" + age.name(), Style::fish});
  table.columns.insert(table.columns.end(), {{"return", Style::fish},
                                             {"return_per_spawner", Style::general},
                                             {"run", Style::fish},
                                             {"filled", Style::text}});
  const auto totals = total_returns(source);
  for (int y = 0; y < source.years(); ++y) {
    std::vector<Cell> row{source.first_year + y, source.escapement[y]};
    std::vector<std::string> filled;
    const double total = totals[y];
    for (size_t a = 0; a < source.ages.size(); ++a) {
      row.emplace_back(source.fish[a][y]);
      if (!brood.filled[a][y].empty())
        filled.push_back(source.ages[a].name() + ":" + brood.filled[a][y]);
    }
    row.insert(row.end(),
               {total, source.escapement[y] > 0 ? total / source.escapement[y] : kMissing,
                source.run[y], join(filled, " ")});
    table.add_row(row);
  }
  Document document{.lead = brood_sentences(source, totals), .tables = {table}};
  add_reader_notes(source, document);
  const auto filled = std::ranges::count_if(table.column("filled").texts,
                                            [](const auto& cell) { return !cell.empty(); });
  if (filled > 0) {
    document.notes.add(
        {fmt::format("In {} of the broods, ages that were not observed are filled in.", filled),
         "The column `filled` of the full brood table names those ages, and says how they were "
         "filled in."});
  }
  keep_digits_of_few_fish(document);
  return document;
}

}  // namespace runrecon
