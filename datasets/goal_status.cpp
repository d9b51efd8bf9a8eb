#include "datasets/goal_status.hpp"

#include <fmt/format.h>

namespace runrecon::inline datasets {

const char* goal_status(double fish, const EscapementGoal& goal) {
  if (!present(fish)) return "not assessed";
  if (!present(goal.lower)) return "counted";
  if (fish < goal.lower) return "below";
  return fish > goal.upper ? "above" : "within";
}

Table tributaries_table(const Dataset& data) {
  Table table{"tributaries",
              "The projects with a goal of their own. " + tributaries_sentence(data),
              {{"year", Style::year},
               {"project", Style::text},
               {"count", Style::general},
               {"status", Style::text},
               {"label", Style::text},
               {"goal_lower", Style::general},
               {"goal_upper", Style::general}}};
  for (size_t y = 0; y < data.years.size(); ++y) {
    for (const auto& series : data.series) {
      if (!series.goal) continue;
      table.add_row({data.years[y], series.name, series.value[y],
                     goal_status(series.value[y], *series.goal), series.label, series.goal->lower,
                     series.goal->upper});
    }
  }
  return table;
}

std::string tributaries_sentence(const Dataset& data) {
  int goals = 0;
  int assessed = 0;
  int bounded = 0;
  int below = 0;
  for (const auto& series : data.series) {
    if (!series.goal || series.value.empty()) continue;
    ++goals;
    if (!present(series.value.back())) continue;
    ++assessed;
    bounded += present(series.goal->lower) ? 1 : 0;
    below += series.value.back() < series.goal->lower ? 1 : 0;
  }
  if (goals == 0) return "";
  std::string text = fmt::format("In {}, {} of {} tributary goals had a count", data.years.back(),
                                 assessed, goals);
  if (bounded > 0) {
    text += fmt::format(", and {}{} fell short", below,
                        bounded < assessed ? fmt::format(" of the {} with bounds", bounded) : "");
  }
  return text + ".";
}

}  // namespace runrecon::inline datasets
