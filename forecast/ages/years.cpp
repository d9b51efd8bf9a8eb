// A column headed `year` may hold brood years or the years of return. The two tables look alike,
// and taking one for the other moves every fish by four to seven years.

#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "support/error.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace runrecon::inline ages {
namespace {

enum class Triangle { none, doubtful, whole };

/// In a brood table each age stops a row before the age that is a year younger, since the record
/// ends in the same year of return for all of them.
Triangle blank_triangle(const AgeTable& table) {
  const auto ages = main_ages(table);
  const auto last_row = [&](size_t age) {
    int y = table.years() - 1;
    while (y > 0 && !(table.fish[age][y] > 0)) --y;
    return y;
  };
  if (ages.empty() || last_row(ages.front()) <= last_row(ages.back())) return Triangle::none;
  const auto last_return = [&](size_t age) { return last_row(age) + table.ages[age].total(); };
  const bool in_step = std::all_of(ages.begin(), ages.end(), [&](size_t age) {
    return last_return(age) == last_return(ages.front());
  });
  const int end = last_row(ages.front());
  const bool is_one_zero = end == last_row(ages.back()) + 1 && end + 1 == table.years() &&
                           table.fish[ages.back()][end] == 0;
  return in_step && !is_one_zero ? Triangle::whole : Triangle::doubtful;
}

/// How many years' runs could be compared with a sum of ages, and how many agree with it.
struct Agreement {
  int compared = 0;
  int equal = 0;

  bool holds() const { return compared > 0 && equal >= 0.8 * compared; }
  bool fails() const { return compared >= 3 && !holds(); }
};

/// With `by_brood`, a year's fish lie on a diagonal of the table, and otherwise in its row.
Agreement against_ages(const AgeTable& table, const std::vector<double>& runs, bool by_brood) {
  constexpr double kRounding = 0.03;
  const auto main = main_ages(table);
  Agreement agreement;
  for (int y = 0; y < table.years() && !main.empty(); ++y) {
    const auto fish = [&](size_t a) {
      const int row = by_brood ? y - table.ages[a].total() : y;
      return row >= 0 ? table.fish[a][row] : kMissing;
    };
    if (!(runs[y] > 0) ||
        !std::all_of(main.begin(), main.end(), [&](size_t a) { return fish(a) > 0; }))
      continue;
    double sum = 0;
    for (size_t a = 0; a < table.ages.size(); ++a) sum += or_zero(fish(a));
    ++agreement.compared;
    agreement.equal += std::abs(sum / runs[y] - 1) <= kRounding ? 1 : 0;
  }
  return agreement;
}

/// A brood can fail to replace its spawners, but a run is never less than its escapement. Rows
/// that are all far less would be samples.
bool some_rows_are_below_escapement(const AgeTable& table, const std::vector<double>& totals) {
  const auto means = mean_by_age(table);
  bool below = false;
  bool above = false;
  for (int y = 0; y < table.years(); ++y) {
    const double aged = has_main_ages(table, means, y) ? aged_fish(table, y) : 0;
    const double total = totals[y] > 0 ? totals[y] : aged;
    below = below || (total > 0 && total < (1 - kSumSlack) * table.escapement[y]);
    above = above || total > table.escapement[y];
  }
  return below && above;
}

/// Whether the last run is more than its ages, so that a blank there is a gap in the sampling.
bool has_gap_in_last_run(const AgeTable& table) {
  int y = table.years() - 1;
  while (y > 0 && aged_fish(table, y) == 0) --y;
  return aged_fish(table, y) < (1 - kMinorShare) * table.run[y];
}

/// Without ages, the last broods show themselves by having spawners but no total.
bool totals_stop_early(const AgeTable& table, const std::vector<double>& totals) {
  const int last = table.years() - 1;
  return last >= 2 && table.escapement[last] > 0 && table.escapement[last - 1] > 0 &&
         !present(totals[last]) && !present(totals[last - 1]);
}

bool is_named(const AgeSheet& file, int column, std::string_view pattern) {
  return column >= 0 && glob_match(pattern, file.sheet.header[column]);
}

/// What shows each reading; empty if nothing does.
struct Evidence {
  std::string brood;
  std::string calendar;
};

Evidence weigh(const AgeSheet& file, const std::vector<double>& totals, const AgeTable& table) {
  const AgeColumns& columns = file.columns;
  const bool shares = holds_shares(table);
  const bool rows_agree = rows_sum_to(table, table.run);
  const Triangle triangle = shares ? Triangle::none : blank_triangle(table);
  Evidence evidence;
  if (columns.has_two_samples()) {
    evidence.calendar = "the ages are those of harvests and escapements";
    return evidence;
  }
  if (rows_agree) evidence.calendar = "each row's ages sum to its run";
  if (!rows_agree && table.years() > 2 && rows_sum_to(table, table.escapement))
    evidence.calendar = "each row's ages sum to its escapement";
  // Shares by year of return often stand beside the recruits that were worked out from them.
  if (shares && (columns.run >= 0 || columns.total < 0))
    evidence.calendar = "the ages are shares of the run";

  if (triangle == Triangle::whole && !(rows_agree && has_gap_in_last_run(table))) {
    evidence.brood = "the older ages stop earlier, in a blank triangle";
  } else if (!evidence.calendar.empty()) {
    return evidence;
  } else if (!shares && against_ages(table, table.run, true).holds()) {
    evidence.brood = "each run is the sum of a diagonal of the ages";
  } else if (!shares && columns.total_is_recruits) {
    evidence.brood = "it has a column " + file.sheet.header[columns.total];
  } else if (columns.run >= 0 && triangle == Triangle::none) {
    evidence.calendar = "it has each year's run and no blank triangle";
  } else if (!shares && some_rows_are_below_escapement(table, totals)) {
    evidence.brood = "some rows hold fewer fish than their escapement";
  } else if (table.ages.empty() && totals_stop_early(table, totals)) {
    evidence.brood = "the last escapements have no return yet";
  } else if (table.ages.empty() && columns.run < 0 &&
             is_named(file, columns.escapement, "*spawn*") &&
             !is_named(file, columns.total, "total")) {
    evidence.brood = "spawners stand beside one total return";
  }
  return evidence;
}

/// For a table that is said to be by year of return.
void warn_of_brood_table(AgeTable& table) {
  if (holds_shares(table) || rows_sum_to(table, table.run)) return;
  const Agreement diagonals = against_ages(table, table.run, true);
  const bool has_diagonals = diagonals.compared >= 3 && diagonals.holds();
  if (!has_diagonals && blank_triangle(table) != Triangle::whole) return;
  table.notes.warn("The years are read as years of return, but the table looks like a brood table.",
                   has_diagonals ? "Each run is the sum of a diagonal of the ages."
                                 : "The older ages stop earlier, in a blank triangle.",
                   "--years-are");
}

YearsAre infer_years(const AgeSheet& file, const AgeOptions& options,
                     const std::vector<double>& totals, AgeTable& table) {
  const Evidence evidence = weigh(file, totals, table);
  if (evidence.brood.empty() != evidence.calendar.empty()) {
    const bool brood = evidence.calendar.empty();
    table.reading =
        fmt::format("The years are read as {}: {}{}.", brood ? "brood years" : "years of return",
                    evidence.brood, evidence.calendar);
    return brood ? YearsAre::brood : YearsAre::calendar;
  }
  if (evidence.brood.empty() && options.otherwise != YearsAre::unknown) {
    table.reading =
        fmt::format("The years are taken to be {}; nothing in the table shows it.",
                    options.otherwise == YearsAre::brood ? "brood years" : "years of return");
    return options.otherwise;
  }
  throw InputError(
      file.sheet.source + ", column " + file.sheet.header[file.sheet.year_column],
      fmt::format(
          "are these brood years or years of return? {}. Name the column brood_year or return_year",
          evidence.brood.empty()
              ? "Neither the blank cells nor the totals show which"
              : "As in a brood table, " + evidence.brood + ", but " + evidence.calendar),
      "--years-are");
}

}  // namespace

