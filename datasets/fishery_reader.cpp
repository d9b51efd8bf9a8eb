#include <fmt/format.h>

#include <algorithm>

#include "datasets/io.hpp"
#include "datasets/series_reader.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

/// The sheet's columns for one week; -1 where there is none.
struct WeekColumns {
  int share = -1;
  int caught = -1;
  int effort = -1;
  int gear = -1;
};

WeekColumns find_week(const Sheet& sheet, int index, std::vector<bool>& used) {
  const int week = kFirstWeek + index;
  const auto find = [&](const char* prefix) {
    const int column = sheet.find(fmt::format("{}.{}", prefix, week));
    if (column >= 0) used[column] = true;
    return column;
  };
  if (index >= kCatchWeeks) return {find("rpw")};
  const WeekColumns columns{find("rpw"), find("chw"), find("cew"), find("cfw")};
  const bool any = std::max({columns.caught, columns.effort, columns.gear}) >= 0;
  if (any && std::min({columns.share, columns.caught, columns.effort, columns.gear}) < 0) {
    throw InputError(sheet.source,
                     fmt::format("week {0} needs all of the columns rpw.{0} (share), chw.{0} "
                                 "(catch), cew.{0} (effort) and cfw.{0} (gear code)",
                                 week));
  }
  return columns;
}

void check_week(const Sheet& sheet, size_t row, const WeekColumns& columns, const FisheryYear& year,
                int w) {
  const double gear = or_zero(year.gear[w]);
  if (gear > 5 || gear != std::floor(gear)) {
    throw InputError(sheet.place(row, columns.gear),
                     fmt::format("{} is not a gear code. Valid choices: 0, 1, 2, 3, 4, 5.", gear));
  }
  if (!(year.caught[w] > 0)) return;
  if (!(year.effort[w] > 0)) {
    throw InputError(sheet.place(row, columns.effort), "there is catch without effort");
  }
  if (gear == 0) {
    throw InputError(sheet.place(row, columns.gear),
                     "there is catch without a gear code. Valid choices: 1, 2, 3, 4, 5.");
  }
}

}  // namespace

std::vector<FisheryYear> read_fishery(const Sheet& sheet, std::vector<bool>& used) {
  std::array<WeekColumns, kShareWeeks> weeks;
  for (int w = 0; w < kShareWeeks; ++w) weeks[w] = find_week(sheet, w, used);
  if (std::none_of(weeks.begin(), weeks.end(), [](const auto& week) { return week.share >= 0; })) {
    return {};
  }
  std::vector<FisheryYear> fishery(sheet.rows.size());
  for (size_t row = 0; row < fishery.size(); ++row) {
    const auto cell = [&](int column) { return column < 0 ? kMissing : sheet.number(row, column); };
    FisheryYear& year = fishery[row];
    double share_sum = 0;
    for (int w = 0; w < kShareWeeks; ++w) {
      year.share[w] = cell(weeks[w].share);
      share_sum += or_zero(year.share[w]);
      if (share_sum > kLargestShareSum) {
        throw InputError(sheet.place(row, weeks[w].share),
                         fmt::format("the weekly shares reach {:g} here. They look like "
                                     "percentages; give shares from 0 to 1",
                                     share_sum));
      }
      if (w >= kCatchWeeks) continue;
      year.caught[w] = cell(weeks[w].caught);
      year.effort[w] = cell(weeks[w].effort);
      year.gear[w] = cell(weeks[w].gear);
      check_week(sheet, row, weeks[w], year, w);
    }
  }
  return fishery;
}

}  // namespace runrecon
