#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "datasets/dataset.hpp"
#include "support/error.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// The place of the first value that is negative or infinite, or else the end.
size_t first_unsound(std::span<const double> values) {
  if (!any_unsound(values)) return values.size();
  size_t at = 0;
  while (!any_unsound(values.subspan(at, 1))) ++at;
  return at;
}

[[noreturn]] void refuse(const Dataset& data, const std::string& place, const std::string& cause) {
  throw InputError((data.name.empty() ? "the data set" : data.name) + place, cause);
}

void check_column(const Dataset& data, const Series& series, const std::vector<double>& values,
                  const char* suffix) {
  if (values.size() != data.years.size()) {
    refuse(data, ", column " + series.name + suffix,
           fmt::format("has {} values for {} years", values.size(), data.years.size()));
  }
  if (const size_t y = first_unsound(values); y < values.size()) {
    refuse(data, fmt::format(", year {}, column {}{}", data.years[y], series.name, suffix),
           fmt::format("{} is negative or infinite", values[y]));
  }
}

void check_series(const Dataset& data, const Series& series) {
  check_column(data, series, series.value, "");
  if (!series.sd.empty()) check_column(data, series, series.sd, ".sd");
  if (!series.is_estimate()) return;
  for (size_t y = 0; y < data.years.size(); ++y) {
    if (series.value[y] > 0 && (series.sd.empty() || !(series.sd[y] > 0))) {
      refuse(data, fmt::format(", year {}, column {}", data.years[y], series.name),
             "the estimate has no standard error above 0");
    }
  }
}

void check_fishery(const Dataset& data) {
  const auto fail = [&](size_t y, size_t w, const char* cause) {
    refuse(data, fmt::format(", year {}, week {}", data.years[y], kFirstWeek + w), cause);
  };
  constexpr size_t kValues = kShareWeeks + 3 * kCatchWeeks;
  if (const size_t at = first_unsound(data.fishery_values()); at < data.fishery_values().size()) {
    if (at % kValues < kShareWeeks)
      fail(at / kValues, at % kValues, "the share is negative or infinite");
    fail(at / kValues, (at % kValues - kShareWeeks) % kCatchWeeks,
         "the catch, the effort or the gear is negative or infinite");
  }
  for (size_t y = 0; y < data.fishery.size(); ++y) {
    const FisheryYear& year = data.fishery[y];
#pragma GCC unroll 7
    for (size_t w = 0; w < kCatchWeeks; ++w) {
      if (!(year.effort[w] > 0) && year.caught[w] > 0) fail(y, w, "there is catch without effort");
      if (year.gear[w] > 5) fail(y, w, "the gear code is not from 0 to 5");
    }
  }
}

}  // namespace

void check_dataset(const Dataset& data) {
  if (data.years.empty()) refuse(data, "", "there are no years");
  const auto early = std::adjacent_find(data.years.begin(), data.years.end(), std::greater_equal());
  if (early != data.years.end()) {
    refuse(data, "", fmt::format("the years must ascend, but {} follows {}", early[1], early[0]));
  }
  for (const auto& series : data.series) check_series(data, series);
  if (!data.fishery.empty() && data.fishery.size() != data.years.size()) {
    refuse(data, "",
           fmt::format("the fishery has {} years, and the data set {}", data.fishery.size(),
                       data.years.size()));
  }
  check_fishery(data);
}

}  // namespace runrecon
