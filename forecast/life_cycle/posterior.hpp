#pragma once

#include <array>
#include <span>

#include "forecast/life_cycle/age_samples.hpp"
#include "forecast/life_cycle/life_cycle.hpp"
#include "forecast/life_cycle/maturity.hpp"
#include "forecast/life_cycle/priors.hpp"
#include "operating_model/random.hpp"

namespace runrecon::inline life_cycle {

inline constexpr UniformPrior kLogAlphaPrior{0, 4};
inline constexpr UniformPrior kCrowdingPrior{0, 10};  ///< β times the largest observed escapement
inline constexpr UniformPrior kPhiPrior{-0.98, 0.98};
inline constexpr UniformPrior kSigmaPrior{0, 2};
inline constexpr UniformPrior kEarlySdPrior{0, 2};  ///< of ln R before the record
/// Of D^(−1/2). Far above a million, rounding would swamp the Dirichlet density.
inline constexpr UniformPrior kScatterPrior{0.001, 1};
inline constexpr UniformPrior kDriftSdPrior{0, 1};
/// Of logit U. No fishery holds its rate more steadily, and an SD near 0 would make a funnel.
inline constexpr UniformPrior kRateSdPrior{0.1, 3};

/// The life-cycle model's log posterior and its exact gradient. One thread may use a copy at a
/// time.
///
/// The model is written in broods, but sampled in what the data measure, each nearly apart from the
/// rest: a year's ln spawners, ln harvest and log-ratios of ages. These give raw numbers of fish by
/// brood and age; those that return outside the record have coordinates of their own. The Jacobian
/// is Π p_ab for the broods, and Π U_t (1 − U_t) for the years. Then each brood's maturity, and the
/// size of each brood before the record, is drawn towards its expectation as far as its prior is
/// tighter than its data (see Maturity). That changes the runs a little, and whichever of a year's
/// spawners and harvest is less well known takes most of the change.
///
/// Each year's uniform prior pulls its harvest rate towards a half. Where the escapements share
/// their errors, all years would pull on that one scale together, so logit U is then normal, with a
/// mean and an SD that are estimated. The SD is the last coordinate, and the ln spawners are
/// sampled in combinations that are nearly independent. For the same reason the largest escapement,
/// to which the prior of β is tied, moves with their scale.
class Posterior {
 public:
  Posterior(const LifeCycleData& data, bool maturity_drift);

  int size() const { return maturity_at_ + maturity_.size() + (shares_errors() ? 1 : 0); }
  double operator()(std::span<const double> point, std::span<double> gradient);
  LifeCycleDraw draw_at(std::span<const double> point);

  /// Rough posterior SDs.
  std::vector<double> scales() const;
  /// A point near the data, with parameters scattered over their priors.
  std::vector<double> start(const Random& random) const;

 private:
  /// The first coordinates. Each is a logit within a uniform prior.
  enum Parameter { log_alpha, crowding, phi, sigma, early_sd, scatter, drift_sd, count };
  using Parameters = std::array<double, count>;

  bool shares_errors() const { return joint_precision_.size() > 0; }
  Eigen::ArrayXd sum_by_year(const Eigen::ArrayXXd& array) const;
  void weigh_observations();
  Eigen::ArrayXd fish_aged_by_brood() const;

  // Each step sets its part of the state, and returns its terms of the log density.
  double read_parameters(std::span<const double> point);
  double make_raw_fish(std::span<const double> point);
  double make_runs(std::span<const double> point);
  double observations();
  double rate_prior(double coordinate, double& slope);
  double recruitment(Parameters& slopes);
  double broods(std::span<double> gradient, Parameters& slopes);
  void years(std::span<double> gradient);

  const LifeCycleData& data_;
  Calendar calendar_;
  AgeSamples samples_;
  int years_;
  int ages_;
  int oldest_;
  int broods_;
  double most_spawners_ = 0;
  double log_mean_run_ = 0;
  Eigen::ArrayXd mean_shares_;
  Eigen::VectorXd log_seen_;         ///< the years' escapements, and then their harvests
  Eigen::VectorXd precisions_;       ///< of those; zero for a missing one
  Eigen::MatrixXd joint_precision_;  ///< of the escapements, if they are correlated
  Eigen::VectorXd scale_weights_;    ///< its row sums, which weigh the years in their common scale
  double scale_share_ = 1;           ///< of the escapement in the run, by those weights
  Eigen::MatrixXd combinations_;     ///< from the shared coordinates to the errors
  Eigen::ArrayXd tilts_;             ///< by year: the change in logit U with a change in ln run
  std::vector<int> free_cells_;      ///< all but each year's commonest age, the base of its ratios
  int maturity_at_ = 0;
  Maturity maturity_;

  // The state at the last point.
  Parameters parameters_{};
  Eigen::ArrayXd raw_parts_;  ///< spawners, and then harvests
  Eigen::ArrayXd raw_runs_;
  Eigen::ArrayXd stretch_;  ///< of the free cells
  Eigen::ArrayXXd raw_fish_;
  Eigen::ArrayXd raw_recruits_;
  double early_kept_ = 0;
  Eigen::ArrayXd log_recruits_;
  Eigen::ArrayXXd fish_;
  Eigen::ArrayXd runs_;
  Eigen::ArrayXd log_parts_;
  Eigen::ArrayXd rates_;  ///< U
  Eigen::ArrayXd residuals_;
  double crowd_ = 0;  ///< the largest escapement
  // The slopes there.
  Eigen::ArrayXd by_log_parts_;
  Eigen::ArrayXd by_logit_rate_;
  Eigen::ArrayXd by_log_recruits_;
  Eigen::ArrayXXd by_raw_log_fish_;
};

}  // namespace runrecon::inline life_cycle
