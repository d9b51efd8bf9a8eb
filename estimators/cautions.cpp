#include "estimators/cautions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/goal_status.hpp"
#include "datasets/io.hpp"
#include "estimators/details.hpp"
#include "support/statistics.hpp"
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

/// " (95% interval 1 to 2)" for a run, or for what is left of it without some fish.
std::string interval_of(const RunUncertainty& run, double less) {
  if (!present(run.limit(0))) return "";
  return fmt::format(" (95% interval {} to {})",
                     with_thousands(std::max(run.limit(-kZ95) - less, 0.0)),
                     with_thousands(run.limit(kZ95) - less));
}

std::string chance_sentence(const EscapementGoal& goal, const Fit& result) {
  constexpr double kWorthSaying = 0.05;
  const double met = chance_above(result, goal.lower);
  if (!present(met)) return "Without an interval, the chance that the goal was met is unknown.";
  const double above = chance_above(result, goal.upper);
  return fmt::format(
      "By this model there is {} that the goal was met{}.", as_chance(met),
      above < kWorthSaying ? "" : ", and " + as_chance(above) + " of passing its top");
}

}  // namespace

Notes data_notes(const Dataset& data) {
  Notes notes;
  if (has_printed_takotna_counts(data)) {
    notes.add(
        {"These Takotna weir counts are as Larson (2021) printed them, and miss the published "
         "runs.",
         "Those appear when the counts of 1995-2013 are moved one year later. With the 2018 "
         "model and all the data, the run is 25% lower than printed in 1998, 13% higher in "
         "1997 and 0.2% lower in 2020."});
  }
  notes.append(data.notes);
  return notes;
}

Notes fit_warnings(const Dataset& data, const Fit& result) {
  Notes notes;
  if (result.status != Status::converged) {
    notes.warn(
        fmt::format("The fit ended as {}, so do not rely on it.", status_name(result.status)),
        "The cause: " + result.reason + ".");
  }
  if (std::string warning = floor_warning(data, result); !warning.empty())
    notes.warn("Many runs are only the sum of the harvest and the counts.", warning, "--river");
  return notes;
}

void warn_of_borrowed_goal(const Dataset& data, Notes& notes) {
  const auto is_placed = [](const Series& series) { return !series.region.empty(); };
  if (!data.goal || std::any_of(data.series.begin(), data.series.end(), is_placed)) return;
  const auto goal = parse_river(load_source("river", "kuskokwim")).goal;
  if (!goal || goal->lower != data.goal->lower || goal->upper != data.goal->upper) return;
  notes.warn("The goal here is the Kuskokwim's, but no column names a Kuskokwim project.",
             "For another river, give its own escapement_goal in a river file.", "--river");
}

double chance_above(const Fit& result, double escapement) {
  const size_t last = result.run.size() - 1;
  const double harvest = result.run[last] - result.escapement[last];
  const double z = result.whole_uncertainty(last).standard_score(harvest + escapement);
  return present(z) ? normal_cdf(-z) : kMissing;
}

std::vector<std::string> last_year_sentences(const Dataset& data, const Model& model,
                                             const Fit& result) {
  if (data.years.empty()) return {};
  const size_t last = data.years.size() - 1;
  const int year = data.years[last];
  if (!present(result.escapement[last])) return {fmt::format("There is no estimate for {}.", year)};
  const RunUncertainty run = result.whole_uncertainty(last);
  const double escapement = result.whole_escapement()[last];
  if (!present(escapement)) {
    return {fmt::format("The {} main-stem run was {} fish{}.", year,
                        with_thousands(result.run[last]), interval_of(result.uncertainty(last), 0)),
            "The total run, with " + unmonitored_names(model) + ", is unknown."};
  }
  const bool is_total = !result.total_run.empty();
  std::vector sentences{
      fmt::format("The {} {} was {} fish{}.", year,
                  is_total ? "total run, with " + unmonitored_names(model) + "," : "run",
                  with_thousands(run.run), interval_of(run, 0)),
      fmt::format("The {}escapement was {}{}", is_total ? "total " : "", with_thousands(escapement),
                  interval_of(run, run.run - escapement))};
  if (data.goal) {
    sentences[1] += fmt::format(", {} the goal of {} to {}", goal_status(escapement, *data.goal),
                                with_thousands(data.goal->lower), with_thousands(data.goal->upper));
    sentences.push_back(chance_sentence(*data.goal, result));
  }
  sentences[1] += ".";
  return sentences;
}

}  // namespace runrecon::inline estimators
