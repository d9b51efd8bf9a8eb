// The mixed-stock posterior's data, priors and coordinates. posterior.cpp has its density.

#include "forecast/mixed_stock/posterior.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline mixed_stock {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

/// Roughly the SD of a coordinate that has no observation of its own.
constexpr double kVague = 0.5;

}  // namespace

MixedPosterior::MixedPosterior(const MixedStockData& data, bool full_covariance)
    : calendar_{data.ages, data.years()},
      stocks_(static_cast<int>(data.stocks.size())),
      full_covariance_(full_covariance),
      u_msy_at_(full_covariance ? sigma : rho + 1),
      s_msy_at_(u_msy_at_ + stocks_),
      rates_at_(s_msy_at_ + stocks_),
      recruits_at_(rates_at_ + calendar_.years),
      ratios_at_(recruits_at_ + calendar_.broods() * stocks_),
      maturity_at_(ratios_at_ + calendar_.broods() * (calendar_.age_count() - 1)),
      aged_by_age_(ArrayXXd::Zero(calendar_.broods(), calendar_.age_count())),
      aged_by_stock_(ArrayXXd::Zero(calendar_.broods(), stocks_)),
      parameters_(rates_at_),
      log_alphas_(stocks_),
      by_parameter_(rates_at_) {
  runs_ = log_runs_ = by_log_spawners_ = ArrayXXd::Zero(calendar_.years, stocks_);
  recruits_ = residuals_ = shocks_ = by_shock_ = by_residual_ = aged_by_stock_;
  crowding_ = crowding_slopes_ = ArrayXXd::Zero(calendar_.broods() - calendar_.oldest(), stocks_);
  weigh_observations(data);
  set_priors();
  for (int j = 0; j < stocks_; ++j) {
    const AgeSamples samples(calendar_, data.stocks[j].age_sample, data.stocks[j].age_shares);
    if (samples.sizes.sum() > 0) samples_.emplace_back(j, samples);
    aged_by_age_ += samples.aged;
    aged_by_stock_.col(j) = row_sums_of(samples.aged);
  }
  int commonest = 0;
  aged_by_age_.colwise().sum().maxCoeff(&commonest);
  for (int a = 0; a < calendar_.age_count(); ++a) {
    if (a != commonest) free_ages_.push_back(a);
  }
  // The counts say a little of a brood's maturity, and the stocks' own luck hides some of what the
  // samples say.
  maturity_ = Maturity(calendar_.age_count(), 10 + row_sums_of(aged_by_age_) / 2, false);
}

void MixedPosterior::weigh_observations(const MixedStockData& data) {
  const auto weigh = [&](const auto& values, const auto& cvs, auto&& logs, auto&& precisions) {
    const double mean = moments_of(values).mean();
    for (int t = 0; t < calendar_.years; ++t) {
      logs[t] = std::log(present(values[t]) ? values[t] : mean);
      precisions[t] = present(values[t]) ? 1 / log_variance(cvs[t]) : 0;
    }
  };
  log_escapements_ = precisions_ = ArrayXXd::Zero(calendar_.years, stocks_);
  log_harvests_ = harvest_precisions_ = ArrayXd::Zero(calendar_.years);
  for (int j = 0; j < stocks_; ++j) {
    weigh(data.stocks[j].escapement, data.stocks[j].escapement_cv, log_escapements_.col(j),
          precisions_.col(j));
  }
  weigh(data.harvest, data.harvest_cv, log_harvests_, harvest_precisions_);
}

