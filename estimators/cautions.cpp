#include "estimators/cautions.hpp"

#include <fmt/format.h>

#include "datasets/io.hpp"
#include "estimators/details.hpp"
#include "support/text.hpp"

namespace runrecon::inline estimators {
namespace {

/// Judged by the counts and not by the name, which a copy in a file or a data frame has lost.
bool has_printed_takotna_counts(const Dataset& data) {
  const Series* takotna = data.find("w.tak");
  if (takotna == nullptr || data.years.empty() || data.years.back() != 2020) return false;
  const Dataset printed = load_dataset("kuskokwim-2020");
  if (data.years != printed.years) return false;
  const auto& counts = printed.find("w.tak")->value;
  for (size_t y = 0; y < counts.size(); ++y) {
    if (data.years[y] <= 2014 && or_zero(takotna->value[y]) != or_zero(counts[y])) return false;
  }
  return true;
}

std::string as_chance(double chance) {
  if (chance > 0.99) return "more than a 99% chance";
  if (chance < 0.01) return "less than a 1% chance";
  const std::string percent = fmt::format("{:.0f}", 100 * chance);
  const bool vowel = percent[0] == '8' || percent == "11" || percent == "18";
  return fmt::format("{} {}% chance", vowel ? "an" : "a", percent);
}

double number_fact(const Document& fit, std::string_view name) {
  const Cell* cell = find_fact(fit, name);
  return cell != nullptr ? std::get<double>(cell->value) : kMissing;
}

}  // namespace

Notes data_notes(const Dataset& data) {
  Notes notes;
  if (has_printed_takotna_counts(data)) {
    notes.add(
        {"These Takotna weir counts are as Larson (2021) printed them, and do not give its runs.",
         "Those appear when the counts of 1995-2013 are moved one year later. With the 2018 "
         "model and all the data, the run is 25% lower than printed in 1998, 13% higher in "
         "1997 and 0.2% lower in 2020."});
  }
  notes.append(data.notes);
  return notes;
}

std::string goal_sentences(const Dataset& data, const Document& fit) {
  if (!data.goal || data.years.empty()) return "";
  const bool has_totals = find_fact(fit, "unmonitored") != nullptr;
  const double escapement = fit.table("runs").number(has_totals ? "total_escapement" : "escapement",
                                                     data.years.size() - 1);
  if (!present(escapement)) return "";
  const EscapementGoal& goal = *data.goal;
  const std::string text =
      fmt::format("The {} {}escapement of {} is {} the goal of {} to {}.", data.years.back(),
                  has_totals ? "total " : "", with_thousands(escapement),
                  escapement < goal.lower   ? "below"
                  : escapement > goal.upper ? "above"
                                            : "within",
                  with_thousands(goal.lower), with_thousands(goal.upper));
  const double met = number_fact(fit, "chance_goal_met");
  if (!present(met)) return text + " Without an interval, the chance that it was met is unknown.";
  // docs/diagnostics.md has the study behind these figures.
  return fmt::format(
      "{} By this model there is {} that the goal was met (at least {} fish), and {} that the "
      "escapement was above its range. Such chances can be too hopeful: in simulated low runs, a "
      "goal given about 89% was met 84% of the time for lognormal-2018 and 87% for state-space, "
      "and in the year of a collapse 73% and 60%.",
      text, as_chance(met), with_thousands(goal.lower),
      as_chance(number_fact(fit, "chance_above_goal")));
}

}  // namespace runrecon::inline estimators
