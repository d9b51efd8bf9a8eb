#include <memory>

#include "estimators/likelihood/terms/gaussian.hpp"

namespace runrecon::inline likelihood {
namespace {

/// A run estimate is normal around the run, with its own standard error: (M - N)² / 2 SE².
class Normal final : public Term {
 public:
  using Term::Term;

  double evaluate(const Point& point, Derivatives* out) override {
    double total = 0;
    for (const SeriesFit& series : component().series) {
      total += sum_series(point, series, out, [&](int i) {
        const Observation& one = component().observations[i];
        const double run = point.years[kRun].value[one.year];
        return gaussian({.value = one.value - run, .n = -run, .nn = -run},
                        known_spread(one.variance));
      });
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& /*series*/, int index) const override {
    const Observation& one = component().observations[index];
    const double run = point.years[kRun].value[one.year];
    const double sd = std::sqrt(one.variance);
    return {run, (one.value - run) / sd, normal_log_density(one.value, run, sd)};
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    const double sd = std::sqrt(component().observations[index].variance);
    return std::max(predict(point, series, index).expected + sd * chance.normal, 1.0);
  }
};

}  // namespace

std::unique_ptr<Term> make_normal(const Component& component, const Model& /*model*/) {
  return std::make_unique<Normal>(component);
}

}  // namespace runrecon::inline likelihood
