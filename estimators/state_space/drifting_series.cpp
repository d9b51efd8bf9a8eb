#include "estimators/state_space/drifting_series.hpp"

#include <utility>

#include "support/simd.hpp"

namespace runrecon::state_space {

DriftingSeries::DriftingSeries(const Structure& structure, const Component& part,
                               const SeriesFit& series, const Columns& columns)
    : columns_(columns),
      weight_(series.weight),
      scaler_sign_(part.scaler_sign),
      has_scaler_(series.scaler >= 0 && !structure.parameters.is_fixed(series.scaler)),
      steps_(series.end - series.begin),
      years_(steps_.size()),
      chains_(steps_.size()),
      chain_values_(steps_.size()),
      row_sums_(steps_.size()),
      residuals_(steps_.size()),
      products_(steps_.size()) {
  const bool is_fixed = series.scaler >= 0 && !has_scaler_;
  const double log_scale = is_fixed ? scaler_sign_ * structure.parameters.lower[series.scaler] : 0;
  for (size_t i = 0; i < steps_.size(); ++i) {
    const Observation& one = part.observations[series.begin + i];
    years_[i] = steps_[i].year = structure.position[one.year];
    steps_[i].log_value = one.log_value - log_scale;
    steps_[i].known_variance = one.variance;
  }
}

/// out = V⁻¹ x, by the filter forwards and the smoother backwards.
template <class Value>
void DriftingSeries::solve(Value value, Dual Step::*out) {
  Dual predicted;
  for (Step& step : steps_) {
    const double x = value(step);
    step.*out = Dual(x) - predicted;
    predicted = step.carry * predicted + x * step.gain;
  }
  Dual later;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    const Dual scaled = step->precision * (*step).*out;
    (*step).*out = scaled - step->gain * later;
    later = scaled + step->carry * later;
  }
}

void DriftingSeries::set(const Dual& error_variance, const Dual& drift_variance,
                         std::span<const Dual> decay) {
  kernel([&] {
    drift_variance_ = drift_variance.value();
    log_determinant_ = Dual();
    double determinant = 1;  // of the steps since a log was last taken
    Dual uncertainty = drift_variance;
    for (size_t i = 0; i < steps_.size(); ++i) {
      Step& step = steps_[i];
      step.decay = i + 1 < steps_.size() ? decay[years_[i + 1] - years_[i]] : Dual();
      step.variance = error_variance.value() + step.known_variance;
      const Dual innovation = uncertainty + error_variance + Dual(step.known_variance);
      const Dual carried = step.decay * uncertainty;
      step.precision = inverse(innovation);
      step.gain = carried * step.precision;
      step.carry = step.decay - step.gain;
      uncertainty = carried * step.carry + drift_variance * (Dual(1) - step.decay * step.decay);
      log_determinant_ += step.precision.value() * innovation.slopes();
      determinant *= innovation.value();
      if (i % 8 == 7 || i + 1 == steps_.size())
        log_determinant_ += Dual(std::log(std::exchange(determinant, 1)));
    }
    Dual later;  // N
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      const Dual gained = step->gain * later;
      step->closing = step->precision - gained * step->carry;
      step->diagonal = step->precision + gained * step->gain;
      later = step->precision + step->carry * step->carry * later;
    }
    if (!has_scaler_) return;
    solve([](const Step&) { return 1.0; }, &Step::row_sum);
    Dual total;
    for (size_t i = 0; i < steps_.size(); ++i) {
      total += steps_[i].row_sum;
      row_sums_[i] = steps_[i].row_sum.value();
    }
    inverse_total_ = inverse(total);
    log_determinant_ += log(total);
  });
}

