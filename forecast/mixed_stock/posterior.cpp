#include "forecast/mixed_stock/posterior.hpp"

#include <Eigen/Cholesky>

#include "support/simd.hpp"

namespace runrecon::inline mixed_stock {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::MatrixXd;

/// Σ body(i) over i below `count`, on the processor's vectors. Eigen's are fixed when it is
/// compiled.
RUNRECON_INLINE double sum_over(Eigen::Index count, const auto& body) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Eigen::Index i = 0; i < count; ++i) sum += body(i);
  return sum;
}

RUNRECON_INLINE void for_each(Eigen::Index count, const auto& body) {
#pragma omp simd
  for (Eigen::Index i = 0; i < count; ++i) body(i);
}

/// Where spawners were not counted, a plain Ricker curve allows a boom so large that the next
/// broods crash to a millionth of a fish, and chains that wander there stay for long. So beyond
/// βS = 5, where the return is 9% of its peak, its logarithm levels off smoothly, 1 lower.
constexpr double kMostCrowding = 5;

/// Turns `values`, βS, into what crowding takes from ln R. `slopes` are those in ln βS.
void level_off(ArrayXXd& values, ArrayXXd& slopes) {
  slopes = values;
  if (values.maxCoeff() <= kMostCrowding) return;
  constexpr double kFall = 1 - 1 / kMostCrowding;
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const double crowding = values(i);
    if (crowding <= kMostCrowding) continue;
    const double left = std::exp(-kFall * (crowding - kMostCrowding));
    values(i) = kMostCrowding + std::log(crowding / kMostCrowding) + 1 - left;
    slopes(i) = 1 + kFall * left * crowding;
  }
}

}  // namespace

double MixedPosterior::read_parameters(std::span<const double> point) {
  double density = 0;
  for (int i = 0; i < rates_at_; ++i) {
    double jacobian = 1;
    parameters_[i] = priors_[i].value_at(point[i], jacobian);
    density += std::log(jacobian);
  }
  return density;
}

/// The terms are the Jacobians of the log-ratios and of the harvest rates.
double MixedPosterior::make_runs(std::span<const double> point) {
  const int broods = calendar_.broods();
  const Eigen::Map<const ArrayXXd> ratios(point.data() + ratios_at_, broods,
                                          calendar_.age_count() - 1);
  stretch_ = exp_of(kRareLogRatio - ratios);
  ArrayXXd raw = ArrayXXd::Zero(broods, calendar_.age_count());
  for (int k = 0; k < ratios.cols(); ++k) raw.col(free_ages_[k]) = ratios.col(k) - stretch_.col(k);
  maturity_.move_to(point.subspan(maturity_at_), 1 / square(parameters_[scatter]), 1, raw);

  log_recruits_ = Eigen::Map<const ArrayXXd>(&point[recruits_at_], broods, stocks_);
  wide_exp(span_of(log_recruits_), span_of(recruits_));
  runs_.setZero();
  kernel([&] {
    for (int a = 0; a < calendar_.age_count(); ++a) {
      const double* shares = calendar_.in_years(maturity_.shares(), a).data();
      for (int j = 0; j < stocks_; ++j) {
        const double* recruits = &recruits_(calendar_.first_brood(a), j);
        double* runs = &runs_(0, j);
        for_each(calendar_.years, [=](auto t) { runs[t] += recruits[t] * shares[t]; });
      }
    }
  });
  vector_log(span_of(runs_), span_of(log_runs_));
  const Eigen::Map<const ArrayXd> logits(&point[rates_at_], calendar_.years);
  const ArrayXd odds = exp_of(logits);
  rates_ = odds / (1 + odds);
  log_survivals_ = -log_of(1 + odds);
  log_rates_ = logits + log_survivals_;
  return log_of(1 + stretch_).sum() + (log_rates_ + log_survivals_).sum();
}

/// Lognormal escapements and harvests, and multinomial ages.
double MixedPosterior::observations() {
  const double squares = kernel([&] {
    double sum = 0;
    for (int j = 0; j < stocks_; ++j) {
      sum += sum_over(calendar_.years,
                      [seen = &log_escapements_(0, j), log_runs = &log_runs_(0, j),
                       log_survivals = log_survivals_.data(), precisions = &precisions_(0, j),
                       slopes = &by_log_spawners_(0, j)](auto t) {
                        const double error = seen[t] - log_runs[t] - log_survivals[t];
                        slopes[t] = precisions[t] * error;
                        return slopes[t] * error;
                      });
    }
    return sum;
  });
  const ArrayXd total_runs = row_sums_of(runs_);
  const ArrayXd harvest_errors = log_harvests_ - log_rates_ - log_of(total_runs);
  by_log_harvest_ = harvest_precisions_ * harvest_errors;
  by_total_run_ = by_log_harvest_ / total_runs;
  double density = -(squares + (harvest_errors * by_log_harvest_).sum()) / 2;
  for (const auto& [j, samples] : samples_) {
    density += samples.of_broods(maturity_.log_shares(), log_recruits_.col(j)) -
               (samples.sizes * log_runs_.col(j)).sum();
  }
  return density;
}

