#include "forecast/goals/bootstrap.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <stdexcept>

#include "support/statistics.hpp"

namespace runrecon::inline goals {

std::vector<double> ricker_residuals(const RickerFit& curve, const Broods& broods) {
  std::vector<double> residuals(broods.spawners.size(), kMissing);
  for (size_t y = 0; y < residuals.size(); ++y) {
    const double spawners = broods.spawners[y];
    if (spawners > 0 && broods.recruits[y] > 0)
      residuals[y] =
          std::log(broods.recruits[y] / spawners) - curve.log_alpha + curve.beta * spawners;
  }
  return residuals;
}

RickerFit resample_ricker(const Broods& broods, const Random& random) {
  const RickerFit curve = fit_ricker(broods.spawners, broods.recruits);
  const auto residuals = ricker_residuals(curve, broods);
  std::vector<double> pool = residuals;
  std::erase_if(pool, [](double residual) { return !present(residual); });
  if (pool.empty()) return curve;
  // Residuals are smaller than the errors behind them, by the two parameters that were fitted.
  const auto count = static_cast<double>(pool.size());
  const double inflation = std::sqrt(count / (count - 2));
  std::vector<double> picks(residuals.size());
  random.uniforms(Noise::shared_process, 0, 0, picks);
  std::vector<double> recruits(residuals.size());
  for (size_t y = 0; y < recruits.size(); ++y) {
    const double drawn = pool[std::min(static_cast<size_t>(picks[y] * count), pool.size() - 1)];
    recruits[y] = broods.recruits[y] * std::exp(inflation * drawn - residuals[y]);
  }
  return fit_ricker(broods.spawners, recruits);
}

void centre_on(const RickerFit& estimate, std::vector<RickerFit>& draws) {
  const auto median = [&](double RickerFit::*field) {
    std::vector<double> values;
    for (const auto& draw : draws) {
      if (present(draw.*field)) values.push_back(draw.*field);
    }
    return quantile(values, 0.5);
  };
  const double log_alpha_shift = estimate.log_alpha - median(&RickerFit::log_alpha);
  const double beta_shift = estimate.beta - median(&RickerFit::beta);
  const double median_sigma = median(&RickerFit::sigma);
  const double sigma_ratio = median_sigma > 0 ? estimate.sigma / median_sigma : 1;
  for (auto& draw : draws) {
    draw = ricker_curve(draw.log_alpha + log_alpha_shift, draw.beta + beta_shift,
                        draw.sigma * sigma_ratio);
  }
}

RunSampler::RunSampler(const Fit& fitted) : fitted_(fitted) {
  const size_t all = fitted.run.size();
  const auto& of_log_run = fitted.log_run_covariance;
  for (size_t y = 0; y < all && of_log_run.size() == all * all; ++y) {
    if (std::isfinite(of_log_run[y * all + y]) && of_log_run[y * all + y] > 0 &&
        fitted.escapement[y] > 0)
      years_.push_back(y);
  }
  const auto size = static_cast<Eigen::Index>(years_.size());
  factor_.resize(years_.size() * years_.size());
  Eigen::Map<Eigen::MatrixXd> matrix(factor_.data(), size, size);
  // With the harvest held, d ln E = (N / E) · d ln N.
  const auto stretch = [&](size_t y) { return fitted.run[y] / fitted.escapement[y]; };
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) {
      matrix(i, j) = or_zero(of_log_run[years_[i] * all + years_[j]]) * stretch(years_[i]) *
                     stretch(years_[j]);
    }
  }
  matrix.diagonal() *= 1 + 1e-10;  // keeps years that move together exactly from being singular
  const Eigen::LLT<Eigen::MatrixXd> cholesky(matrix);
  if (cholesky.info() != Eigen::Success)
    throw std::runtime_error("the covariance of the fit's runs is not positive definite");
  matrix = cholesky.matrixL();
}

void RunSampler::draw(const Random& random, std::vector<double>& run,
                      std::vector<double>& escapement) const {
  const auto size = static_cast<Eigen::Index>(years_.size());
  Eigen::VectorXd normals(size);
  random.normals(Noise::observation, 0, 0, {normals.data(), years_.size()});
  const Eigen::VectorXd errors =
      Eigen::Map<const Eigen::MatrixXd>(factor_.data(), size, size).lazyProduct(normals);
  run = fitted_.run;
  escapement = fitted_.escapement;
  for (Eigen::Index i = 0; i < size; ++i) {
    const size_t y = years_[i];
    escapement[y] *= std::exp(errors[i]);
    run[y] += escapement[y] - fitted_.escapement[y];
  }
}

}  // namespace runrecon::inline goals
