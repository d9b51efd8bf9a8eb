#include <memory>

#include "estimators/terms/gaussian.hpp"
#include "support/simd.hpp"

namespace runrecon {
namespace {

/// A count is lognormal around escapement / k, and an annual CPUE around q * run:
///   ln σ + (ln x - ln expected)² / 2σ²,  with σ² = ln(CV² + 1) and CV estimated.
class Lognormal final : public Term {
 public:
  using Term::Term;

  double evaluate(const Point& point, Derivatives* out) override { return sum_all(point, out); }

  RUNRECON_KERNEL double sum_all(const Point& point, Derivatives* out) {
    const Observation* observations = component().observations.data();
    const double* log_quantity = point.years[component().quantity].log.data();
    const double sign = component().scaler_sign;
    double total = 0;
    Spread spread;
    int spread_of = -1;
    for (const SeriesFit& series : component().series) {
      if (series.dispersion != spread_of) spread = spread_from_log_cv(point[series.dispersion]);
      spread_of = series.dispersion;
      const double log_scale = sign * point[series.scaler];
      double sum = 0;
      double squares = 0;
      add_to_years(point, series, out, [=, &sum, &squares](int i) {
        const Observation& one = observations[i];
        const double residual = one.log_value - (log_quantity[one.year] + log_scale);
        sum += residual;
        squares += residual * residual;
        return gaussian({.value = residual, .n = -1, .s = -sign}, spread);
      });
      total += add_to_shared(series, out,
                             gaussian_sum(series.end - series.begin, sum, squares, -sign, spread));
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& one = component().observations[index];
    return log_scale_prediction(one, log_residual(point, series, one),
                                spread_from_log_cv(point[series.dispersion]));
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    return draw_lognormal(predict(point, series, index).expected,
                          spread_from_log_cv(point[series.dispersion]).sd(), chance);
  }
};

}  // namespace

std::unique_ptr<Term> make_lognormal(const Component& component, const Model& /*model*/) {
  return std::make_unique<Lognormal>(component);
}

}  // namespace runrecon
