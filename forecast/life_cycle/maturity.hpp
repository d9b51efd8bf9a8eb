#pragma once

#include "forecast/sampler/arrays.hpp"

namespace runrecon::inline life_cycle {

/// The log-ratio of an age that was not seen has a long lower tail and a steep upper one, and no
/// one step suits both. So a coordinate u stands for u − exp(kRareLogRatio − u), which draws the
/// tail in.
inline constexpr double kRareLogRatio = -5;

/// The broods' maturity p, its Dirichlet density around the expectation π, and the prior of π.
/// Arrays are [brood, age].
///
/// The coordinates are orthonormal contrasts of ln π: their mean over the broods, and with drift
/// the weights of cosines over the broods. A random walk's cosines are independent, with SDs
/// τ / (2 sin(πk / 2B)), and nearly so in the posterior too. Each weight is measured in units of
/// its rough posterior SD, since the data fix the slow ones and the walk's SD τ the fast ones.
///
/// For the same reason, ln p is sampled as a raw value that is drawn towards ln π, keeping
/// λ = √(n / (n + D)) of its distance, where n is roughly the fish aged in the brood. Without these
/// two devices, a large D or a small τ makes a funnel that no one step can pass through.
class Maturity {
 public:
  Maturity() = default;
  Maturity(int ages, Eigen::ArrayXd fish_aged, bool drifts);

  int size() const { return static_cast<int>(contrasts_.cols() * waves_.cols()); }
  /// The coordinates at which every brood expects these shares.
  Eigen::VectorXd coordinates_of(const Eigen::ArrayXd& shares) const;

  void move_to(std::span<const double> coordinates, double concentration, double drift_sd,
               const Eigen::ArrayXXd& raw_log_shares);
  const Eigen::ArrayXXd& shares() const { return shares_; }
  const Eigen::ArrayXXd& log_shares() const { return log_shares_; }
  Eigen::ArrayXd last_expected() const { return expected_.row(expected_.rows() - 1); }

  struct Slopes {
    double concentration = 0;
    double drift_sd = 0;
    Eigen::ArrayXXd raw_log_shares;
  };
  /// The density of the coordinates and the raw log-ratios. The `gradient` and `slopes` are those
  /// of the whole posterior, whose other terms have the slopes `by_log_share`.
  double log_density(Eigen::ArrayXXd by_log_share, std::span<double> gradient,
                     Slopes& slopes) const;

 private:
  double prior(const Eigen::ArrayXXd& by_logit, std::span<double> gradient, Slopes& slopes) const;

  Eigen::ArrayXd fish_aged_;
  Eigen::MatrixXd contrasts_;  ///< [age, contrast]
  Eigen::MatrixXd waves_;      ///< [brood, cosine], the constant first; without drift, just a 1
  Eigen::ArrayXd wave_precisions_;  ///< where τ is 1

  // The state at the last point.
  double concentration_ = 0;
  double drift_sd_ = 0;
  Eigen::ArrayXXd scaled_;  ///< the coordinates, [cosine, contrast]
  Eigen::ArrayXd walk_;     ///< the walk's part in each weight's rough precision
  Eigen::ArrayXd units_;
  Eigen::ArrayXXd expected_;  ///< without drift, one row for all broods
  Eigen::ArrayXd kept_;       ///< λ
  Eigen::ArrayXXd distances_;
  Eigen::ArrayXXd shares_;
  Eigen::ArrayXXd log_shares_;
};

}  // namespace runrecon::inline life_cycle
