#include "forecast/life_cycle/posterior.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/error.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline life_cycle {
namespace {

using Eigen::ArrayXd;
using Eigen::ArrayXXd;

constexpr std::array kPriors{kLogAlphaPrior, kCrowdingPrior, kPhiPrior,    kSigmaPrior,
                             kEarlySdPrior,  kScatterPrior,  kDriftSdPrior};
constexpr double kEarlyMeanSd = 2;
constexpr double kMeanRateSd = 3;  // of logit U

/// Roughly the SD that the data leave to ln R before the record. It shapes only the coordinates.
constexpr double kEarlyErrorSd = 0.15;
/// Roughly the SD of a coordinate that has no observation of its own.
constexpr double kVague = 0.3;

std::vector<double> to_vector(const auto& array) {
  return {array.data(), array.data() + array.size()};
}

/// Values that are Normal(m, sd²), where m is Normal(centre, spread²) and is integrated out.
struct SharedMean {
  SharedMean(const auto& values, double sd, double centre, double spread) {
    const auto count = static_cast<double>(values.size());
    const double level = values.mean();
    const ArrayXd scores = (values - level) / sd;
    const double variance = square(spread) + square(sd) / count;
    const double pull = (centre - level) / variance;
    log_density = -(scores.square().sum() + square(pull) * variance + std::log(variance)) / 2 -
                  (count - 1) * std::log(sd);
    by_value = pull / count - scores / sd;
    by_sd = (scores.square().sum() - (count - 1)) / sd + (square(pull) - 1 / variance) * sd / count;
  }
  double log_density;
  ArrayXd by_value;
  double by_sd;
};

}  // namespace

Posterior::Posterior(const LifeCycleData& data, bool maturity_drift)
    : data_(data),
      calendar_{data.ages, data.years()},
      samples_(calendar_, data.age_sample, data.age_shares),
      years_(data.years()),
      ages_(static_cast<int>(data.ages.size())),
      oldest_(data.ages.back()),
      broods_(calendar_.broods()),
      log_mean_run_(
          std::log(moments_of(data.escapement).mean() + moments_of(data.harvest).mean())) {
  for (const double spawners : data.escapement)
    most_spawners_ = std::fmax(most_spawners_, spawners);
  mean_shares_ = (samples_.aged.colwise().sum() + 1) / (samples_.aged.sum() + ages_);
  int commonest = 0;
  mean_shares_.maxCoeff(&commonest);
  ArrayXXd is_base = ArrayXXd::Zero(broods_, ages_);
  calendar_.in_years(is_base, commonest) = 1;
  for (int i = 0; i < is_base.size(); ++i) {
    if (is_base(i) == 0) free_cells_.push_back(i);
  }
  maturity_at_ = count + 2 * years_ + static_cast<int>(free_cells_.size());
  weigh_observations();
  maturity_ = Maturity(ages_, fish_aged_by_brood(), maturity_drift);
}

/// A well counted run says something of its broods' maturity too, even if no fish is aged.
ArrayXd Posterior::fish_aged_by_brood() const {
  constexpr double kLeast = 20;
  const ArrayXd by_year =
      samples_.sizes + precisions_.head(years_).cwiseMin(precisions_.tail(years_)).array() / 4;
  ArrayXXd by_age = ArrayXXd::Zero(broods_, ages_);
  for (int a = 0; a < ages_; ++a) calendar_.in_years(by_age, a) = mean_shares_[a] * by_year;
  return kLeast + row_sums_of(by_age);
}

