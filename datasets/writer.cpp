#include <fmt/format.h>

#include "datasets/io.hpp"
#include "support/table.hpp"

namespace runrecon {
namespace {

std::string write(const Dataset& data, bool by_key) {
  Table table;
  table.columns.push_back({.name = "Year", .numbers = {data.years.begin(), data.years.end()}});
  for (const auto& series : data.series) {
    const std::string& name = by_key ? series.key() : series.name;
    table.columns.push_back({.name = name, .numbers = series.value});
    if (!series.sd.empty()) table.columns.push_back({.name = name + ".sd", .numbers = series.sd});
  }
  const auto add_week = [&](const char* prefix, int w, auto field) {
    Column column{.name = fmt::format("{}.{}", prefix, kFirstWeek + w)};
    for (const auto& year : data.fishery) column.numbers.push_back((year.*field)[w]);
    table.columns.push_back(std::move(column));
  };
  if (!data.fishery.empty()) {
    for (int w = 0; w < kShareWeeks; ++w) add_week("rpw", w, &FisheryYear::share);
    for (int w = 0; w < kCatchWeeks; ++w) {
      add_week("chw", w, &FisheryYear::caught);
      add_week("cew", w, &FisheryYear::effort);
      add_week("cfw", w, &FisheryYear::gear);
    }
  }
  return to_csv(table);
}

}  // namespace

std::string to_csv(const Dataset& data) { return write(data, false); }

std::string to_keyed_csv(const Dataset& data) { return write(data, true); }

}  // namespace runrecon
