#include "estimators/state_space/autoregression.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace runrecon::state_space {

Autoregression::Autoregression(int years, bool has_mean, const Columns& columns)
    : years_(years),
      has_mean_(has_mean),
      columns_(columns),
      bands_(years),
      row_sums_(years),
      row_sum_values_(years),
      gradient_(years) {}

void Autoregression::set(const Dual& variance, const Dual& lag1, const Dual& lag2) {
  kernel([&] {
    const Dual one(1);
    rules_[0] = {{one}, variance};
    rules_[1] = {{one, -1 * lag1}, variance * (one - lag1 * lag1)};
    rules_[2] = {{one, lag1 * (lag2 - one), -1 * lag2}, rules_[1].variance * (one - lag2 * lag2)};
    for (Rule& each : rules_) each.precision = inverse(each.variance);
    log_determinant_ =
        log(rules_[0].variance * rules_[1].variance) + (years_ - 2) * log(rules_[2].variance);

    // V⁻¹ = Σ weights · weightsᵀ / Var e, over the years. Away from the ends its rows repeat.
    for (int y = 0; y < years_; ++y) {
      for (int lag = 0; lag < 3; ++lag) {
        Dual& entry = bands_[y][lag] = y > 2 && y + 2 < years_ ? bands_[2][lag] : Dual();
        if (y > 2 && y + 2 < years_) continue;
        for (int ahead = 0; ahead + lag < 3 && y + ahead < years_; ++ahead) {
          const Rule& later = rule(y + ahead);
          entry += later.precision * later.weights[ahead] * later.weights[ahead + lag];
        }
      }
    }
    if (!has_mean_) return;
    Dual total;
    for (int y = 0; y < years_; ++y) {
      row_sums_[y] = bands_[y][0] + bands_[y][1] + bands_[y][2];
      for (int lag = 1; lag < 3 && y + lag < years_; ++lag) row_sums_[y] += bands_[y + lag][lag];
      total += row_sums_[y];
      row_sum_values_[y] = row_sums_[y].value();
    }
    inverse_total_ = inverse(total);
    log_determinant_ += log(total);
  });
}

void Autoregression::add_precision(Matrix& out) const {
  for (int y = 0; y < years_; ++y) {
    out(y, y) += bands_[y][0].value();
    for (int lag = 1; lag <= std::min(y, 2); ++lag) {
      out(y, y - lag) += bands_[y][lag].value();
      out(y - lag, y) += bands_[y][lag].value();
    }
  }
  if (!has_mean_) return;
  wide_kernel([&] {
    const double* sums = row_sum_values_.data();
    for (int y = 0; y < years_; ++y) {
      const double share = sums[y] * inverse_total_.value();
      double* column = out.col(y).data();
#pragma omp simd
      for (int i = 0; i < years_; ++i) column[i] -= share * sums[i];
    }
  });
}

void Autoregression::add_multiplied(Matrix& out, const Matrix& in, double factor) const {
  wide_kernel([&] {
    for (int y = 0; y < years_; ++y) {
      const int next = std::min(y + 1, years_ - 1);
      const double* before = in.col(std::max(y - 1, 0)).data();
      const double* own = in.col(y).data();
      const double* after = in.col(next).data();
      const double left = factor * bands_[y][1].value();
      const double middle = factor * bands_[y][0].value();
      const double right = next == y ? 0 : factor * bands_[next][1].value();
      double* sum = out.col(y).data();
#pragma omp simd
      for (int i = 0; i < years_; ++i)
        sum[i] += left * before[i] + middle * own[i] + right * after[i];
    }
  });
}

Contribution Autoregression::evaluate(const Vector& values, const Matrix& covariance) {
  return kernel([&] {
    // P does not see a shift of all values where there is a mean, and rounding is less without it.
    const double shift = has_mean_ ? values[0] : 0;
    Dual trace;
    for (int y = 0; y < years_; ++y) {
      gradient_[y] = (values[y] - shift) * bands_[y][0];
      trace += covariance(y, y) * bands_[y][0];
      for (int lag = 1; lag <= std::min(y, 2); ++lag) {
        gradient_[y] += (values[y - lag] - shift) * bands_[y][lag];
        gradient_[y - lag] += (values[y] - shift) * bands_[y][lag];
        trace += 2 * covariance(y, y - lag) * bands_[y][lag];
      }
    }
    if (has_mean_) {
      Vector products = Vector::Zero(years_);
      add_applied(products, covariance, row_sum_values_);
      Dual weighted_sum;
      Dual spread;  // hᵀ C h
      for (int y = 0; y < years_; ++y) {
        weighted_sum += gradient_[y];
        spread += products[y] * (row_sums_[y] + row_sums_[y].slopes());
      }
      const Dual mean = weighted_sum * inverse_total_;
      for (int y = 0; y < years_; ++y) gradient_[y] -= mean * row_sums_[y];
      trace -= spread * inverse_total_;
    }
    Dual squares;
    for (int y = 0; y < years_; ++y) squares += (values[y] - shift) * gradient_[y];
    Contribution out{0.5 * (squares + log_determinant_ + trace.slopes())};
    add_slope_products(out);
    return out;
  });
}

/// fᵀ V f = Σ Var e · g², where g solves the recursion backwards from f.
void Autoregression::add_slope_products(Contribution& out) const {
  Dual next;
  Dual after_next;
  for (int y = years_ - 1; y >= 0; --y) {
    const Dual solved = gradient_[y] - rule(y + 1).weights[1].value() * next -
                        rule(y + 2).weights[2].value() * after_next;
    for (int k = 0; k < kOwnParameters; ++k) {
      for (int l = 0; l < kOwnParameters; ++l)
        out.slope_products[k][l] += rule(y).variance.value() * solved.slope(k) * solved.slope(l);
    }
    after_next = next;
    next = solved;
  }
}

}  // namespace runrecon::state_space
