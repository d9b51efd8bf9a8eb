#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "datasets/selection.hpp"
#include "forecast/ages/reading.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

constexpr const char* kSameAges =
    "The ages are those of the escapement, and the harvest is taken to have had the same.";

/// A run cannot be all zeros, so such a year was not sampled.
void blank_unsampled_years(AgeTable& table) {
  std::vector<int> years;
  for (int y = 0; y < table.years() && !table.by_brood_year; ++y) {
    const auto is_zero = [&](const std::vector<double>& fish) { return fish[y] == 0; };
    if (aged_fish(table, y) > 0 || table.run[y] == 0 ||
        std::none_of(table.fish.begin(), table.fish.end(), is_zero))
      continue;
    for (auto& fish : table.fish) fish[y] = kMissing;
    years.push_back(table.first_year + y);
  }
  if (!years.empty())
    table.notes.push_back("Every age is zero in " + describe_years(years) +
                          ", which is read as not sampled.");
}

/// Spreadsheets put zeros where a brood's fish have yet to return, or returned before the record.
void blank_returns_outside_the_record(AgeTable& brood) {
  int first = kMaxYears + 100;
  int last = -1;
  for (size_t a = 0; a < brood.ages.size(); ++a) {
    for (int y = 0; y < brood.years(); ++y) {
      if (!(brood.fish[a][y] > 0)) continue;
      first = std::min(first, y + brood.ages[a].total());
      last = std::max(last, y + brood.ages[a].total());
    }
  }
  // A rare age is often truly zero, so only a zero of a main age shows that the record has ended.
  const auto main = main_ages(brood);
  const auto blank_where = [&](auto outside, const std::string& years) {
    const auto stray = [&](size_t a, int y) {
      return brood.fish[a][y] == 0 && outside(y + brood.ages[a].total());
    };
    bool any = false;
    for (const size_t a : main) {
      for (int y = 0; y < brood.years(); ++y) any = any || stray(a, y);
    }
    if (!any) return;
    for (size_t a = 0; a < brood.ages.size(); ++a) {
      for (int y = 0; y < brood.years(); ++y) {
        if (stray(a, y)) brood.fish[a][y] = kMissing;
      }
    }
    brood.notes.push_back("The zeros for returns " + years + " are read as blanks.");
  };
  blank_where([&](int year) { return year > last; },
              fmt::format("after {}", brood.first_year + last));
  blank_where([&](int year) { return year < first; },
              fmt::format("before {}", brood.first_year + first));
}

void check_escapements(const AgeSheet& file, const AgeTable& table) {
  for (int y = 0; y < table.years(); ++y) {
    if (!(table.escapement[y] > table.run[y])) continue;
    throw InputError(
        file.place(y, file.columns.escapement),
        fmt::format("the escapement is more than the run of {}", with_thousands(table.run[y])));
  }
}

/// Compares each row's ages with its run or, in a brood table, with its total return.
void check_sums(const AgeSheet& file, AgeTable& table) {
  const auto& totals = table.by_brood_year ? table.recruits : table.run;
  const char* total = table.by_brood_year ? "total return" : "run";
  const int column =
      table.by_brood_year || file.columns.run < 0 ? file.columns.total : file.columns.run;
  const auto means = mean_by_age(table);
  std::vector<int> short_years;
  for (int y = 0; y < static_cast<int>(totals.size()); ++y) {
    const double aged = aged_fish(table, y);
    const auto fail = [&](const std::string& cause) {
      return InputError(file.place(y, column), fmt::format("the ages sum to {} fish, which is {}",
                                                           with_thousands(aged), cause));
    };
    if (aged > (1 + kSumSlack) * totals[y]) throw fail(fmt::format("more than the {}", total));
    if (aged > 0 && aged < totals[y] / 2 && has_main_ages(table, means, y)) {
      throw fail(
          fmt::format("under half of the {}. If they count a sample, give them as shares", total));
    }
    if (aged > 0 && aged < (1 - kSumSlack) * totals[y]) short_years.push_back(table.first_year + y);
  }
  if (!short_years.empty()) {
    table.notes.push_back(fmt::format("The ages sum to under 90% of the {} in {}.", total,
                                      describe_years(short_years)));
  }
}

