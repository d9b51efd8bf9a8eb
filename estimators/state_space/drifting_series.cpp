#include "estimators/state_space/drifting_series.hpp"

#include "support/simd.hpp"

namespace runrecon::state_space {

DriftingSeries::DriftingSeries(const Structure& structure, const Component& part,
                               const SeriesFit& series, const Columns& columns)
    : columns_(columns),
      weight_(series.weight),
      scaler_sign_(part.scaler_sign),
      has_scaler_(series.scaler >= 0 && !structure.parameters.is_fixed(series.scaler)),
      steps_(series.end - series.begin) {
  const bool is_fixed = series.scaler >= 0 && !has_scaler_;
  const double log_scale = is_fixed ? scaler_sign_ * structure.parameters.lower[series.scaler] : 0;
  for (size_t i = 0; i < steps_.size(); ++i) {
    const Observation& one = part.observations[series.begin + i];
    steps_[i].year = structure.position[one.year];
    steps_[i].log_value = one.log_value - log_scale;
    steps_[i].known_variance = one.variance;
  }
}

/// out = V⁻¹ x, by the filter forwards and the smoother backwards. Returns its sum.
template <class Value>
Dual DriftingSeries::solve(Value value, Dual Step::*out) {
  Recursion predicted;
  for (Step& step : steps_) {
    const double x = value(step);
    step.*out = Dual(x) - *predicted;
    predicted.advance(step.carry, x * step.gain);
  }
  Recursion later;
  Dual total;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    const Dual scaled = step->precision * (*step).*out;
    total += (*step).*out = scaled - step->gain * *later;
    later.advance(step->carry, scaled);
  }
  return total;
}

/// With the error's variance R, the drift's variance given the earlier observations goes from U to
///   ρ² R + τ² (1 − ρ²) − (ρ R)² / F,  where F = U + R.
/// Its value and its slopes are carried apart, since each step waits for the one before.
void DriftingSeries::filter(const Dual& error_variance, const Dual& drift_variance,
                            std::span<const Dual> decay) {
  LogProduct determinant;
  Dual determinant_slopes;  // of its log
  double uncertainty = drift_variance.value();
  Dual uncertainty_slopes = drift_variance.slopes();
  const size_t count = steps_.size();
  for (size_t i = 0; i < count; ++i) {
    Step& step = steps_[i];
    const Dual rho = i + 1 < count ? decay[steps_[i + 1].year - steps_[i].year] : Dual();
    const Dual error = error_variance + Dual(step.known_variance);
    const Dual kept = rho * error;
    const Dual most = drift_variance + rho * (kept - rho * drift_variance);
    const Dual squared = kept * kept;
    const double innovation = uncertainty + error.value();
    const double precision = 1 / innovation;
    const Dual log_slopes = precision * (uncertainty_slopes + error.slopes());
    step.decay = rho.value();
    step.variance = error.value();
    step.precision = precision * (Dual(1) - log_slopes);
    step.carry = kept * step.precision;
    step.gain = rho - step.carry;
    uncertainty = most.value() - precision * squared.value();
    uncertainty_slopes =
        (most - precision * squared).slopes() + precision * squared.value() * log_slopes;
    determinant.multiply(innovation);
    determinant_slopes += log_slopes;
  }
  log_determinant_ = Dual(determinant.log()) + determinant_slopes;
}

void DriftingSeries::set(const Dual& error_variance, const Dual& drift_variance,
                         std::span<const Dual> decay) {
  kernel([&] {
    drift_variance_ = drift_variance.value();
    filter(error_variance, drift_variance, decay);
    Recursion later;  // N
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      const Dual gained = step->gain * *later;
      step->closing = step->precision - gained * step->carry;
      step->diagonal = step->precision + gained * step->gain;
      later.advance(step->carry * step->carry, step->precision);
    }
    if (!has_scaler_) return;
    const Dual total = solve([](const Step&) { return 1.0; }, &Step::row_sum);
    inverse_total_ = inverse(total);
    log_determinant_ += log(total);
  });
}

/// Leaves P r in the steps, for the residuals r of these values of the level. Returns rᵀ P r.
Dual DriftingSeries::find_gradient(const Vector& level) {
  // P does not see a shift of all residuals where there is a scaler, and rounding is less without
  // it.
  const double shift = has_scaler_ ? level[steps_[0].year] - steps_[0].log_value : 0;
  const auto residual = [&](const Step& step) { return level[step.year] - step.log_value - shift; };
  const Dual mean = solve(residual, &Step::gradient) * inverse_total_;
  scaler_ = -scaler_sign_ * (mean.value() + shift);
  Dual squares;
  for (Step& step : steps_) {
    step.gradient -= mean * step.row_sum;
    squares += residual(step) * step.gradient;
  }
  return squares;
}

