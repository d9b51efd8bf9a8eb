#include "forecast/runs/daily_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "datasets/long_table.hpp"
#include "datasets/selection.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace runrecon::inline runs {
namespace {

constexpr const char* kNotADate = " is not a date such as 6/24, 24 June or 2020-06-24";

using Days = std::vector<std::pair<SeasonDate, size_t>>;

int day_number(const Days::value_type& day) { return day.first.of_year(); }

/// Puts days in order from the end of the off-season, which may fall anywhere in the year.
/// Returns the season's length.
int sort_season(Days& days) {
  constexpr int kYear = 366;
  constexpr int kShortestOffSeason = 30;
  std::ranges::stable_sort(days, {}, day_number);
  int longest =
      std::max(kYear + day_number(days.front()) - day_number(days.back()), kShortestOffSeason);
  auto start = days.begin();
  for (auto day = days.begin() + 1; day != days.end(); ++day) {
    if (day_number(*day) - day_number(day[-1]) <= longest) continue;
    longest = day_number(*day) - day_number(day[-1]);
    start = day;
  }
  std::rotate(days.begin(), start, days.end());
  return kYear - longest;
}

/// The year in a header such as 2013, X2013 or cpue_2013.
std::optional<int> year_in(const std::string& header) {
  const size_t first = header.find_first_of("0123456789");
  if (first == std::string::npos) return std::nullopt;
  const auto year = as_year(header.substr(first, header.find_last_of("0123456789") + 1 - first));
  return year && *year >= 1000 ? year : std::nullopt;
}

}  // namespace

DailyTable::DailyTable(std::string_view text, const std::string& source)
    : sheet_(parse_rows(text, source, {"date", "dates", "month_day", "month/day", "day"})) {
  read_years();
  read_dates();
}

void DailyTable::read_years() {
  std::vector<std::string> unused;
  for (size_t c = 0; c < sheet_.header.size(); ++c) {
    const std::string& name = sheet_.header[c];
    if (c == sheet_.year_column || name.empty()) continue;
    const auto year = year_in(name);
    if (!year) {
      unused.push_back(name);
    } else if (!columns_.emplace(*year, c).second) {
      throw InputError(source(),
                       fmt::format("the columns {} and {} are both of {}",
                                   quote(sheet_.header[columns_[*year]]), quote(name), *year));
    }
  }
  if (columns_.empty()) {
    throw InputError(source(), "give the index a column for each year, headed such as 2013. " +
                                   columns_found(sheet_.header));
  }
  if (!unused.empty())
    sheet_.notes.push_back("Columns of the index that are not used: " + join(unused) + ".");
}

void DailyTable::read_dates() {
  const size_t rows = sheet_.rows.size();
  const auto cell = [&](size_t row) { return sheet_.rows[row][sheet_.year_column]; };
  // With the month first, and with the day first. Each stops at the first date that it cannot be.
  std::array<Days, 2> readings;
  for (size_t order = 0; order < 2; ++order) {
    for (size_t row = 0; row < rows; ++row) {
      const auto date = parse_date(cell(row), order == 1);
      if (!date) break;
      readings[order].emplace_back(*date, row);
    }
  }
  if (const size_t bad = std::max(readings[0].size(), readings[1].size()); bad < rows) {
    throw InputError(
        sheet_.place(bad, sheet_.year_column),
        quote(cell(bad)) + kNotADate + "; remove totals and footnotes, or start them with #");
  }
  const auto length = [&](Days& days) {
    return days.size() < rows ? kInfinity : sort_season(days);
  };
  const double month_first = length(readings[0]);
  const double day_first = length(readings[1]);
  if (month_first != day_first) day_first_ = day_first < month_first;
  days_ = std::move(readings[day_first < month_first ? 1 : 0]);
  if (const auto twice = std::ranges::adjacent_find(days_, {}, day_number); twice != days_.end()) {
    throw InputError(sheet_.place(twice[1].second, sheet_.year_column),
                     fmt::format("{} is also in row {}; give each date one row",
                                 twice->first.name(), sheet_.lines[twice->second]));
  }
}