/// Beside brood years, a harvest may be the year's or the brood's, and so makes no run.
void settle_harvest(const std::string& header, AgeTable& table) {
  if (table.by_brood_year) table.run.assign(table.run.size(), kMissing);
  table.notes.push_back(
      table.by_brood_year ? header + " is not used, since these are brood years."
                          : "Each run is taken as the escapement plus the column " + header + ".");
}

/// Ages are often sampled at a weir, and expanded only to the fish that passed it.
void recognise_escapement(const AgeColumns& columns, AgeTable& table) {
  const bool are_escapement = columns.ages_are_escapement ||
                              (!table.by_brood_year && rows_sum_to(table, table.escapement) &&
                               !rows_sum_to(table, table.run));
  if (table.by_brood_year || std::ranges::none_of(table.run, present)) {
    table.is_escapement =
        are_escapement || (table.ages.empty() && columns.escapement >= 0 && !table.by_brood_year &&
                           columns.years_are == YearsAre::calendar);
  } else if (are_escapement) {
    for (int y = 0; y < table.years(); ++y) {
      const double escaped = table.escapement[y] > 0 ? table.escapement[y] : aged_fish(table, y);
      for (auto& fish : table.fish) fish[y] *= escaped > 0 ? table.run[y] / escaped : 1;
    }
    table.notes.emplace_back(kSameAges);
  }
}

std::vector<double> read_counts(const AgeSheet& file, int column) {
  if (column >= 0) file.sheet.refuse_stray_thousands(column);
  return file.read(column);
}

}  // namespace

int AgeSheet::first_year() const { return sheet.year(0); }

std::vector<double> AgeSheet::read(int column) const {
  const int first = first_year();
  std::vector<double> values(sheet.year(sheet.rows.size() - 1) - first + 1, kMissing);
  for (size_t row = 0; row < sheet.rows.size() && column >= 0; ++row)
    values[sheet.year(row) - first] = sheet.number(row, column);
  return values;
}

std::string AgeSheet::place(int y, int column) const {
  size_t row = 0;
  while (row + 1 < sheet.rows.size() && sheet.year(row) < first_year() + y) ++row;
  return sheet.place(row, column < 0 ? sheet.year_column : column);
}

double ages::aged_fish(const AgeTable& table, int y) {
  double total = 0;
  for (const auto& fish : table.fish) total += or_zero(fish[y]);
  return total;
}

std::vector<double> ages::mean_by_age(const AgeTable& table) {
  std::vector<double> means(table.ages.size());
  for (size_t a = 0; a < means.size(); ++a) means[a] = or_zero(moments_of(table.fish[a]).mean());
  return means;
}

std::vector<size_t> ages::main_ages(const AgeTable& table) {
  const auto means = mean_by_age(table);
  const double all = std::accumulate(means.begin(), means.end(), 0.0);
  std::vector<size_t> ages;
  for (size_t a = 0; a < means.size(); ++a) {
    if (means[a] > kMinorShare * all) ages.push_back(a);
  }
  return ages;
}

bool ages::has_main_ages(const AgeTable& table, const std::vector<double>& means, int y) {
  double all = 0;
  double blank = 0;
  for (size_t a = 0; a < means.size(); ++a) {
    all += means[a];
    blank += present(table.fish[a][y]) ? 0 : means[a];
  }
  return blank <= kMinorShare * all;
}

void ages::add_reader_notes(const AgeTable& table, Document& document) {
  if (!table.reading.empty()) document.notes.push_back(table.reading);
  document.notes.append(table.notes);
  if (!table.is_escapement) return;
  document.notes.warn("These fish are the escapement, not the run: they leave out any harvest.",
                      "If there is a fishery, give each year's `run` or `harvest` too.");
}

void ages::keep_digits_of_few_fish(Document& document) {
  constexpr double kFew = 100;
  std::vector<Column*> of_fish;
  for (Table& table : document.tables) {
    for (Column& column : table.columns) {
      if (column.style == Style::fish) of_fish.push_back(&column);
    }
  }
  const auto has_many = [&](const Column* column) {
    return std::ranges::any_of(column->numbers, [&](double fish) { return fish >= kFew; });
  };
  if (std::ranges::any_of(of_fish, has_many)) return;
  for (Column* column : of_fish) column->style = Style::general;
}

