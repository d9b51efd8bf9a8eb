#pragma once

#include <vector>

#include "datasets/baranov.hpp"
#include "estimators/likelihood/terms/gaussian.hpp"

namespace runrecon::inline likelihood {

/// The weekly fishery, catch = N · share · (1 - exp(-q · effort)), with a normal residual on the
/// log scale and one variance for each gear class. Its two forms differ only in the residual.
class BaranovTerm : public Term {
 public:
  explicit BaranovTerm(const Component& component)
      : Term(component), residuals_(component.observations.size()) {}

  double evaluate(const Point& point, Derivatives* out) final {
    update_residuals(point, residuals_);
    double total = 0;
    for (const SeriesFit& series : component().series) {
      const Spread spread = spread_from_log_sd(point[series.dispersion]);
      total +=
          sum_series(point, series, out, [&](int i) { return gaussian(residuals_[i], spread); });
    }
    return total;
  }

  /// σ² = Σr² / n, which turns the objective into the agency's n/2 · ln Σr², plus a constant.
  void concentrate(const Point& point, std::span<double> parameters) final {
    update_residuals(point, residuals_);
    for (const SeriesFit& series : component().series) {
      double squares = 0;
      for (int i = series.begin; i < series.end; ++i) squares += square(residuals_[i].value);
      parameters[series.dispersion] = std::log(squares / (series.end - series.begin)) / 2;
    }
  }

 protected:
  static double expected_catch(const Point& point, const SeriesFit& series,
                               const Observation& week) {
    return baranov_catch(point.years[kRun].value[week.year], week.share,
                         std::exp(point[series.scaler]), week.effort);
  }

  virtual void update_residuals(const Point& point, std::span<Residual> residuals) = 0;

 private:
  std::vector<Residual> residuals_;
};

}  // namespace runrecon::inline likelihood