SeasonDate DailyTable::find_date(const std::string& text) const {
  const std::string place = "--date " + text;
  if (!parse_date(text, false) && !parse_date(text, true))
    throw InputError(place, std::string("this") + kNotADate);
  std::vector<SeasonDate> found;
  for (const bool day_first : {false, true}) {
    const auto date = parse_date(text, day_first);
    if (date && std::ranges::count(days_, date->of_year(), day_number) > 0) found.push_back(*date);
  }
  if (found.empty()) {
    throw InputError(
        place, fmt::format("{} has no row for this date; its dates are from {} to {}", source(),
                           days_.front().first.name(), days_.back().first.name()));
  }
  if (!day_first_ && found.front().month != found.back().month) {
    throw InputError(place, fmt::format("this could be {} or {}; write the month's name",
                                        found.front().name(), found.back().name()));
  }
  return day_first_.value_or(false) ? found.back() : found.front();
}

/// A daily index falls about as often as it rises, and a cumulative one only by a slip.
bool DailyTable::looks_cumulative(int year) const {
  int rises = 0;
  int falls = 0;
  for (const auto& [its_year, column] : columns_) {
    if (its_year >= year) break;
    double last = kMissing;
    for (const auto& [date, row] : days_) {
      const double value = sheet_.number(row, column);
      rises += value > last ? 1 : 0;
      falls += value < last ? 1 : 0;
      if (present(value)) last = value;
    }
  }
  return 5 * falls < rises;
}

DailyTable::Total DailyTable::total_of(size_t column, const SeasonDate& date,
                                       bool is_cumulative) const {
  Total total;
  for (const auto& [day, row] : days_) {
    const double value = sheet_.number(row, column);
    total.reaches_date = present(value);
    if (!present(value)) {
      total.missed += total.seen > 0 ? 1 : 0;
    } else if (!is_cumulative) {
      total.sum += value;
      ++total.seen;
    } else if (value >= total.sum) {
      total = {value, total.seen + total.missed + 1, 0, true};
    } else {
      throw InputError(sheet_.place(row, column),
                       "the index is read as cumulative, but it falls here", "--index-is");
    }
    if (day.of_year() == date.of_year()) break;
  }
  return total;
}

std::map<int, double> DailyTable::totals(const SeasonDate& date, int year, const std::string& kind,
                                         Notes& notes) const {
  const bool is_cumulative = kind.empty() ? looks_cumulative(year) : kind == "cumulative";
  notes.add({.text = is_cumulative ? "The index is read as cumulative."
                                   : "The index is read as daily, and summed to the date.",
             .hint = "--index-is"});
  notes.append(sheet_.notes);
  const Total now = total_of(columns_.at(year), date, is_cumulative);
  if (!now.reaches_date) {
    throw InputError(fmt::format("{}, column {}", source(), sheet_.header[columns_.at(year)]),
                     "there is no value for " + date.name(), "--date");
  }
  if (now.missed > 0) {
    notes.warn(fmt::format("The index of {} is blank on {} of its days, so the update may be low.",
                           year, now.missed),
               "A blank counts as no catch. Put an estimate in its place.");
  }
  std::map<int, double> sums{{year, now.sum}};
  std::vector<int> patched;
  std::vector<int> left_out;
  for (const auto& [its_year, column] : columns_) {
    if (its_year >= year) break;
    const Total total = total_of(column, date, is_cumulative);
    if (total.seen == 0 || 3 * total.missed > total.seen) {
      left_out.push_back(its_year);
      continue;
    }
    if (total.missed > 0) patched.push_back(its_year);
    sums[its_year] = total.sum;
  }
  if (!patched.empty())
    notes.push_back("Blank days count as no catch in " + describe_years(patched) + ".");
  if (!left_out.empty())
    notes.push_back("Too many days are blank to use " + describe_years(left_out) + ".");
  return sums;
}

}  // namespace runrecon::inline runs
