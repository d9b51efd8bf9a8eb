#include <memory>

#include "estimators/likelihood/terms/gaussian.hpp"

namespace runrecon::inline likelihood {
namespace {

/// An observation is lognormal around its quantity (or quantity / k), with a CV that is given:
///   (ln x - ln expected)² / 2σ²,  with σ² = ln(CV² + 1).
/// If an extra variance is estimated, it is added to σ², and ln σ to the objective. It is a
/// parameter itself, or with `by_cv` it is ln(CV² + 1) of an estimated CV.
class LognormalAssumed final : public Term {
 public:
  LognormalAssumed(const Component& component, bool by_cv) : Term(component), by_cv_(by_cv) {}

  bool needs_only_schedule() const override { return true; }

  double evaluate(const Point& point, Derivatives* out) override {
    double total = 0;
    for (const SeriesFit& series : component().series) {
      total += sum_series(point, series, out, [&](int i) {
        const Observation& one = component().observations[i];
        const Residual residual{log_residual(point, series, one), -1, -component().scaler_sign};
        return gaussian(residual, spread(point, series, one));
      });
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& one = component().observations[index];
    return log_scale_prediction(one, log_residual(point, series, one), spread(point, series, one));
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    return draw_lognormal(predict(point, series, index).expected,
                          spread(point, series, component().observations[index]).sd(), chance);
  }

 private:
  Spread spread(const Point& point, const SeriesFit& series, const Observation& one) const {
    if (series.dispersion < 0) return known_spread(one.variance);
    if (by_cv_) return spread_from_log_cv(point[series.dispersion], one.variance);
    const double precision = 1 / (one.variance + point[series.dispersion]);
    return {-std::log(precision) / 2, precision, precision / 2, -precision * precision / 2};
  }

  bool by_cv_;
};

}  // namespace

std::unique_ptr<Term> make_lognormal_assumed(const Component& component, const Model& /*model*/) {
  return std::make_unique<LognormalAssumed>(component, false);
}

std::unique_ptr<Term> make_lognormal_own(const Component& component, const Model& /*model*/) {
  return std::make_unique<LognormalAssumed>(component, true);
}

}  // namespace runrecon::inline likelihood