/// No stock's S_MSY is above both the mean run of all the stocks and twice its own largest
/// escapement. The correlation stays where the covariance is positive definite.
void MixedPosterior::set_priors() {
  priors_ = {{-0.99, 0.99}, {0.03, 1}, {0, 2}, {std::max(-0.05, -0.9 / (stocks_ - 1)), 1}};
  priors_.resize(u_msy_at_);
  priors_.resize(s_msy_at_, {0.01, 0.99});
  const double mean_run = (row_sums_of(exp_of(log_escapements_)) + exp_of(log_harvests_)).mean();
  for (int j = 0; j < stocks_; ++j) {
    const auto own = log_escapements_.col(j);
    priors_.push_back(
        {own.mean() - std::log(1000), std::log(std::max(mean_run, 2 * std::exp(own.maxCoeff())))});
  }
}

MixedStockDraw MixedPosterior::draw_at(std::span<const double> point) const {
  const auto parameter = [&](int i) {
    double jacobian = 1;
    return priors_[i].value_at(point[i], jacobian);
  };
  MixedStockDraw draw{.phi = parameter(phi)};
  if (calendar_.age_count() > 1) draw.concentration = 1 / square(parameter(scatter));
  if (!full_covariance_) {
    draw.sigma = parameter(sigma);
    draw.rho = parameter(rho);
  }
  for (int j = 0; j < stocks_; ++j)
    draw.stocks.push_back({parameter(u_msy_at_ + j), std::exp(parameter(s_msy_at_ + j))});
  return draw;
}

std::vector<double> MixedPosterior::most_s_msy() const {
  std::vector<double> edges(stocks_);
  for (int j = 0; j < stocks_; ++j) edges[j] = std::exp(priors_[s_msy_at_ + j].upper);
  return edges;
}

std::vector<double> MixedPosterior::scales() const {
  std::vector<double> scales(size(), kVague);
  std::fill_n(scales.begin(), u_msy_at_, 0.15);
  std::fill_n(scales.begin() + rates_at_, calendar_.years, 0.15);
  for (int i = 0; i < aged_by_stock_.size(); ++i)
    scales[recruits_at_ + i] = aged_by_stock_(i) > 0 ? 0.2 : kVague;
  for (int i = 0; i < maturity_at_ - ratios_at_; ++i) {
    const int broods = calendar_.broods();
    scales[ratios_at_ + i] =
        std::sqrt(2 / (aged_by_age_(i % broods, free_ages_[i / broods]) / 4 + 4));
  }
  std::fill(scales.begin() + maturity_at_, scales.end(), 0.1);
  return scales;
}

std::vector<double> MixedPosterior::start(const Random& random) const {
  std::vector<double> point(s_msy_at_);
  std::fill(point.begin() + scatter, point.begin() + u_msy_at_, -1);
  for (int j = 0; j < stocks_; ++j)
    point.push_back(priors_[s_msy_at_ + j].coordinate_of(log_escapements_.col(j).mean()));
  const ArrayXd logits = log_harvests_ - log_of(row_sums_of(exp_of(log_escapements_)));
  point.insert(point.end(), logits.begin(), logits.end());
  const ArrayXXd log_runs = log_escapements_.colwise() + log_of(1 + exp_of(logits));
  const int lag = calendar_.first_brood(calendar_.age_count() / 2);
  for (int j = 0; j < stocks_; ++j) {
    for (int b = 0; b < calendar_.broods(); ++b)
      point.push_back(log_runs(std::clamp(b - lag, 0, calendar_.years - 1), j));
  }
  const ArrayXd aged = aged_by_age_.colwise().sum() + 1;
  for (const int a : free_ages_)
    point.resize(point.size() + calendar_.broods(), std::log(aged[a] / aged.maxCoeff()));
  const Eigen::VectorXd expected = maturity_.coordinates_of(aged / aged.sum());
  point.insert(point.end(), expected.begin(), expected.end());
  std::vector<double> shifts(point.size());
  random.uniforms(Noise::chain_start, 0, 0, shifts);
  const auto sds = scales();
  for (int i = 0; i < size(); ++i) point[i] += (2 * shifts[i] - 1) * (i < s_msy_at_ ? 1 : sds[i]);
  return point;
}

}  // namespace runrecon::inline mixed_stock