bool rows_sum_to(const AgeTable& table, const std::vector<double>& totals) {
  return against_ages(table, totals, false).holds();
}

void decide_years(const AgeSheet& file, const AgeOptions& options,
                  const std::vector<double>& totals, AgeTable& table) {
  const AgeColumns& columns = file.columns;
  YearsAre years = options.years_are != YearsAre::unknown ? options.years_are : columns.years_are;
  if (columns.years_are != YearsAre::unknown && years != columns.years_are) {
    table.notes.push_back(
        fmt::format("The years are read as {}, as was asked, although they are headed {}.",
                    years == YearsAre::brood ? "brood years" : "years of return",
                    file.sheet.header[file.sheet.year_column]));
  }
  if (years == YearsAre::unknown && (!table.ages.empty() || columns.total >= 0))
    years = infer_years(file, options, totals, table);
  table.by_brood_year = years == YearsAre::brood;
  if (!table.by_brood_year) return warn_of_brood_table(table);
  if (columns.has_two_samples()) {
    throw InputError(
        table.source,
        "ages of the harvest and the escapement must be by year of return, not by brood year");
  }
  if (columns.run >= 0 && rows_sum_to(table, table.run) &&
      against_ages(table, table.run, true).fails()) {
    throw InputError(
        table.source + ", column " + file.sheet.header[columns.run],
        "this is the sum of each row's ages, so in a brood table it is not that year's "
        "run; name it `recruits`");
  }
}

}  // namespace runrecon::inline ages
