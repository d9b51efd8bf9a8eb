#include "forecast/runs/dates.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <chrono>
#include <vector>

#include "support/text.hpp"

namespace runrecon::inline runs {
namespace {

namespace calendar = std::chrono;

constexpr calendar::year kLeapYear{2000};
constexpr std::array kMonths{"January", "February", "March",     "April",   "May",      "June",
                             "July",    "August",   "September", "October", "November", "December"};

calendar::year_month_day in_leap_year(const SeasonDate& date) {
  return kLeapYear / date.month / date.day;
}

/// The runs of digits and the runs of letters before any time of day.
std::vector<std::string> words_of(std::string text) {
  if (const size_t colon = text.find(':'); colon != std::string::npos)
    text.resize(std::min(text.find_last_of(" T", colon), colon));
  std::vector<std::string> words;
  int last_kind = 0;
  for (const char c : lower_case(text)) {
    const auto byte = static_cast<unsigned char>(c);
    const int kind = std::isdigit(byte) != 0 ? 1 : std::isalpha(byte) != 0 ? 2 : 0;
    if (kind != 0 && kind != last_kind) words.emplace_back();
    if (kind != 0) words.back() += c;
    last_kind = kind;
  }
  return words;
}

/// From 1 to 12 for a month's name, 0 for a word that may stand in a date, and otherwise -1.
int month_of(const std::string& word) {
  const auto begins = [&](const char* name) {
    return word.size() >= 3 && lower_case(name).starts_with(word);
  };
  if (const auto* month = std::ranges::find_if(kMonths, begins); month != kMonths.end())
    return static_cast<int>(month - kMonths.begin()) + 1;
  constexpr std::array kDays{"monday", "tuesday",  "wednesday", "thursday",
                             "friday", "saturday", "sunday"};
  const bool is_filler = word == "st" || word == "nd" || word == "rd" || word == "th" ||
                         word == "of" || std::ranges::any_of(kDays, begins);
  return is_filler ? 0 : -1;
}

/// 20200624, or a spreadsheet's count of days.
SeasonDate from_one_number(int number) {
  if (number > 10'000'000) return {number / 100 % 100, number % 100, number / 10'000};
  if (number < 10'000 || number > 80'000) return {};
  const calendar::year_month_day date{calendar::sys_days(calendar::year(1899) / 12 / 30) +
                                      calendar::days(number)};
  return {static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day())), static_cast<int>(date.year())};
}

SeasonDate from_numbers(std::vector<int> numbers, int month, bool day_first) {
  if (month == 0 && numbers.size() == 1) return from_one_number(numbers[0]);
  const size_t needed = month == 0 ? 2 : 1;
  if (numbers.size() != needed && numbers.size() != needed + 1) return {};
  if (numbers.size() > needed && numbers[0] > 31) {
    std::rotate(numbers.begin(), numbers.begin() + 1, numbers.end());
    day_first = false;
  }
  const int year = numbers.size() > needed ? numbers.back() : 0;
  if (month != 0) return {month, numbers[0], year};
  return {numbers[day_first ? 1 : 0], numbers[day_first ? 0 : 1], year};
}

}  // namespace

int SeasonDate::of_year() const {
  return static_cast<int>(
      (calendar::sys_days(in_leap_year(*this)) - calendar::sys_days(kLeapYear / 1 / 1)).count());
}

std::string SeasonDate::name() const { return std::to_string(day) + " " + kMonths.at(month - 1); }

std::optional<SeasonDate> parse_date(const std::string& text, bool day_first) {
  std::vector<int> numbers;
  int month = 0;
  for (const auto& word : words_of(text)) {
    if (const auto number = parse_integer(word)) {
      numbers.push_back(*number);
      continue;
    }
    const int named = month_of(word);
    if (named < 0 || (named > 0 && month > 0)) return std::nullopt;
    month += named;
  }
  const SeasonDate date = from_numbers(numbers, month, day_first);
  if (date.month > 12 || date.day > 31 || !in_leap_year(date).ok()) return std::nullopt;
  return date;
}

}  // namespace runrecon::inline runs
