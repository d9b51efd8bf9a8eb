#include "estimators/state_space/importance.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "support/statistics.hpp"
#include "support/stop.hpp"

namespace runrecon::state_space {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kRefinements = 4;
constexpr int kDegreesOfFreedom = 20;
constexpr int kBatch = 1000;
/// Drawing goes on until there are this many effective draws for each one wanted, so that the
/// weights add little to the error that comes from the number of draws.
constexpr double kEffectiveForEach = 6;
constexpr double kFewestEffective = 200;
constexpr int kMostBatches = 12;

struct Draw {
  VectorXd point, gradient;
  double log_weight = kMissing;
};

class Proposal {
 public:
  Proposal(const std::function<Density()>& make_density, const Normals& normals, VectorXd mean,
           MatrixXd precision)
      : make_density_(make_density),
        normals_(normals),
        mean_(std::move(mean)),
        precision_(std::move(precision)) {}

  void draw(int count, std::vector<Draw>& draws) {
    constexpr int kAtOnce = 25;
    const Eigen::LLT<MatrixXd> factor(precision_);
    const Eigen::Index size = mean_.size();
    const size_t before = draws.size();
    draws.resize(before + count);
    tbb::parallel_for(0, count, kAtOnce, [&](int first) {
      throw_if_stopped();
      const Density density = make_density_();
      for (int i = first; i < std::min(count, first + kAtOnce); ++i) {
        const VectorXd noise = normals_(drawn_ + i, size + kDegreesOfFreedom);
        const VectorXd t =
            noise.head(size) /
            std::sqrt(noise.tail(kDegreesOfFreedom).squaredNorm() / kDegreesOfFreedom);
        Draw& one = draws[before + i];
        one.point = mean_ + factor.matrixU().solve(t);
        one.log_weight = static_cast<double>(kDegreesOfFreedom + size) / 2 *
                             std::log1p(t.squaredNorm() / kDegreesOfFreedom) -
                         density(one.point, one.gradient);
      }
    });
    drawn_ += count;
    std::erase_if(draws, [](const Draw& one) { return !std::isfinite(one.log_weight); });
  }

  void refine() {
    const Eigen::Index size = mean_.size();
    std::vector<Draw> draws;
    draw(static_cast<int>(100 + 5 * size), draws);
    if (std::ssize(draws) < 2 * size) return;
    MatrixXd points(size, draws.size());
    MatrixXd gradients(size, draws.size());
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      points.col(i) = draws[i].point;
      gradients.col(i) = draws[i].gradient;
    }
    const VectorXd centre = points.rowwise().mean();
    points.colwise() -= centre;
    const MatrixXd slopes = MatrixXd(points.lazyProduct(points.transpose()))
                                .llt()
                                .solve(points.lazyProduct(gradients.transpose()));
    // Where the target is not convex, the old precision is kept in part.
    for (const double share : {0.8, 0.4, 0.1}) {
      const MatrixXd mixed = share / 2 * (slopes + slopes.transpose()) + (1 - share) * precision_;
      if (MatrixXd(mixed - 0.2 * precision_).llt().info() != Eigen::Success) continue;
      precision_ = mixed;
      break;
    }
    const VectorXd step = precision_.llt().solve(gradients.rowwise().mean());
    if (step.allFinite()) mean_ = centre - step / std::max(1.0, step.cwiseAbs().maxCoeff());
  }

 private:
  const std::function<Density()>& make_density_;
  const Normals& normals_;
  VectorXd mean_;
  MatrixXd precision_;
  int drawn_ = 1;  // number 0 is for the resampling
};

/// Shares that sum to 1. None is over √n times the mean (Ionides 2008), so one draw cannot take
/// all.
VectorXd weights_of(const std::vector<Draw>& draws) {
  VectorXd weights(draws.size());
  for (Eigen::Index i = 0; i < weights.size(); ++i) weights[i] = draws[i].log_weight;
  const double highest = weights.maxCoeff();
  for (double& weight : weights) weight = std::exp(weight - highest);
  weights = weights.cwiseMin(weights.mean() * std::sqrt(static_cast<double>(weights.size())));
  return weights / weights.sum();
}

}  // namespace

Resample resample(const std::function<Density()>& make_density, VectorXd mean, MatrixXd precision,
                  int count, const Normals& normals) {
  Proposal proposal(make_density, normals, std::move(mean), std::move(precision));
  for (int round = 0; round < kRefinements; ++round) proposal.refine();
  Resample result;
  std::vector<Draw> draws;
  VectorXd weights;
  const double wanted = std::max(kFewestEffective, kEffectiveForEach * count);
  for (int batch = 0; batch < std::max(kMostBatches, count / 20) && result.effective < wanted;
       ++batch) {
    proposal.draw(kBatch, draws);
    if (draws.empty()) return result;
    weights = weights_of(draws);
    result.effective = 1 / weights.squaredNorm();
  }
  // Systematic resampling repeats as few draws as the weights allow.
  const double offset = normal_cdf(normals(0, 1)[0]);
  double passed = 0;
  for (Eigen::Index i = 0; std::ssize(result.points) < count;) {
    const double place = (static_cast<double>(result.points.size()) + offset) / count;
    while (i + 1 < weights.size() && passed + weights[i] < place) passed += weights[i++];
    result.points.push_back(draws[i].point);
  }
  return result;
}

}  // namespace runrecon::state_space
