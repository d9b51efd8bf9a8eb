#include <algorithm>
#include <memory>

#include "estimators/likelihood/terms/gaussian.hpp"
#include "support/simd.hpp"

namespace runrecon::inline likelihood {
namespace {

/// A count is lognormal around escapement / k, and an annual CPUE around q * run:
///   ln σ + (ln x - ln expected)² / 2σ²,  with σ² = ln(CV² + 1) and CV estimated.
class Lognormal final : public Term {
 public:
  explicit Lognormal(const Component& part) : Term(part) {
    for (const SeriesFit& series : part.series)
      years_ = std::max<std::ptrdiff_t>(years_, part.observations[series.end - 1].year + 1);
    residuals_.resize(years_);
    for (auto series = part.series.begin(); series != part.series.end(); ++series) {
      if (series == part.series.begin() || series->dispersion != series[-1].dispersion)
        weights_.resize(weights_.size() + years_);
      double* weights = &weights_[weights_.size() - years_];
      const double weight = series->weight;
      for (const Observation& one : part.observations_of(*series)) weights[one.year] += weight;
    }
  }

  bool needs_only_schedule() const override { return true; }

  double evaluate(const Point& point, Derivatives* out) override {
    return kernel([&] { return sum_all(point, out); });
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
  RUNRECON_INLINE double sum_all(const Point& point, Derivatives* out) {
    return out == nullptr                  ? sum_groups<0>(point, out)
           : point.years.block_size() == 1 ? sum_groups<1>(point, out)
                                           : sum_groups<3>(point, out);
  }

  /// The residuals of series that share a CV enter only through their sums, by series and by year.
  /// Block is the number of parameters in a year, or 0 for no derivatives.
  template <std::ptrdiff_t Block>
  RUNRECON_INLINE double sum_groups(const Point& point, Derivatives* out) {
    const std::vector<SeriesFit>& all = component().series;
    const double* weights = weights_.data();
    double total = 0;
    for (auto series = all.begin(); series != all.end(); weights += years_) {
      const int dispersion = series->dispersion;
      const Spread spread = spread_from_log_cv(point[dispersion]);
      std::fill(residuals_.begin(), residuals_.end(), 0.0);
      for (; series != all.end() && series->dispersion == dispersion; ++series) {
        // NOLINTNEXTLINE(bugprone-branch-clone): the two are alike only without derivatives
        const Partials sum = series->scaler < 0 ? sum_residuals<0>(point, *series, spread, out)
                                                : sum_residuals<Block>(point, *series, spread, out);
        total += add_to_shared(*series, out, sum);
      }
      if constexpr (Block > 0) add_year_sums<Block>(point, dispersion, spread, weights, *out);
    }
    return total;
  }

  /// Also files the scaler's derivatives with each of a year's Block parameters.
  template <std::ptrdiff_t Block>
  RUNRECON_INLINE Partials sum_residuals(const Point& point, const SeriesFit& series,
                                         const Spread& spread, Derivatives* out) {
    const double* log_quantity = point.years[component().quantity].log.data();
    const double* chain = point.years[component().quantity].slope.data();
    const double sign = component().scaler_sign;
    const double log_scale = sign * point[series.scaler];
    const double weight = series.weight;
    const double ns = weight * gaussian({.n = -1, .s = -sign}, spread).ns;
    double* by_scaler = Block > 0 ? &out->hessian.cross(0, series.scaler) : nullptr;
    const std::ptrdiff_t stride = Block > 0 ? out->hessian.stride() : 0;
    double* residuals = residuals_.data();
    double sum = 0;
    double squares = 0;
    for (const Observation& one : component().observations_of(series)) {
      const std::ptrdiff_t y = one.year;
      const double residual = one.log_value - (log_quantity[y] + log_scale);
      sum += residual;
      squares += residual * residual;
      residuals[y] += weight * residual;
      for (std::ptrdiff_t row = y * Block; row < (y + 1) * Block; ++row)
        by_scaler[row * stride] += chain[row] * ns;
    }
    return gaussian_sum(series.end - series.begin, sum, squares, -sign, spread);
  }

  /// The derivatives in n are linear in the residual, so a year's sum stands for its observations.
  template <std::ptrdiff_t Block>
  RUNRECON_INLINE void add_year_sums(const Point& point, int dispersion, const Spread& spread,
                                     const double* weights, Derivatives& out) const {
    const Partials unit = gaussian({.value = 1, .n = -1}, spread);
    const std::ptrdiff_t years = years_;
    const double* residuals = residuals_.data();
    double* slope = out.slope.data();
    double* curvature = out.curvature.data();
#pragma omp simd
    for (std::ptrdiff_t y = 0; y < years; ++y) {
      slope[y] += unit.n * residuals[y];
      curvature[y] += unit.nn * weights[y];
    }
    if (dispersion < 0) return;
    const double* chain = point.years[component().quantity].slope.data();
    double* by_dispersion = &out.hessian.cross(0, dispersion);
    const std::ptrdiff_t stride = out.hessian.stride();
    for (std::ptrdiff_t row = 0; row < years * Block; ++row)
      by_dispersion[row * stride] += chain[row] * unit.nd * residuals[row / Block];
  }

  std::ptrdiff_t years_ = 0;
  std::vector<double> residuals_;  ///< by year, weighted, for the series with one CV
  std::vector<double> weights_;    ///< by year, for each run of series with one CV
};

}  // namespace

std::unique_ptr<Term> make_lognormal(const Component& component, const Model& /*model*/) {
  return std::make_unique<Lognormal>(component);
}

}  // namespace runrecon::inline likelihood
