#pragma once

#include "forecast/life_cycle/age_samples.hpp"
#include "forecast/life_cycle/maturity.hpp"
#include "forecast/life_cycle/priors.hpp"
#include "forecast/mixed_stock/mixed_stock.hpp"

namespace runrecon::inline mixed_stock {

/// The mixed-stock model's log posterior and its exact gradient. One thread may use a copy at a
/// time. Arrays have a column for each stock, and a row for each year or brood.
///
/// The coordinates are the shared parameters; each stock's U_MSY and then its ln S_MSY, as logits
/// within their priors; each year's logit U; each ln R; each brood's log-ratios of ages; and those
/// of Maturity.
class MixedPosterior {
 public:
  MixedPosterior(const MixedStockData& data, bool full_covariance);

  int size() const { return maturity_at_ + maturity_.size(); }
  double operator()(std::span<const double> point, std::span<double> gradient);
  MixedStockDraw draw_at(std::span<const double> point) const;

  /// Rough posterior SDs.
  std::vector<double> scales() const;
  /// A point near the data, with scattered parameters.
  std::vector<double> start(const Random& random) const;
  std::vector<double> most_s_msy() const;

 private:
  /// A full covariance is integrated out, and has neither of the last two.
  enum Shared { phi, scatter, sigma, rho };

  void weigh_observations(const MixedStockData& data);
  void set_priors();

  // Each step sets its part of the state, and returns its terms of the log density.
  double read_parameters(std::span<const double> point);
  double make_runs(std::span<const double> point);
  double observations();
  void make_shocks();
  double shared_shocks();
  double full_shocks();
  void curves();
  double broods(std::span<double> gradient);

  Calendar calendar_;
  int stocks_;
  bool full_covariance_;
  // Where each group of coordinates begins.
  int u_msy_at_;
  int s_msy_at_;
  int rates_at_;
  int recruits_at_;
  int ratios_at_;
  int maturity_at_;
  std::vector<UniformPrior> priors_;  ///< of the coordinates before the rates
  Eigen::ArrayXXd log_escapements_;   ///< the stock's mean where there is none
  Eigen::ArrayXXd precisions_;        ///< zero there
  Eigen::ArrayXd log_harvests_;
  Eigen::ArrayXd harvest_precisions_;
  std::vector<std::pair<int, AgeSamples>> samples_;  ///< of the stocks that have any
  Eigen::ArrayXXd aged_by_age_;                      ///< [brood, age]
  Eigen::ArrayXXd aged_by_stock_;
  std::vector<int> free_ages_;  ///< all but the commonest, which is the base of the ratios
  Maturity maturity_;

  // The state at the last point.
  std::vector<double> parameters_;
  Eigen::ArrayXXd stretch_;  ///< of the log-ratios
  Eigen::ArrayXXd log_recruits_;
  Eigen::ArrayXXd recruits_;
  Eigen::ArrayXXd runs_;
  Eigen::ArrayXXd log_runs_;
  Eigen::ArrayXd rates_;
  Eigen::ArrayXd log_rates_;
  Eigen::ArrayXd log_survivals_;
  Eigen::ArrayXd log_alphas_;
  Eigen::ArrayXXd crowding_;  ///< what it takes from ln R, by the year of spawning
  Eigen::ArrayXXd crowding_slopes_;
  Eigen::ArrayXXd residuals_;
  Eigen::ArrayXXd shocks_;
  // The slopes there.
  std::vector<double> by_parameter_;
  Eigen::ArrayXXd by_log_spawners_;
  Eigen::ArrayXd by_log_harvest_;
  Eigen::ArrayXd by_total_run_;
  Eigen::ArrayXXd by_shock_;
  Eigen::ArrayXXd by_residual_;
};

}  // namespace runrecon::inline mixed_stock