/// The Ricker curves. A brood whose spawners precede the record is expected at ln α / β.
void MixedPosterior::make_shocks() {
  const int early = calendar_.oldest();
  const auto late = crowding_.rows();
  const ArrayXd survivals = 1 - rates_;
  for (int j = 0; j < stocks_; ++j) {
    const StockCurve curve{parameters_[u_msy_at_ + j], std::exp(parameters_[s_msy_at_ + j])};
    log_alphas_[j] = curve.log_alpha();
    crowding_.col(j) = curve.beta() * runs_.col(j).head(late) * survivals.head(late);
    residuals_.col(j).head(early) =
        log_recruits_.col(j).head(early) - std::log(log_alphas_[j] / curve.beta());
  }
  level_off(crowding_, crowding_slopes_);
  kernel([&] {
    for (int j = 0; j < stocks_; ++j) {
      double* residuals = &residuals_(0, j);
      for_each(late, [=, log_recruits = &log_recruits_(early, j), log_runs = &log_runs_(0, j),
                      log_survivals = log_survivals_.data(), crowding = &crowding_(0, j),
                      log_alpha = log_alphas_[j]](auto t) {
        residuals[early + t] =
            log_recruits[t] - (log_runs[t] + log_survivals[t] + log_alpha - crowding[t]);
      });
      shocks_(0, j) = residuals[0];
      for_each(shocks_.rows() - 1,
               [=, shocks = &shocks_(1, j), carried = parameters_[phi]](auto b) {
                 shocks[b] = residuals[b + 1] - carried * residuals[b];
               });
    }
  });
}

/// Takes the slopes back through `make_shocks`.
void MixedPosterior::curves() {
  const int early = calendar_.oldest();
  const auto last = shocks_.rows() - 1;
  by_parameter_[phi] = 0;
  kernel([&] {
    for (int j = 0; j < stocks_; ++j) {
      double* by_residual = &by_residual_(0, j);
      by_residual[last] = by_shock_(last, j);
      by_parameter_[phi] -=
          sum_over(last, [=, by_shock = &by_shock_(0, j), residuals = &residuals_(0, j),
                          carried = parameters_[phi]](auto b) {
            by_residual[b] = by_shock[b] - carried * by_shock[b + 1];
            return by_shock[b + 1] * residuals[b];
          });
      const double* by_late = by_residual + early;
      const double by_early = by_residual_.col(j).head(early).sum();
      const double by_log_alpha = -sum_over(crowding_.rows(), [=](auto t) { return by_late[t]; }) -
                                  by_early / log_alphas_[j];
      const double by_log_beta =
          by_early +
          sum_over(crowding_.rows(), [=, slopes = &crowding_slopes_(0, j),
                                      by_log_spawners = &by_log_spawners_(0, j)](auto t) {
            by_log_spawners[t] += by_late[t] * (slopes[t] - 1);
            return by_late[t] * slopes[t];
          });
      const double u_msy = parameters_[u_msy_at_ + j];
      by_parameter_[u_msy_at_ + j] = by_log_alpha * (1 + 1 / (1 - u_msy)) + by_log_beta / u_msy;
      by_parameter_[s_msy_at_ + j] = -by_log_beta;
    }
  });
}

/// Σ has the eigenvalue σ² (1 + (J − 1) ρ) for a brood's mean shock, and σ² (1 − ρ) for the J − 1
/// contrasts among the stocks.
double MixedPosterior::shared_shocks() {
  const double broods = calendar_.broods();
  const double contrasts = stocks_ - 1;
  const double variance = square(parameters_[sigma]);
  const double together = variance * (1 + contrasts * parameters_[rho]);
  const double apart = variance * (1 - parameters_[rho]);
  const ArrayXd means = row_sums_of(shocks_) / stocks_;
  const double squares_together = stocks_ * means.square().sum() / together;
  const double squares_apart = kernel([&] {
    double sum = 0;
    for (int j = 0; j < stocks_; ++j) {
      sum += sum_over(means.size(),
                      [shocks = &shocks_(0, j), mean = means.data(), slopes = &by_shock_(0, j),
                       of_contrast = 1 / apart, of_mean = 1 / together](auto b) {
                        const double contrast = shocks[b] - mean[b];
                        slopes[b] = -of_contrast * contrast - of_mean * mean[b];
                        return contrast * contrast;
                      });
    }
    return sum / apart;
  });
  const double by_log_together = (squares_together - broods) / 2;
  const double by_log_apart = (squares_apart - broods * contrasts) / 2;
  by_parameter_[sigma] = 2 * (by_log_together + by_log_apart) / parameters_[sigma];
  by_parameter_[rho] = variance * (contrasts * by_log_together / together - by_log_apart / apart);
  return -(broods * (std::log(together) + contrasts * std::log(apart)) + squares_together +
           squares_apart) /
         2;
}