void DriftingSeries::add_to(Level& level) {
  kernel([&] {
    for (size_t t = 0; t < steps_.size(); ++t) {
      const Step& step = steps_[t];
      const double closing = weight_ * step.closing.value();
      const double carry = step.carry.value();
      const double mean_share = weight_ * row_sums_[t] * inverse_total_.value();
      const double residual = residuals_[t] = level.start[step.year] - step.log_value;
      const double diagonal = weight_ * step.diagonal.value() - mean_share * row_sums_[t];
      double* column = level.precision.col(step.year).data();
      double product = diagonal * residual;
      for (size_t s = 0; s < t; ++s) {
        const double entry = closing * chain_values_[s] + mean_share * row_sums_[s];
        chain_values_[s] *= carry;
        column[years_[s]] -= entry;
        products_[s] -= entry * residual;
        product -= entry * residuals_[s];
      }
      column[step.year] += diagonal;
      products_[t] = product;
      chain_values_[t] = step.gain.value();
    }
    for (size_t t = 0; t < steps_.size(); ++t) level.starting_gradient[years_[t]] += products_[t];
  });
}

/// tr(P C). Also finds the scaler's variance, which needs the same hᵀ C h.
Dual DriftingSeries::trace(const Matrix& covariance) {
  Dual total;
  for (size_t t = 0; t < steps_.size(); ++t) {
    const Step& step = steps_[t];
    const double* column = covariance.col(step.year).data();
    const Dual carry = step.carry;
    const double row_sum = row_sums_[t];
    Dual chained;
    double product = column[step.year] * row_sum;
    for (size_t s = 0; s < t; ++s) {
      const double entry = column[years_[s]];
      const Dual chain = chains_[s];
      chained += entry * chain;
      chains_[s] = chain * carry;
      products_[s] += entry * row_sum;
      product += entry * row_sums_[s];
    }
    chains_[t] = step.gain;
    products_[t] = product;
    total += column[step.year] * step.diagonal - 2 * (step.closing * chained);
  }
  Dual spread;  // hᵀ C h
  for (size_t t = 0; t < steps_.size(); ++t)
    spread += products_[t] * (steps_[t].row_sum + steps_[t].row_sum.slopes());
  const double inverse_total = inverse_total_.value();
  scaler_variance_ = inverse_total * (1 / weight_ + spread.value() * inverse_total);
  return total - spread * inverse_total_;
}

Contribution DriftingSeries::evaluate(Level& level) {
  return kernel([&] {
    // P does not see a shift of all residuals where there is a scaler, and rounding is less without
    // it.
    const double shift = has_scaler_ ? level.mode[years_[0]] - steps_[0].log_value : 0;
    const auto residual = [&](const Step& step) {
      return level.mode[step.year] - step.log_value - shift;
    };
    solve(residual, &Step::gradient);
    Dual weighted_sum;
    for (const Step& step : steps_) weighted_sum += step.gradient;
    const Dual mean = weighted_sum * inverse_total_;
    scaler_ = -scaler_sign_ * (mean.value() + shift);
    Dual squares;
    for (Step& step : steps_) {
      step.gradient -= mean * step.row_sum;
      squares += residual(step) * step.gradient;
      add_force(level.forces, step.year, columns_, weight_, step.gradient);
    }
    Contribution out{weight_ / 2 * (squares + log_determinant_ + trace(level.covariance).slopes())};
    add_squared_forces(out);
    return out;
  });
}

/// V is the sum of a lower triangle and its transpose, and a running sum applies that triangle.
void DriftingSeries::add_squared_forces(Contribution& out) const {
  std::array<Dual, kOwnParameters> halves;
  Dual earlier;
  for (const Step& step : steps_) {
    const Dual applied =
        (step.variance + drift_variance_) / 2 * step.gradient + drift_variance_ * earlier;
    for (int k = 0; k < kOwnParameters; ++k) halves[k] += step.gradient.slope(k) * applied;
    earlier = step.decay.value() * (earlier + step.gradient);
  }
  for (int k = 0; k < kOwnParameters; ++k) {
    for (int l = 0; l < kOwnParameters; ++l)
      out.squared_forces[k][l] = weight_ * (halves[k].slope(l) + halves[l].slope(k));
  }
}

}  // namespace runrecon::state_space
