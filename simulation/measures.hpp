#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "datasets/dataset.hpp"
#include "support/table.hpp"

namespace runrecon {

enum Measure { kNrmse, kBias, kLastYearError, kCoverage, kWrongSide, kMeasures };

struct MeasureInfo {
  const char* name;
  const char* label;
  double ideal;  ///< "better" means nearer to this
  Style style;
};

inline constexpr std::array<MeasureInfo, kMeasures> kMeasureInfo{{
    {"nrmse", "NRMSE", 0, Style::decimal},
    {"bias", "Bias", 0, Style::percent},
    {"last_year_error", "Last-year error", 0, Style::percent},
    {"coverage", "Coverage of 95% intervals", 0.95, Style::percent},
    {"wrong_side", "Wrong side of the goal", 0, Style::percent},
}};

/// The definitions that each result file carries, one on a line.
std::string measure_definitions();

/// One fit beside its truth, by year.
struct Outcome {
  std::span<const double> estimate;
  std::span<const double> log_run_se;
  std::span<const double> true_run;
  std::span<const double> true_escapement;
  std::span<const double> reported_harvest;

  double relative_error(size_t year) const { return estimate[year] / true_run[year] - 1; }
};

/// √mean((estimate - truth)²) / mean(truth), over the years that have an estimate.
double nrmse(std::span<const double> estimate, std::span<const double> truth);

/// Sets `covered[year]` to 1 if the 95% interval holds the truth, 0 if not, or missing.
void find_coverage(const Outcome& outcome, std::span<double> covered);

/// Each measure for one fit, and the number of years behind it. Missing where there are none.
struct Scores {
  std::array<double, kMeasures> value{};
  std::array<int, kMeasures> years{};
  bool scored = true;

  /// For a fit that failed.
  static Scores none() {
    Scores scores{.scored = false};
    scores.value.fill(kMissing);
    return scores;
  }
};

Scores score(const Outcome& outcome, std::span<const double> covered,
             const std::optional<EscapementGoal>& goal);

}  // namespace runrecon