void DriftingSeries::add_to(Level& level) {
  kernel([&] {
    find_gradient(level.start);
    // By calendar year, with zeros where there is no observation, so that rows come in fours.
    using Quad = Vectors<kTile>::Doubles;
    level.work.setZero(level.start.size(), 2);
    auto* chains = vectors_at<Quad>(level.work.col(0).data());
    const auto* row_sums = vectors_at<Quad>(level.work.col(1).data());
    for (const Step& step : steps_) level.work(step.year, 1) = step.row_sum.value();
    for (const Step& step : steps_) {
      const double closing = weight_ * step.closing.value();
      const double carry = step.carry.value();
      const double mean_share = weight_ * step.row_sum.value() * inverse_total_.value();
      auto* column = vectors_at<Quad>(level.precision.col(step.year).data());
      const int last = step.year / kTile;
      for (int v = steps_[0].year / kTile; v <= last; ++v) {
        const Quad chain = chains[v].lanes;
        column[v].lanes -= closing * chain + mean_share * row_sums[v].lanes;
        chains[v].lanes = carry * chain;
      }
      const Quad own =
          Quad{0, 1, 2, 3} == static_cast<double>(step.year % kTile) ? Quad{1, 1, 1, 1} : Quad{};
      column[last].lanes += weight_ * step.diagonal.value() * own;
      chains[last].lanes += step.gain.value() * own;
      level.starting_gradient[step.year] += weight_ * step.gradient.value();
    }
  });
}

/// Adds the pairs (s, t) with s ≤ t, for Count observations t from `first`, to tr(V⁻¹ C) and to
/// hᵀ C h. Each earlier chain is then read and moved on once.
template <size_t Count>
void DriftingSeries::add_pairs(const Matrix& covariance, size_t first, Dual& total, Dual& spread) {
  std::array<const double*, Count> columns;
  std::array<Dual, Count> chained;
  std::array<Dual, Count> summed;
  std::array<Dual, Count> carried;  // L[first] ⋯ L[first + i]
#pragma GCC unroll 4
  for (size_t i = 0; i < Count; ++i) {
    const Step& step = steps_[first + i];
    columns[i] = covariance.col(step.year).data();
    carried[i] = i == 0 ? step.carry : carried[i - 1] * step.carry;
  }
  const auto add = [&](size_t i, size_t s, const Dual& chain) {
    const double entry = columns[i][steps_[s].year];
    chained[i] += entry * chain;
    summed[i] += entry * steps_[s].row_sum;
  };
  for (size_t s = 0; s < first; ++s) {
    const Dual chain = steps_[s].chain;
#pragma GCC unroll 4
    for (size_t i = 0; i < Count; ++i) add(i, s, chain);
    steps_[s].chain = chain * carried.back();
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < Count; ++i) {
    const Step& step = steps_[first + i];
    if (i > 0) chained[i] = chained[i] * carried[i - 1];
#pragma GCC unroll 4
    for (size_t s = first; s < first + i; ++s) {
      add(i, s, steps_[s].chain);
      steps_[s].chain = steps_[s].chain * step.carry;
    }
    steps_[first + i].chain = step.gain;
    const double own = columns[i][step.year];
    total += own * step.diagonal - 2 * (step.closing * chained[i]);
    spread += step.row_sum * (own * step.row_sum + 2 * summed[i]);
  }
}

/// tr(P C). Also finds the scaler's variance, which needs the same hᵀ C h.
Dual DriftingSeries::trace(const Matrix& covariance) {
  Dual total;
  Dual spread;  // hᵀ C h
  size_t first = 0;
  for (; first < steps_.size() % 4; ++first) add_pairs<1>(covariance, first, total, spread);
  for (; first < steps_.size(); first += 4) add_pairs<4>(covariance, first, total, spread);
  const double inverse_total = inverse_total_.value();
  scaler_variance_ = inverse_total * (1 / weight_ + spread.value() * inverse_total);
  return total - spread * inverse_total_;
}

Contribution DriftingSeries::evaluate(Level& level) {
  return kernel([&] {
    const Dual squares = find_gradient(level.mode);
    for (const Step& step : steps_)
      add_gradient_slopes(level.gradient_slopes, step.year, columns_, weight_, step.gradient);
    Contribution out{weight_ / 2 * (squares + log_determinant_ + trace(level.covariance).slopes())};
    add_slope_products(out);
    return out;
  });
}

/// V is the sum of a lower triangle and its transpose, and a running sum applies that triangle.
void DriftingSeries::add_slope_products(Contribution& out) const {
  std::array<Dual, kOwnParameters> halves;
  Dual earlier;
  for (const Step& step : steps_) {
    const Dual applied =
        (step.variance + drift_variance_) / 2 * step.gradient + drift_variance_ * earlier;
    for (int k = 0; k < kOwnParameters; ++k) halves[k] += step.gradient.slope(k) * applied;
    earlier = step.decay * (earlier + step.gradient);
  }
  for (int k = 0; k < kOwnParameters; ++k) {
    for (int l = 0; l < kOwnParameters; ++l)
      out.slope_products[k][l] = weight_ * (halves[k].slope(l) + halves[l].slope(k));
  }
}

}  // namespace runrecon::state_space
