#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "estimators/densities.hpp"
#include "estimators/draws.hpp"
#include "estimators/layout/component.hpp"
#include "estimators/likelihood/arrowhead.hpp"

namespace runrecon::inline likelihood {

/// Where the objective is being evaluated.
struct Point {
  std::span<const double> parameters;
  const YearModel& years;

  /// A series' scaler or dispersion parameter, or 0 if it has none.
  double operator[](int index) const { return index < 0 ? 0 : parameters[index]; }
};

/// The gradient and Hessian that the terms add to.
struct Derivatives {
  std::vector<double> gradient;
  Arrowhead hessian;
  /// By year, in the log of the current term's quantity. Problem applies the chain rule.
  std::vector<double> slope;
  std::vector<double> curvature;
};

/// One observation's negative log-likelihood, and its derivatives in three variables:
/// n, the log of the quantity observed; s, the series' scaler; d, its dispersion parameter.
struct Partials {
  double value = 0;
  double n = 0, s = 0, d = 0;
  double nn = 0, ns = 0, nd = 0, ss = 0, sd = 0, dd = 0;
};

/// An observation beside the model.
struct Prediction {
  double expected = 0;
  double standardised = 0;  ///< the residual in standard deviations; positive if observed is more
  double log_density = kMissing;  ///< whole, from densities.hpp
};

/// A likelihood term: the negative log-likelihood of one component. See
/// docs/develop/adding-a-term.md.
class Term {
 public:
  explicit Term(const Component& component) : component_(component) {}
  virtual ~Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;

  /// The term's value. Adds its derivatives to `out`, unless that is null. Must not allocate.
  virtual double evaluate(const Point& point, Derivatives* out) = 0;
  virtual Prediction predict(const Point& point, const SeriesFit& series, int index) const = 0;
  /// A random value of an observation under this term, or a missing one if the term cannot draw.
  virtual double draw(const Point& /*point*/, const SeriesFit& /*series*/, int /*index*/,
                      const Chance& /*chance*/) const {
    return kMissing;
  }
  /// Sets the dispersion parameters that have a closed-form optimum to it, if there are any.
  virtual void concentrate(const Point& /*point*/, std::span<double> /*parameters*/) {}
  /// Whether the constructor read no more than which observations there are. The term then serves
  /// other data on the same schedule, and is not made again for them.
  virtual bool needs_only_schedule() const { return false; }

 protected:
  const Component& component() const { return component_; }

  /// ln(observed / expected) for a series that is proportional to its quantity.
  double log_residual(const Point& point, const SeriesFit& series, const Observation& one) const {
    return one.log_value - (point.years[component_.quantity].log[one.year] +
                            component_.scaler_sign * point[series.scaler]);
  }

  /// Sums `density(index)`, which returns Partials, over a series, and files the derivatives.
  template <class Density>
  [[gnu::always_inline]] double sum_series(const Point& point, const SeriesFit& series,
                                           Derivatives* out, Density density) const {
    Partials sum;
    const auto add = [&](int i) {
      const Partials one = density(i);
      sum.value += one.value;
      sum.s += one.s;
      sum.d += one.d;
      sum.ss += one.ss;
      sum.sd += one.sd;
      sum.dd += one.dd;
      return one;
    };
    if (out == nullptr) {
      for (int i = series.begin; i < series.end; ++i) add(i);
    } else if (point.years.block_size() == 1 && series.scaler >= 0 && series.dispersion >= 0) {
      scatter<true>(point, series, *out, add);
    } else {
      scatter<false>(point, series, *out, add);
    }
    return add_to_shared(series, out, sum);
  }

  /// Files the derivatives of a series' sum that do not involve n, and returns its weighted value.
  static double add_to_shared(const SeriesFit& series, Derivatives* out, const Partials& sum) {
    const int s = out == nullptr ? -1 : series.scaler;
    const int d = out == nullptr ? -1 : series.dispersion;
    const double weight = series.weight;
    if (s >= 0) {
      out->gradient[s] += weight * sum.s;
      out->hessian.cross(s, s) += weight * sum.ss;
    }
    if (d >= 0) {
      out->gradient[d] += weight * sum.d;
      out->hessian.cross(d, d) += weight * sum.dd;
    }
    if (s >= 0 && d >= 0) out->hessian.cross(std::min(s, d), std::max(s, d)) += weight * sum.sd;
    return weight * sum.value;
  }

 private:
  /// `Usual` promises one parameter a year, a scaler and a dispersion, and so a loop without tests.
  template <bool Usual, class Density>
  [[gnu::always_inline]] void scatter(const Point& point, const SeriesFit& series, Derivatives& out,
                                      Density density) const {
    const int block = Usual ? 1 : point.years.block_size();
    const double weight = series.weight;
    const double* chain = point.years[component_.quantity].slope.data();
    const Observation* observations = component_.observations.data();
    double* slope = out.slope.data();
    double* curvature = out.curvature.data();
    double* by_scaler = series.scaler >= 0 ? &out.hessian.cross(0, series.scaler) : nullptr;
    double* by_dispersion =
        series.dispersion >= 0 ? &out.hessian.cross(0, series.dispersion) : nullptr;
    const std::ptrdiff_t stride = out.hessian.stride();
    for (int i = series.begin; i < series.end; ++i) {
      const std::ptrdiff_t year = observations[i].year;
      const Partials one = density(i);
      for (std::ptrdiff_t row = year * block; row < (year + 1) * block; ++row) {
        const double factor = weight * chain[row];
        if (Usual || by_scaler != nullptr) by_scaler[row * stride] += factor * one.ns;
        if (Usual || by_dispersion != nullptr) by_dispersion[row * stride] += factor * one.nd;
      }
      slope[year] += weight * one.n;
      curvature[year] += weight * one.nn;
    }
  }

  const Component& component_;
};

}  // namespace runrecon::inline likelihood