/// With the inverse Wishart Σ integrated out: −(J + 1 + B) / 2 · ln det(I + Σ_b e_b e_bᵀ).
double MixedPosterior::full_shocks() {
  const double power = stocks_ + 1 + calendar_.broods();
  MatrixXd squares = MatrixXd::Identity(stocks_, stocks_);
  kernel([&] {
    for (int j = 0; j < stocks_; ++j) {
      for (int k = 0; k <= j; ++k)
        squares(j, k) += sum_over(shocks_.rows(), [one = &shocks_(0, j), other = &shocks_(0, k)](
                                                      auto b) { return one[b] * other[b]; });
    }
  });
  const Eigen::LLT<Eigen::Ref<MatrixXd>> cholesky(squares);
  if (cholesky.info() != Eigen::Success) {
    by_shock_ = shocks_;
    return kMissing;
  }
  // The two triangular solves, a column at a time, which is quicker than Eigen's at this size.
  by_shock_ = -power * shocks_;
  kernel([&] {
    const auto subtract = [&](int j, double factor, int k) {
      for_each(shocks_.rows(), [=, from = &by_shock_(0, j), other = &by_shock_(0, k)](auto b) {
        from[b] -= factor * other[b];
      });
    };
    for (int j = 0; j < stocks_; ++j) {
      for (int k = 0; k < j; ++k) subtract(j, squares(j, k), k);
      by_shock_.col(j) *= 1 / squares(j, j);
    }
    for (int j = stocks_ - 1; j >= 0; --j) {
      for (int k = j + 1; k < stocks_; ++k) subtract(j, squares(k, j), k);
      by_shock_.col(j) *= 1 / squares(j, j);
    }
  });
  return -power * log_of(squares.diagonal().array()).sum();
}

/// Takes the slopes back through `make_runs`. The terms are those of the maturity.
double MixedPosterior::broods(std::span<double> gradient) {
  const int years = calendar_.years;
  Eigen::Map<ArrayXd>(&gradient[rates_at_], years) =
      (by_log_harvest_ + 1) * (1 - rates_) - (row_sums_of(by_log_spawners_) + 1) * rates_;
  for (const auto& [j, samples] : samples_) by_log_spawners_.col(j) -= samples.sizes;
  Eigen::Map<ArrayXXd> by_log_recruits(&gradient[recruits_at_], calendar_.broods(), stocks_);
  by_log_recruits = by_residual_ + aged_by_stock_;
  ArrayXXd by_log_share = aged_by_age_;
  ArrayXd by_runs(years);
  kernel([&] {
    double* by_run = by_runs.data();
    for (int j = 0; j < stocks_; ++j) {
      for_each(years, [=, by_log_run = &by_log_spawners_(0, j), runs = &runs_(0, j),
                       by_total = by_total_run_.data()](auto t) {
        by_run[t] = by_log_run[t] / runs[t] + by_total[t];
      });
      for (int a = 0; a < calendar_.age_count(); ++a) {
        const int first = calendar_.first_brood(a);
        for_each(years, [=, recruits = &recruits_(first, j), shares = &maturity_.shares()(first, a),
                         of_recruits = &by_log_recruits(first, j),
                         of_shares = &by_log_share(first, a)](auto t) {
          const double by_log_fish = by_run[t] * recruits[t] * shares[t];
          of_recruits[t] += by_log_fish;
          of_shares[t] += by_log_fish;
        });
      }
    }
  });

  Maturity::Slopes own;
  const double density =
      maturity_.log_density(std::move(by_log_share), gradient.subspan(maturity_at_), own);
  by_parameter_[scatter] =
      -2 * own.concentration / (parameters_[scatter] * square(parameters_[scatter]));
  Eigen::Map<ArrayXXd> by_ratio(gradient.data() + ratios_at_, stretch_.rows(), stretch_.cols());
  for (int k = 0; k < stretch_.cols(); ++k) {
    const auto stretch = stretch_.col(k);
    by_ratio.col(k) =
        own.raw_log_shares.col(free_ages_[k]) * (1 + stretch) - stretch / (1 + stretch);
  }
  return density;
}

double MixedPosterior::operator()(std::span<const double> point, std::span<double> gradient) {
  double density = read_parameters(point);
  density += make_runs(point);
  density += observations();
  make_shocks();
  density += full_covariance_ ? full_shocks() : shared_shocks();
  curves();
  density += broods(gradient);
  for (int i = 0; i < rates_at_; ++i)
    gradient[i] = priors_[i].slope_at(parameters_[i], by_parameter_[i]);
  return density;
}

}  // namespace runrecon::inline mixed_stock