int AgeTable::younger_sibling(size_t age) const {
  for (size_t a = 0; a < ages.size(); ++a) {
    if (ages[a].freshwater == ages[age].freshwater && ages[a].ocean + 1 == ages[age].ocean) {
      return static_cast<int>(a);
    }
  }
  return -1;
}

int AgeTable::years_between_runs() const {
  std::vector<int> with_fish;
  for (int y = 0; y < years(); ++y) {
    if (run[y] > 0 || escapement[y] > 0 || aged_fish(*this, y) > 0) with_fish.push_back(y);
  }
  const auto main = main_ages(*this);
  const auto is_even = [&](size_t age) { return ages[age].total() % 2 == 0; };
  return are_alternate(with_fish) && std::all_of(main.begin(), main.end(), is_even) ? 2 : 1;
}

AgeTable read_age_table(const Sheet& sheet, const AgeOptions& options) {
  if (sheet.year(sheet.rows.size() - 1) - sheet.year(0) >= kMaxYears)
    throw InputError(sheet.source, "the years span more than the limit of 2,000");
  const AgeSheet file{sheet, find_age_columns(sheet, options)};
  const AgeColumns& columns = file.columns;
  AgeTable table{.source = sheet.source,
                 .first_year = file.first_year(),
                 .run = read_counts(file, columns.run),
                 .escapement = read_counts(file, columns.escapement),
                 .notes = sheet.notes};
  for (const auto& age : columns.ages) {
    table.ages.push_back(age.age);
    table.fish.push_back(file.read(age.of_run));
  }
  table.header = sheet.header;
  table.header.insert(table.header.end(), sheet.left_out.begin(), sheet.left_out.end());
  note_unread_columns(columns, table);
  if (columns.harvest >= 0) {
    table.run = read_counts(file, columns.harvest);
    for (int y = 0; y < table.years(); ++y) table.run[y] += table.escapement[y];
  }

  const auto totals = read_counts(file, columns.total);
  decide_years(file, options, totals, table);
  if (table.by_brood_year) {
    if (columns.total >= 0) table.recruits = totals;
    blank_returns_outside_the_record(table);
  } else if (columns.run < 0 && columns.total >= 0 && !columns.total_is_recruits) {
    table.run = totals;
  } else if (columns.total >= 0) {
    table.notes.push_back(sheet.header[columns.total] +
                          " is not used, since these are years of return.");
  }
  if (columns.harvest >= 0) settle_harvest(sheet.header[columns.harvest], table);
  check_escapements(file, table);
  if (columns.has_two_samples()) {
    read_sampled_shares(file, table);
  } else {
    blank_unsampled_years(table);
    convert_shares(file, table);
    recognise_escapement(columns, table);
  }
  check_sums(file, table);
  return table;
}

void rescale(AgeTable& by_age, const std::vector<int>& years, const std::vector<double>& run,
             const std::vector<double>& escapement) {
  for (int y = 0; y < by_age.years(); ++y) {
    const size_t at = std::find(years.begin(), years.end(), by_age.first_year + y) - years.begin();
    const double new_run = at < years.size() ? run[at] : kMissing;
    const double aged = aged_fish(by_age, y);
    const bool sampled = !by_age.harvest_shares.empty() && present(by_age.harvest_shares[0][y]);
    if ((aged > 0 || sampled) && !present(new_run)) {
      throw InputError(by_age.source, fmt::format("there are ages for {}, but the fit has no run "
                                                  "for that year",
                                                  by_age.first_year + y));
    }
    // The table's own run is the better base: a blank age must not hand its fish to the others.
    const double old_run = by_age.run[y] > 0 ? by_age.run[y] : aged;
    for (auto& fish : by_age.fish) {
      if (aged > 0) fish[y] *= new_run / old_run;
    }
    by_age.run[y] = new_run;
    by_age.escapement[y] = at < years.size() ? escapement[at] : kMissing;
  }
  if (by_age.is_escapement) by_age.notes.emplace_back(kSameAges);
  by_age.has_shares = by_age.is_escapement = false;
  const int last_year = by_age.first_year + by_age.years() - 1;
  if (!years.empty() && years.back() > last_year) {
    by_age.notes.push_back(fmt::format(
        "The table of ages ends in {}, so the fit's later years are left out.", last_year));
  }
  if (!by_age.harvest_shares.empty()) apply_sampled_shares(by_age);
}

}  // namespace runrecon