void Posterior::weigh_observations() {
  log_seen_ = precisions_ = Eigen::VectorXd::Zero(years_ + years_);
  const auto weigh = [&](int first, const auto& values, const auto& cvs) {
    const double mean = moments_of(values).mean();
    for (int t = 0; t < years_; ++t) {
      log_seen_[first + t] = std::log(present(values[t]) ? values[t] : mean);
      if (present(values[t])) precisions_[first + t] = 1 / log_variance(cvs[t]);
    }
  };
  weigh(0, data_.escapement, data_.escapement_cv);
  weigh(years_, data_.harvest, data_.harvest_cv);
  const ArrayXd seen = log_seen_.array().exp();
  const ArrayXd rates = seen.tail(years_) / (seen.head(years_) + seen.tail(years_));
  const ArrayXd variances = (precisions_.array() + 1 / square(kVague)).inverse();
  const ArrayXd of_spawners = (1 - rates) * variances.head(years_);
  const ArrayXd of_harvest = rates * variances.tail(years_);
  tilts_ = (of_harvest - of_spawners) / ((1 - rates) * of_spawners + rates * of_harvest);
  if (data_.escapement_correlation.empty()) return;
  const Eigen::VectorXd roots = precisions_.head(years_).cwiseSqrt();
  Eigen::MatrixXd correlation = Eigen::MatrixXd::Identity(years_, years_);
  for (int i = 0; i < years_; ++i) {
    for (int j = 0; j < i; ++j) {
      if (roots[i] * roots[j] > 0) correlation(i, j) = data_.escapement_correlation[i * years_ + j];
    }
  }
  const Eigen::LLT<Eigen::MatrixXd> cholesky(correlation);
  if (cholesky.info() != Eigen::Success)
    throw InputError(data_.source, "the escapements' correlations are not positive definite");
  joint_precision_ = roots.asDiagonal() * cholesky.solve(Eigen::MatrixXd(roots.asDiagonal()));
  scale_weights_ = joint_precision_.rowwise().sum();
  scale_share_ = std::clamp(1 - scale_weights_.dot(rates.matrix()) / scale_weights_.sum(),
                            1 - rates.maxCoeff(), 1 - rates.minCoeff());
  // The rest of the model says something of each year, and next to nothing of their common scale.
  const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(years_, years_);
  const Eigen::MatrixXd of_model = (identity.array() - 1.0 / (years_ + 1)) / square(kVague);
  combinations_ =
      Eigen::LLT<Eigen::MatrixXd>(joint_precision_ + of_model).matrixU().solve(identity);
}

ArrayXd Posterior::sum_by_year(const ArrayXXd& array) const {
  ArrayXd sums = calendar_.in_years(array, 0);
  for (int a = 1; a < ages_; ++a) sums += calendar_.in_years(array, a);
  return sums;
}

double Posterior::read_parameters(std::span<const double> point) {
  double jacobian = 1;
  for (size_t i = 0; i < kPriors.size(); ++i)
    parameters_[i] = kPriors[i].value_at(point[i], jacobian);
  return std::log(jacobian);
}

double Posterior::make_raw_fish(std::span<const double> point) {
  log_parts_ = Eigen::Map<const ArrayXd>(&point[count], years_ + years_);
  if (shares_errors())
    log_parts_.head(years_) =
        log_seen_.head(years_) + combinations_ * log_parts_.head(years_).matrix();
  raw_parts_ = exp_of(log_parts_);
  raw_runs_ = raw_parts_.head(years_) + raw_parts_.tail(years_);
  const ArrayXd free = Eigen::Map<const ArrayXd>(point.data() + count + log_parts_.size(),
                                                 static_cast<Eigen::Index>(free_cells_.size()));
  stretch_ = exp_of(kRareLogRatio - free);
  // Outside the record, the base of a ratio is the mean run.
  raw_fish_.setConstant(broods_, ages_, log_mean_run_);
  for (int k = 0; k < free.size(); ++k) raw_fish_(free_cells_[k]) += free[k] - stretch_[k];
  raw_fish_ = exp_of(raw_fish_);
  const ArrayXd factors = raw_runs_ / sum_by_year(raw_fish_);
  for (int a = 0; a < ages_; ++a) calendar_.in_years(raw_fish_, a) *= factors;
  raw_recruits_ = row_sums_of(raw_fish_);
  return log_of(1 + stretch_).sum();
}

