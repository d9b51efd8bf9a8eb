#include <algorithm>
#include <memory>

#include "estimators/terms/gaussian.hpp"
#include "support/simd.hpp"

namespace runrecon {
namespace {

/// A count is lognormal around escapement / k, and an annual CPUE around q * run:
///   ln σ + (ln x - ln expected)² / 2σ²,  with σ² = ln(CV² + 1) and CV estimated.
class Lognormal final : public Term {
 public:
  explicit Lognormal(const Component& part) : Term(part) {
    int years = 0;
    for (const SeriesFit& series : part.series)
      years = std::max(years, part.observations[series.end - 1].year + 1);
    by_year_.resize(years);
  }

  double evaluate(const Point& point, Derivatives* out) override { return sum_all(point, out); }

  /// The residuals of series that share a CV enter only through their sums, by series and by year.
  RUNRECON_KERNEL double sum_all(const Point& point, Derivatives* out) {
    const std::vector<SeriesFit>& all = component().series;
    double total = 0;
    for (auto series = all.begin(); series != all.end();) {
      const int dispersion = series->dispersion;
      const Spread spread = spread_from_log_cv(point[dispersion]);
      std::fill(by_year_.begin(), by_year_.end(), YearSum{});
      for (; series != all.end() && series->dispersion == dispersion; ++series) {
        const int block = out == nullptr || series->scaler < 0 ? 0 : point.years.block_size();
        const Partials sum = block == 0   ? sum_residuals<0>(point, *series, spread, out)
                             : block == 1 ? sum_residuals<1>(point, *series, spread, out)
                                          : sum_residuals<3>(point, *series, spread, out);
        total += add_to_shared(*series, out, sum);
      }
      if (out != nullptr) add_year_sums(point, dispersion, spread, *out);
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

 private:
  struct YearSum {
    double residuals = 0;  ///< weighted
    double weights = 0;
  };

  /// Also files the scaler's derivatives with each of a year's Block parameters.
  template <std::ptrdiff_t Block>
  RUNRECON_INLINE Partials sum_residuals(const Point& point, const SeriesFit& series,
                                         const Spread& spread, Derivatives* out) {
    const Observation* observations = component().observations.data();
    const double* log_quantity = point.years[component().quantity].log.data();
    const double* chain = point.years[component().quantity].slope.data();
    const double sign = component().scaler_sign;
    const double log_scale = sign * point[series.scaler];
    const double weight = series.weight;
    const double ns = weight * gaussian({.n = -1, .s = -sign}, spread).ns;
    double* by_scaler = Block > 0 ? &out->hessian.cross(0, series.scaler) : nullptr;
    const std::ptrdiff_t stride = Block > 0 ? out->hessian.stride() : 0;
    YearSum* by_year = by_year_.data();
    double sum = 0;
    double squares = 0;
    for (const auto& one : std::span(observations + series.begin, observations + series.end)) {
      const std::ptrdiff_t y = one.year;
      const double residual = one.log_value - (log_quantity[y] + log_scale);
      sum += residual;
      squares += residual * residual;
      by_year[y].residuals += weight * residual;
      by_year[y].weights += weight;
      for (std::ptrdiff_t i = 0; i < Block; ++i)
        by_scaler[(y * Block + i) * stride] += chain[y * Block + i] * ns;
    }
    return gaussian_sum(series.end - series.begin, sum, squares, -sign, spread);
  }

  /// The derivatives in n are linear in the residual, so a year's sum stands for its observations.
  RUNRECON_INLINE void add_year_sums(const Point& point, int dispersion, const Spread& spread,
                                     Derivatives& out) const {
    const Partials unit = gaussian({.value = 1, .n = -1}, spread);
    const std::ptrdiff_t years = std::ssize(by_year_);
    const YearSum* by_year = by_year_.data();
    double* slope = out.slope.data();
    double* curvature = out.curvature.data();
#pragma omp simd
    for (std::ptrdiff_t y = 0; y < years; ++y) {
      slope[y] += unit.n * by_year[y].residuals;
      curvature[y] += unit.nn * by_year[y].weights;
    }
    const std::ptrdiff_t block = dispersion < 0 ? 0 : point.years.block_size();
    const std::ptrdiff_t stride = block * out.hessian.stride();
    for (int i = 0; i < block; ++i) {
      const double* chain = point.years[component().quantity].slope.data() + i;
      double* by_dispersion = &out.hessian.cross(i, dispersion);
      for (std::ptrdiff_t y = 0; y < years; ++y)
        by_dispersion[y * stride] += chain[y * block] * unit.nd * by_year[y].residuals;
    }
  }

  std::vector<YearSum> by_year_;
};

}  // namespace

std::unique_ptr<Term> make_lognormal(const Component& component, const Model& /*model*/) {
  return std::make_unique<Lognormal>(component);
}

}  // namespace runrecon
