#include <memory>

#include "estimators/likelihood/terms/gaussian.hpp"

namespace runrecon::inline likelihood {
namespace {

/// The log of a count follows Student's t around ln(escapement / k), so outliers pull less:
///   ln σ + (ν + 1) / 2 · ln(1 + r² / νσ²),  with scale σ² = ln(CV² + 1) and ν given.
class StudentT final : public Term {
 public:
  StudentT(const Component& component, double degrees_of_freedom)
      : Term(component), nu_(degrees_of_freedom) {}

  double evaluate(const Point& point, Derivatives* out) override {
    const double sign = component().scaler_sign;
    double total = 0;
    for (const SeriesFit& series : component().series) {
      const Spread spread = spread_from_log_cv(point[series.dispersion]);
      total += sum_series(point, series, out, [&](int i) {
        const double r = log_residual(point, series, component().observations[i]);
        const double z2 = r * r * spread.precision;
        const double damping = (nu_ + 1) / (nu_ + z2);  // 1 for the normal distribution
        const double tail = nu_ / (nu_ + z2);
        const double pull = damping * r * spread.precision;
        const double stiffness = damping * spread.precision * (2 * tail - 1);
        const double mixed = 2 * pull * tail * spread.d;
        return Partials{
            .value = spread.log_sd + (nu_ + 1) / 2 * std::log1p(z2 / nu_),
            .n = -pull,
            .s = -pull * sign,
            .d = (1 - damping * z2) * spread.d,
            .nn = stiffness,
            .ns = stiffness * sign,
            .nd = mixed,
            .ss = stiffness,
            .sd = mixed * sign,
            .dd = 2 * damping * z2 * tail * spread.d * spread.d + (1 - damping * z2) * spread.dd};
      });
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& one = component().observations[index];
    const double residual = log_residual(point, series, one);
    const double median = one.value * std::exp(-residual);
    const double scale = spread_from_log_cv(point[series.dispersion]).sd();
    return {median, residual / scale, log_student_t_log_density(one.value, median, scale, nu_)};
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    const Observation& one = component().observations[index];
    const double error =
        spread_from_log_cv(point[series.dispersion]).sd() * draw_student_t(nu_, chance);
    return one.value * std::exp(error - log_residual(point, series, one));
  }

 private:
  double nu_;
};

}  // namespace

std::unique_ptr<Term> make_student_t(const Component& component, const Model& model) {
  return std::make_unique<StudentT>(component, model.counts.degrees_of_freedom);
}

}  // namespace runrecon::inline likelihood