/// The terms are the Jacobians of the early broods and the harvest rates, and the multinomial
/// likelihood of the ages.
double Posterior::make_runs(std::span<const double> point) {
  const Parameters& p = parameters_;
  log_recruits_ = log_of(raw_recruits_);
  maturity_.move_to(point.subspan(maturity_at_), 1 / square(p[scatter]), p[drift_sd],
                    log_of(raw_fish_).colwise() - log_recruits_);
  early_kept_ = p[early_sd] / std::sqrt(square(p[early_sd]) + square(kEarlyErrorSd));
  auto early = log_recruits_.head(oldest_);
  const double level = early.mean();
  early = level + early_kept_ * (early - level);
  fish_ = maturity_.shares().colwise() * exp_of(log_recruits_);
  runs_ = sum_by_year(fish_);
  const ArrayXd log_runs = log_of(runs_);
  const ArrayXd logits =
      log_parts_.tail(years_) - log_parts_.head(years_) + tilts_ * log_of(runs_ / raw_runs_);
  const ArrayXd odds = exp_of(logits);
  rates_ = odds / (1 + odds);
  log_parts_.head(years_) = log_runs - log_of(1 + odds);
  log_parts_.tail(years_) = log_parts_.head(years_) + logits;
  return (oldest_ - 1) * std::log(early_kept_) + log_parts_.sum() -
         ((samples_.sizes + 2) * log_runs).sum() +
         samples_.of_broods(maturity_.log_shares(), log_recruits_);
}

/// Lognormal escapements and harvests. A shared scale is known through estimates of the run, so its
/// error is normal in ln N and not in ln S. If every ln S moves by s, and the escapement is a share
/// w of the run, ln N moves by w g, with g = ln(1 + w (e^s − 1)) / w. So g takes the place of s.
double Posterior::observations() {
  const Eigen::VectorXd errors = log_seen_ - log_parts_.matrix();
  by_log_parts_ = precisions_.cwiseProduct(errors);
  if (!shares_errors()) return -errors.dot(by_log_parts_.matrix()) / 2;
  by_log_parts_.head(years_) = joint_precision_ * errors.head(years_);
  const double squares = errors.dot(by_log_parts_.matrix());
  const double precision = scale_weights_.sum();
  const double s = -scale_weights_.dot(errors.head(years_)) / precision;
  const double growth = scale_share_ * std::expm1(s);
  const double g = std::log1p(growth) / scale_share_;
  by_log_parts_.head(years_) += scale_weights_.array() * (s - g * std::exp(s) / (1 + growth));
  return -(squares + precision * (square(g) - square(s))) / 2;
}

/// The normal density of logit U, with its mean integrated out, in place of the uniform prior's
/// Π U (1 − U).
double Posterior::rate_prior(double coordinate, double& slope) {
  double jacobian = 1;
  const double sd = kRateSdPrior.value_at(coordinate, jacobian);
  const ArrayXd logits = log_parts_.tail(years_) - log_parts_.head(years_);
  const SharedMean normal(logits, sd, 0, kMeanRateSd);
  const ArrayXd by_logit = normal.by_value - (1 - 2 * rates_);
  by_log_parts_.tail(years_) += by_logit;
  by_log_parts_.head(years_) -= by_logit;
  slope = kRateSdPrior.slope_at(sd, normal.by_sd);
  return std::log(jacobian) + normal.log_density - log_of(rates_ * (1 - rates_)).sum();
}

