#include <memory>

#include "estimators/likelihood/term.hpp"
#include "support/simd.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline likelihood {
namespace {

/// A count x is negative binomial with mean μ = escapement / k and size r:
///   ln Γ(r) + ln Γ(x + 1) - ln Γ(x + r) - r ln r - x ln μ + (x + r) ln(μ + r).
class NegativeBinomial final : public Term {
 public:
  explicit NegativeBinomial(const Component& component)
      : Term(component),
        count_(component.observations.size()),
        length_(count_ + component.series.size()),
        storage_(kArrays * length_) {
    for (size_t i = 0; i < count_; ++i) array(kShape)[i] = component.observations[i].value + 1;
    gamma_family(array(kShape).first(count_), array(kLogFactorial), array(kDigamma),
                 array(kTrigamma));
  }

  double evaluate(const Point& point, Derivatives* out) override {
    return kernel([&] { return sum_all(point, out); });
  }

  RUNRECON_INLINE double sum_all(const Point& point, Derivatives* out) {
    prepare(point);
    const Observation* observations = component().observations.data();
    const double* log_escapement = point.years[kEscapement].log.data();
    const double* mean = array(kMean).data();
    const double* log_total = array(kLogTotal).data();
    const double* log_factorial = array(kLogFactorial).data();
    const double* log_gamma = array(kLogGamma).data();
    const double* digamma = array(kDigamma).data();
    const double* trigamma = array(kTrigamma).data();
    double total = 0;
    size_t own = count_;  // where the series' r, and the gamma functions of r alone, are stored
    for (const SeriesFit& series : component().series) {
      const double log_k = point[series.scaler];
      const double log_r = point[series.dispersion];
      const double r = array(kShape)[own];
      const double base = log_gamma[own] - r * log_r;
      const double base_r = digamma[own] - log_r;
      const double base_rr = r * trigamma[own] - 1;
      ++own;
      total += sum_series(point, series, out, [=](int i) {
        const double x = observations[i].value;
        const double log_mean = log_escapement[observations[i].year] - log_k;
        const double inverse_total = 1 / (mean[i] + r);
        const double gap = (mean[i] - x) * inverse_total;
        const double p = r * inverse_total;
        const double n = r * gap;
        const double nn = (x + r) * p * (1 - p);
        const double nd = n * (1 - p);
        const double d = r * (base_r - digamma[i] + log_total[i] - gap);
        return Partials{.value = base + (log_factorial[i] - log_gamma[i]) +
                                 x * (log_total[i] - log_mean) + r * log_total[i],
                        .n = n,
                        .s = -n,
                        .d = d,
                        .nn = nn,
                        .ns = -nn,
                        .nd = nd,
                        .ss = nn,
                        .sd = -nd,
                        .dd = d + r * (base_rr - r * trigamma[i] + p * (1 + gap))};
      });
    }
    return total;
  }

  Prediction predict(const Point& point, const SeriesFit& series, int index) const override {
    const Observation& one = component().observations[index];
    const double mean = one.value * std::exp(-log_residual(point, series, one));
    const double size = std::exp(point[series.dispersion]);
    return {mean, (one.value - mean) / std::sqrt(mean + mean * mean / size),
            negative_binomial_log_density(one.value, mean, size)};
  }

  double draw(const Point& point, const SeriesFit& series, int index,
              const Chance& chance) const override {
    const Observation& one = component().observations[index];
    return draw_negative_binomial(one.value * std::exp(-log_residual(point, series, one)),
                                  std::exp(point[series.dispersion]), chance);
  }

 private:
  enum Array { kMean, kShape, kLogTotal, kLogFactorial, kLogGamma, kDigamma, kTrigamma, kArrays };

  std::span<double> array(Array which) { return {&storage_[which * length_], length_}; }

  /// Takes every logarithm and gamma function in vector loops, ahead of the sums.
  void prepare(const Point& point) {
    const double* escapement = point.years[kEscapement].value.data();
    double* mean = array(kMean).data();
    double* shape = array(kShape).data();
    double* total = array(kLogTotal).data();
    const std::vector<SeriesFit>& series = component().series;
    const std::span<double> shares = array(kMean).subspan(count_);  // 1 / k
    const std::span<double> sizes = array(kShape).subspan(count_);
    for (size_t s = 0; s < series.size(); ++s) {
      shares[s] = -point[series[s].scaler];
      sizes[s] = point[series[s].dispersion];
    }
    wide_exp(shares, shares);
    wide_exp(sizes, sizes);
    for (size_t s = 0; s < series.size(); ++s) {
      const double share = shares[s];
      const double r = sizes[s];
      for (int i = series[s].begin; i < series[s].end; ++i) {
        const Observation& one = component().observations[i];
        const double expected = escapement[one.year] * share;
        shape[i] = one.value + r;
        mean[i] = expected;
        total[i] = expected + r;
      }
    }
    vector_log(array(kLogTotal).first(count_), array(kLogTotal));
    gamma_family(array(kShape), array(kLogGamma), array(kDigamma), array(kTrigamma));
  }

  size_t count_;
  size_t length_;
  std::vector<double> storage_;
};

}  // namespace

std::unique_ptr<Term> make_negative_binomial(const Component& component, const Model& /*model*/) {
  return std::make_unique<NegativeBinomial>(component);
}

}  // namespace runrecon::inline likelihood
