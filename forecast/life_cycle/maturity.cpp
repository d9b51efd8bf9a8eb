#include "forecast/life_cycle/maturity.hpp"

#include <numbers>

#include "support/numbers.hpp"

namespace runrecon::inline life_cycle {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;
using Eigen::Index;
using Eigen::MatrixXd;

/// Roughly what one brood says of a contrast. It shapes the coordinates, and not the posterior.
constexpr double kBroodPrecision = 10;

struct LogGamma {
  explicit LogGamma(ArrayXXd x) : value(x), slope(x) {
    ArrayXXd curvature = x;
    gamma_family(span_of(x), span_of(value), span_of(slope), span_of(curvature));
  }
  ArrayXXd value;
  ArrayXXd slope;
};

/// An array that has a row for each brood, or one for them all.
ArrayXXd for_each_brood(const ArrayXXd& rows, Index broods) {
  if (rows.rows() == broods) return rows;
  ArrayXXd all(broods, rows.cols());
  for (Index a = 0; a < rows.cols(); ++a) all.col(a) = rows(0, a);
  return all;
}

/// The reverse, for slopes.
ArrayXXd summed_to(Index rows, const ArrayXXd& by_brood) {
  return rows == by_brood.rows() ? by_brood : ArrayXXd(by_brood.colwise().sum());
}

}  // namespace

Maturity::Maturity(int ages, ArrayXd fish_aged, bool drifts)
    : fish_aged_(std::move(fish_aged)), contrasts_(MatrixXd::Zero(ages, ages - 1)) {
  for (int c = 1; c < ages; ++c) {
    contrasts_.col(c - 1).head(c).setOnes();
    contrasts_(c, c - 1) = -c;
    contrasts_.col(c - 1).normalize();
  }
  const int waves = drifts ? static_cast<int>(fish_aged_.size()) : 1;
  waves_.setOnes(waves, waves);
  wave_precisions_.setZero(waves);
  for (int k = 1; k < waves; ++k) {
    const double frequency = std::numbers::pi * k / waves;
    wave_precisions_[k] = square(2 * std::sin(frequency / 2));
    for (int b = 0; b < waves; ++b)
      waves_(b, k) = std::sqrt(2.0 / waves) * std::cos(frequency * (b + 0.5));
  }
}

Eigen::VectorXd Maturity::coordinates_of(const ArrayXd& shares) const {
  MatrixXd weights = MatrixXd::Zero(waves_.cols(), contrasts_.cols());
  weights.row(0) = shares.log().matrix().transpose().lazyProduct(contrasts_);
  return weights.reshaped();
}

void Maturity::move_to(std::span<const double> coordinates, double concentration, double drift_sd,
                       const ArrayXXd& raw_log_shares) {
  concentration_ = concentration;
  drift_sd_ = drift_sd;
  scaled_ = Eigen::Map<const ArrayXXd>(coordinates.data(), waves_.cols(), contrasts_.cols());
  walk_ = wave_precisions_ / (wave_precisions_ + kBroodPrecision * square(drift_sd));
  units_ = drift_sd * (wave_precisions_ + kBroodPrecision * square(drift_sd)).rsqrt();
  units_[0] = 1;
  MatrixXd path(waves_.rows(), contrasts_.cols());
  for (Index c = 0; c < path.cols(); ++c)
    path.col(c).noalias() = waves_ * (scaled_.col(c) * units_).matrix();
  const ArrayXXd logits = path.lazyProduct(contrasts_.transpose());
  expected_ = exp_of(logits);
  expected_.colwise() *= row_sums_of(expected_).inverse().eval();

  kept_ = (fish_aged_ / (fish_aged_ + concentration)).sqrt();
  log_shares_ = for_each_brood(logits, kept_.size());
  distances_ = raw_log_shares - log_shares_;
  log_shares_ += distances_.colwise() * kept_;
  shares_ = exp_of(log_shares_);
  const ArrayXd factors = row_sums_of(shares_).inverse();
  shares_.colwise() *= factors;
  log_shares_.colwise() += log_of(factors);
}

/// Σ_b [ln Γ(D) + Σ_a (D π_ab ln p_ab − ln Γ(D π_ab)) + (A − 1) ln λ_b]
double Maturity::log_density(ArrayXXd by_log_share, std::span<double> gradient,
                             Slopes& slopes) const {
  const auto broods = static_cast<double>(kept_.size());
  const auto ratios = static_cast<double>(contrasts_.cols());
  const double copies = broods / static_cast<double>(expected_.rows());
  const ArrayXXd seen = summed_to(expected_.rows(), log_shares_);
  const ArrayXXd shapes = concentration_ * expected_;
  const LogGamma parts(shapes);
  const LogGamma whole(ArrayXXd::Constant(1, 1, concentration_));
  const double density = broods * whole.value(0) + (shapes * seen - copies * parts.value).sum() +
                         ratios * log_of(kept_).sum();

  by_log_share += for_each_brood(shapes, kept_.size());
  by_log_share -= shares_.colwise() * row_sums_of(by_log_share);
  slopes.raw_log_shares = by_log_share.colwise() * kept_;
  const ArrayXd by_log_kept = row_sums_of(slopes.raw_log_shares * distances_) + ratios;
  const ArrayXXd by_log_shape = shapes * (seen - copies * parts.slope);
  slopes.concentration = broods * whole.slope(0) + by_log_shape.sum() / concentration_ -
                         (by_log_kept / (fish_aged_ + concentration_)).sum() / 2;
  const ArrayXXd by_logit = by_log_shape - expected_.colwise() * row_sums_of(by_log_shape) +
                            summed_to(expected_.rows(), by_log_share - slopes.raw_log_shares);
  return density + prior(by_logit, gradient, slopes);
}

/// Under the walk, a scaled weight is Normal(0, 1 / walk_). The mean π is flat on the simplex,
/// which gives its log-ratios the density Π π_a.
double Maturity::prior(const ArrayXXd& by_logit, std::span<double> gradient, Slopes& slopes) const {
  const auto ratios = static_cast<double>(contrasts_.cols());
  const MatrixXd by_path = by_logit.matrix().lazyProduct(contrasts_);
  ArrayXXd by_scaled(scaled_.rows(), scaled_.cols());
  for (Index c = 0; c < by_path.cols(); ++c)
    by_scaled.col(c) = (waves_.transpose() * by_path.col(c)).array() * units_;
  const Index cosines = walk_.size() - 1;
  const ArrayXd walk = walk_.tail(cosines);
  const ArrayXd squares = scaled_.bottomRows(cosines).square().rowwise().sum();
  const ArrayXd by_log_unit = (by_scaled * scaled_).bottomRows(cosines).rowwise().sum();
  slopes.drift_sd = (walk * by_log_unit + (1 - walk) * (walk * squares - ratios)).sum() / drift_sd_;

  ArrayXd mean = contrasts_.lazyProduct(scaled_.row(0).matrix().transpose()).array().exp();
  mean /= mean.sum();
  by_scaled.row(0) +=
      (1 - (ratios + 1) * mean).matrix().transpose().lazyProduct(contrasts_).array();
  Eigen::Map<ArrayXXd>(gradient.data(), scaled_.rows(), scaled_.cols()) =
      by_scaled - scaled_.colwise() * walk_;
  return (ratios * log_of(walk) - walk * squares).sum() / 2 + mean.log().sum();
}

}  // namespace runrecon::inline life_cycle