/// The broods before the record, with their mean m integrated out; and then the Ricker curve, with
/// its stationary AR(1) residuals.
double Posterior::recruitment(Parameters& slopes) {
  const Parameters& p = parameters_;
  by_log_recruits_.resize(broods_);
  const SharedMean early(log_recruits_.head(oldest_), p[early_sd], log_mean_run_, kEarlyMeanSd);
  double density = early.log_density;
  by_log_recruits_.head(oldest_) = early.by_value;
  slopes[early_sd] = early.by_sd;

  const int n = broods_ - oldest_;
  crowd_ = most_spawners_;
  if (shares_errors()) crowd_ *= std::exp((log_parts_ - log_seen_.array()).head(years_).mean());
  const ArrayXd crowds = exp_of(log_parts_.head(n)) / crowd_;
  residuals_ = log_recruits_.tail(n) - log_parts_.head(n) - p[log_alpha] + p[crowding] * crowds;
  const double fresh = 1 - square(p[phi]);
  const double precision = 1 / square(p[sigma]);
  const ArrayXd news = residuals_.tail(n - 1) - p[phi] * residuals_.head(n - 1);
  const double squares = fresh * square(residuals_[0]) + news.square().sum();
  density += (std::log(fresh) - precision * squares) / 2 - n * std::log(p[sigma]);
  auto by_residual = by_log_recruits_.tail(n);
  by_residual[0] = -precision * fresh * residuals_[0];
  by_residual.tail(n - 1) = -precision * news;
  by_residual.head(n - 1) += precision * p[phi] * news;
  by_log_parts_.head(n) += by_residual * (p[crowding] * crowds - 1);
  slopes[log_alpha] = -by_residual.sum();
  slopes[crowding] = (by_residual * crowds).sum();
  if (shares_errors()) by_log_parts_.head(years_) -= p[crowding] * slopes[crowding] / years_;
  slopes[phi] =
      precision * (p[phi] * square(residuals_[0]) + (news * residuals_.head(n - 1)).sum()) -
      p[phi] / fresh;
  slopes[sigma] = (precision * squares - n) / p[sigma];
  return density;
}

/// Takes the slopes back through `make_runs`. The terms are those of the maturity.
double Posterior::broods(std::span<double> gradient, Parameters& slopes) {
  const Parameters& p = parameters_;
  const ArrayXd by_both = by_log_parts_.head(years_) + by_log_parts_.tail(years_);
  by_logit_rate_ = by_log_parts_.tail(years_) + 1 - (by_both + 2) * rates_;
  const ArrayXd by_run = (by_both + tilts_ * by_logit_rate_ - samples_.sizes) / runs_;
  ArrayXXd by_log_fish = samples_.aged;
  for (int a = 0; a < ages_; ++a)
    calendar_.in_years(by_log_fish, a) += by_run * calendar_.in_years(fish_, a);
  by_log_recruits_ += row_sums_of(by_log_fish);
  auto by_early = by_log_recruits_.head(oldest_);
  const auto early = log_recruits_.head(oldest_);
  const double by_log_kept = oldest_ - 1 + (by_early * (early - early.mean())).sum();
  slopes[early_sd] += by_log_kept * (1 - square(early_kept_)) / p[early_sd];
  const double by_level = by_early.mean();
  by_early = by_level + early_kept_ * (by_early - by_level);

  Maturity::Slopes own;
  const double density =
      maturity_.log_density(std::move(by_log_fish), gradient.subspan(maturity_at_), own);
  slopes[scatter] = -2 * own.concentration / (p[scatter] * square(p[scatter]));
  slopes[drift_sd] = own.drift_sd;
  by_raw_log_fish_ =
      own.raw_log_shares + raw_fish_.colwise() * (by_log_recruits_ / raw_recruits_).eval();
  return density;
}

