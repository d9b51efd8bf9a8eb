#include <memory>

#include "estimators/likelihood/terms/baranov.hpp"

namespace runrecon::inline likelihood {
namespace {

/// The 2012 residual: ln catch - ln(N · share · (1 - exp(-q · effort))).
class BaranovCatch final : public BaranovTerm {
 public:
  using BaranovTerm::BaranovTerm;

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& week = component().observations[index];
    return log_scale_prediction(week, std::log(week.value / expected_catch(point, series, week)),
                                spread_from_log_sd(point[series.dispersion]));
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    return draw_lognormal(expected_catch(point, series, component().observations[index]),
                          std::exp(point[series.dispersion]), chance);
  }

 private:
  void update_residuals(const Point& point, std::span<Residual> residuals) override {
    for (const SeriesFit& series : component().series) {
      const double catchability = std::exp(point[series.scaler]);
      for (int i = series.begin; i < series.end; ++i) {
        const Observation& week = component().observations[i];
        const double mortality = catchability * week.effort;
        const double rate = baranov_rate(catchability, week.effort);
        const double expected = point.years[kRun].value[week.year] * week.share * rate;
        const double elasticity = mortality * (1 - rate) / rate;
        residuals[i] = {.value = week.log_value - std::log(expected),
                        .n = -1,
                        .s = -elasticity,
                        .ss = -elasticity * (1 - mortality / rate)};
      }
    }
  }
};

}  // namespace

std::unique_ptr<Term> make_baranov_catch(const Component& component, const Model& /*model*/) {
  return std::make_unique<BaranovCatch>(component);
}

}  // namespace runrecon::inline likelihood
