#include <memory>

#include "estimators/likelihood/term.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

class Gamma final : public Term {
 public:
  using Term::Term;

  double evaluate(const Point& point, Derivatives* out) override {
    double total = 0;
    for (const SeriesFit& series : component().series) {
      const double log_a = point[series.dispersion];
      const double a = std::exp(log_a);
      double log_gamma_a = 0;
      double digamma = 0;
      double trigamma = 0;
      gamma_family({&a, 1}, {&log_gamma_a, 1}, {&digamma, 1}, {&trigamma, 1});
      total += sum_series(point, series, out, [&](int i) {
        const double r = log_residual(point, series, component().observations[i]);
        const double ratio = std::exp(r);
        const double n = a * (1 - ratio);  // r falls with n, and rises with s
        const double d = a * (digamma - log_a - 1 - r + ratio);
        return Partials{.value = log_gamma_a + a * (ratio - r - log_a),
                        .n = n, .s = -n, .d = d,
                        .nn = a * ratio, .ns = -a * ratio, .nd = n,
                        .ss = a * ratio, .sd = -n, .dd = d + a * (a * trigamma - 1)};
      });
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& one = component().observations[index];
    const double ratio = std::exp(log_residual(point, series, one));
    const double a = std::exp(point[series.dispersion]);
    return {.expected = one.value / ratio,
            .standardised = (ratio - 1) * std::sqrt(a),
            .log_density = a * (std::log(a * ratio) - ratio) - log_gamma(a) - std::log(one.value)};
  }
};

}  // namespace

std::unique_ptr<Term> make_gamma(const Component& component, const Model& /*model*/) {
  return std::make_unique<Gamma>(component);
}

}  // namespace runrecon