/// Takes the slopes back through `make_raw_fish`.
void Posterior::years(std::span<double> gradient) {
  const ArrayXd by_run = sum_by_year(by_raw_log_fish_) / raw_runs_;
  for (int a = 0; a < ages_; ++a)
    calendar_.in_years(by_raw_log_fish_, a) -= by_run * calendar_.in_years(raw_fish_, a);
  const ArrayXd by_part = by_run - tilts_ * by_logit_rate_ / raw_runs_;
  Eigen::Map<ArrayXd>(&gradient[count], raw_parts_.size())
      << by_part * raw_parts_.head(years_) - by_logit_rate_,
      by_part * raw_parts_.tail(years_) + by_logit_rate_;
  if (shares_errors()) {
    Eigen::Map<Eigen::VectorXd> by_spawners(&gradient[count], years_);
    by_spawners = combinations_.transpose() * by_spawners;
  }
  const auto by_free = gradient.subspan(count + log_parts_.size());
  for (int k = 0; k < stretch_.size(); ++k) {
    by_free[k] =
        by_raw_log_fish_(free_cells_[k]) * (1 + stretch_[k]) - stretch_[k] / (1 + stretch_[k]);
  }
}

double Posterior::operator()(std::span<const double> point, std::span<double> gradient) {
  Parameters slopes{};
  double density = read_parameters(point);
  density += make_raw_fish(point);
  density += make_runs(point);
  density += observations();
  if (shares_errors()) density += rate_prior(point.back(), gradient.back());
  density += recruitment(slopes);
  density += broods(gradient, slopes);
  years(gradient);
  for (size_t i = 0; i < kPriors.size(); ++i)
    gradient[i] = kPriors[i].slope_at(parameters_[i], slopes[i]);
  return density;
}

LifeCycleDraw Posterior::draw_at(std::span<const double> point) {
  std::vector<double> gradient(point.size());
  (*this)(point, gradient);
  const ArrayXd parts = exp_of(log_parts_);
  LifeCycleDraw draw{.log_alpha = parameters_[log_alpha],
                     .beta = parameters_[crowding] / crowd_,
                     .phi = parameters_[phi],
                     .sigma = parameters_[sigma],
                     .concentration = 1 / square(parameters_[scatter]),
                     .drift_sd = maturity_.size() >= ages_ ? parameters_[drift_sd] : 0,
                     .expected_maturity = to_vector(maturity_.last_expected()),
                     .log_recruits = to_vector(log_recruits_),
                     .residuals = to_vector(residuals_),
                     .maturity = to_vector(ArrayXXd(maturity_.shares().transpose())),
                     .spawners = to_vector(parts.head(years_)),
                     .harvest = to_vector(parts.tail(years_))};
  draw.residuals.insert(draw.residuals.begin(), oldest_, kMissing);
  return draw;
}

std::vector<double> Posterior::scales() const {
  std::vector<double> scales(size(), kVague);
  for (int i = 0; i < precisions_.size(); ++i) {
    scales[count + i] =
        i < combinations_.rows() ? 1 : 1 / std::sqrt(precisions_[i] + 1 / square(kVague));
  }
  for (size_t k = 0; k < free_cells_.size(); ++k)
    scales[count + precisions_.size() + k] = std::sqrt(2 / (samples_.aged(free_cells_[k]) + 4));
  return scales;
}

std::vector<double> Posterior::start(const Random& random) const {
  std::vector<double> point(count);
  point[scatter] = point[drift_sd] = point[crowding] = point[sigma] = -1;
  point.insert(point.end(), log_seen_.begin(), log_seen_.end());
  std::fill_n(point.begin() + count, combinations_.rows(), 0);
  for (const int i : free_cells_)
    point.push_back(std::log(mean_shares_[i / broods_] / mean_shares_.maxCoeff()));
  const Eigen::VectorXd expected = maturity_.coordinates_of(mean_shares_);
  point.insert(point.end(), expected.begin(), expected.end());
  if (shares_errors()) point.push_back(-1);
  std::vector<double> shifts(point.size());
  random.uniforms(Noise::chain_start, 0, 0, shifts);
  const auto sds = scales();
  for (size_t i = 0; i < point.size(); ++i)
    point[i] += (2 * shifts[i] - 1) * (i < count ? 1 : sds[i]);
  return point;
}

}  // namespace runrecon::inline life_cycle
