#pragma once

#include <optional>
#include <span>

#include "support/numbers.hpp"

namespace runrecon::inline forecasts {

/// y = intercept + slope · x + control_slope · control + ε, with SD(ε) = sigma.
struct Line {
  double intercept = 0;
  double slope = 0;
  double control_slope = 0;
  double sigma = 0;
  double slope_se = 0;
  int degrees_of_freedom = 0;

  double at(double x, double control = 0) const {
    return intercept + slope * x + control_slope * control;
  }
  /// Of the slope, two-sided.
  double p_value() const;
};

inline constexpr int kFewestPairs = 5;

/// Least squares of y on x, and on `control` too if it is given, over the rows in which all are
/// finite. Nothing if there are fewer than kFewestPairs (one more with a control), or if a
/// predictor does not vary on its own.
std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y,
                             std::span<const double> control = {});

/// The range of the rows that a curve was fitted to, against which its forecasts are judged.
struct FittedRange {
  double largest_predictor = 0;
  double fewest_fish = kInfinity;
  double most_fish = 0;

  /// Passes over a row in which either is missing.
  void add(double predictor, double fish);
  /// Whether a forecast is far past anything that the rows support. That is over 1.5 times the most
  /// fish, scaled up in proportion to a predictor that is larger than any of theirs; or, from such
  /// a predictor, under half the fewest.
  bool rules_out(double predictor, double forecast) const;
};

}  // namespace runrecon::inline forecasts
