#include "forecast/sampler/nuts.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "forecast/sampler/arrays.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"

namespace runrecon::inline sampler {
namespace {

using Vector = Eigen::VectorXd;

constexpr int kDeepest = 10;
/// A trajectory whose energy rises by this much has left the density behind.
constexpr double kDivergence = 1000;

double log_sum(double a, double b) {
  return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b)));
}

struct Point {
  Vector position;
  Vector gradient;
  double log_density = 0;
};

/// The end of a trajectory. Momenta are standard normal; a move multiplies them by the scales.
struct End {
  Point point;
  Vector momentum;
};

/// A stretch of a trajectory, in the order in which it was walked.
struct Stretch {
  Vector first_momentum;
  Vector last_momentum;
  Vector momentum_sum;
  Point chosen;
  double log_weight = 0;
};

/// Adds `next` to the end of `stretch`, and says whether they have yet to turn back. A turn can
/// hide at the joint, so each part is also tried with one point of the other.
bool extend(Stretch& stretch, Stretch& next, bool are_single_points) {
  const auto goes_on = [](const Vector& first, const Vector& last, const Vector& a,
                          const Vector& b) { return first.dot(a + b) > 0 && last.dot(a + b) > 0; };
  const bool onward = goes_on(stretch.first_momentum, next.last_momentum, stretch.momentum_sum,
                              next.momentum_sum) &&
                      (are_single_points || (goes_on(stretch.first_momentum, next.first_momentum,
                                                     stretch.momentum_sum, next.first_momentum) &&
                                             goes_on(stretch.last_momentum, next.last_momentum,
                                                     stretch.last_momentum, next.momentum_sum)));
  stretch.momentum_sum += next.momentum_sum;
  stretch.last_momentum.swap(next.last_momentum);
  stretch.log_weight = log_sum(stretch.log_weight, next.log_weight);
  return onward;
}

class Sampler {
 public:
  struct Outcome {
    double acceptance = 0;
    bool diverged = false;
    bool hit_depth_limit = false;
  };

  Sampler(const LogDensity& density, std::span<const double> start, const Random& random)
      : density_(density), random_(random) {
    Point& here = whole_.chosen;
    here.position = here.gradient =
        Eigen::Map<const Vector>(start.data(), static_cast<Eigen::Index>(start.size()));
    evaluate(here);
    if (!std::isfinite(here.log_density))
      throw std::runtime_error("a chain starts at a point that has no density");
  }

  const Vector& position() const { return whole_.chosen.position; }

  void try_jump(const ChainOptions& options) {
    Point there = whole_.chosen;
    options.jump(span_of(there.position), uniform());
    evaluate(there);
    if (uniform() < std::exp(there.log_density - whole_.chosen.log_density))
      whole_.chosen = std::move(there);
  }

  /// Doubles a trajectory, forwards or backwards, until it turns, and moves to one of its points.
  Outcome transition(const Vector& steps) {
    throw_if_stopped();
    Vector& momentum = whole_.momentum_sum;
    momentum.resize(steps.size());
    random_.normals(Noise::chain_momentum, transitions_++, 0, span_of(momentum));
    whole_.first_momentum = whole_.last_momentum = momentum;
    whole_.log_weight = 0;
    for (End& end : ends_) {
      end.point = whole_.chosen;
      end.momentum = momentum;
    }
    energy_ = momentum.squaredNorm() / 2 - whole_.chosen.log_density;
    acceptance_ = {};
    diverged_ = false;
    bool forwards = true;
    moves_ = steps;
    int depth = 0;
    for (; depth < kDeepest; ++depth) {
      if (uniform() < 0.5) {
        forwards = !forwards;
        moves_ = -moves_;
        whole_.first_momentum.swap(whole_.last_momentum);
      }
      Stretch& next = spare_[depth];
      if (!walk(depth, ends_[forwards ? 1 : 0], next)) break;
      // Favouring the newer half carries the chain further, and leaves its density as it is.
      if (uniform() < std::exp(next.log_weight - whole_.log_weight))
        std::swap(whole_.chosen, next.chosen);
      if (!extend(whole_, next, depth == 0)) break;
    }
    return {acceptance_.mean(), diverged_, depth == kDeepest};
  }

 private:
  double uniform() { return random_.uniform(Noise::chain_choice, choices_++); }

  void evaluate(Point& point) const {
    point.log_density = density_(span_of(point.position), span_of(point.gradient));
  }

  /// Takes 2^depth steps from `end`. False if they diverge or turn back.
  bool walk(int depth, End& end, Stretch& stretch) {
    if (depth == 0) return leapfrog(end, stretch);
    Stretch& next = spare_[depth - 1];
    if (!walk(depth - 1, end, stretch) || !walk(depth - 1, end, next)) return false;
    const bool onward = extend(stretch, next, depth == 1);
    if (uniform() < std::exp(next.log_weight - stretch.log_weight))
      std::swap(stretch.chosen, next.chosen);
    return onward;
  }

  bool leapfrog(End& end, Stretch& stretch) {
    end.momentum += 0.5 * moves_.cwiseProduct(end.point.gradient);
    end.point.position += moves_.cwiseProduct(end.momentum);
    evaluate(end.point);
    end.momentum += 0.5 * moves_.cwiseProduct(end.point.gradient);
    stretch.log_weight = energy_ + end.point.log_density - end.momentum.squaredNorm() / 2;
    diverged_ = !std::isfinite(stretch.log_weight) || stretch.log_weight < -kDivergence;
    acceptance_.add(diverged_ ? 0 : std::exp(std::min(stretch.log_weight, 0.0)));
    stretch.first_momentum = stretch.last_momentum = stretch.momentum_sum = end.momentum;
    stretch.chosen = end.point;
    return !diverged_;
  }

  const LogDensity& density_;
  Random random_;
  std::uint64_t transitions_ = 0;
  std::uint64_t choices_ = 0;
  Stretch whole_;
  std::array<Stretch, kDeepest> spare_;  ///< by depth, so that a walk allocates nothing
  std::array<End, 2> ends_;
  Vector moves_;
  double energy_ = 0;
  Moments acceptance_;
  bool diverged_ = false;
};

/// Nesterov's dual averaging of the step's logarithm, with Hoffman and Gelman's constants.
class StepTuner {
 public:
  StepTuner(double step, double target)
      : target_(target), centre_(std::log(2 * step)), trial_(std::log(step)), settled_(trial_) {}

  void add(double acceptance) {
    ++count_;
    shortfall_ += (target_ - acceptance - shortfall_) / (count_ + 10);
    trial_ = centre_ - std::sqrt(count_) / 0.05 * shortfall_;
    settled_ += (trial_ - settled_) * std::pow(count_, -0.75);
  }
  double trial() const { return std::exp(trial_); }
  double settled() const { return std::exp(settled_); }

 private:
  double target_;
  double centre_;
  double trial_;
  double settled_;
  double shortfall_ = 0;
  int count_ = 0;
};

/// Returns the step in each coordinate. The first stage finds the bulk of the density, the next
/// three measure its scales ever better, and the last tunes the step to them.
Vector warm_up(Sampler& sampler, Vector scales, const ChainOptions& options) {
  constexpr std::array<double, 5> kStages{0.1, 0.1, 0.2, 0.45, 0.15};
  constexpr double kOldWeight = 5;  // of the scales before, in draws
  double step = options.step;
  for (size_t stage = 0; stage < kStages.size(); ++stage) {
    const auto length = static_cast<int>(kStages[stage] * options.warm_up);
    StepTuner tuner(step, options.acceptance);
    std::vector<Moments> moments(scales.size());
    for (int i = 0; i < length; ++i) {
      tuner.add(sampler.transition(tuner.trial() * scales).acceptance);
      for (Eigen::Index k = 0; k < scales.size(); ++k) moments[k].add(sampler.position()[k]);
    }
    step = tuner.settled();
    if (stage == 0 || stage + 1 == kStages.size() || length < 2) continue;
    for (Eigen::Index k = 0; k < scales.size(); ++k) {
      scales[k] = std::sqrt((length * square(moments[k].sd()) + kOldWeight * square(scales[k])) /
                            (length + kOldWeight));
    }
  }
  return step * scales;
}

}  // namespace

Chain sample_chain(const LogDensity& density, std::span<const double> start,
                   std::span<const double> scales, const ChainOptions& options,
                   const Random& random) {
  Sampler sampler(density, start, random);
  const Vector steps = warm_up(
      sampler, Eigen::Map<const Vector>(scales.data(), static_cast<Eigen::Index>(scales.size())),
      options);
  Chain chain;
  for (int draw = 0; draw < options.draws; ++draw) {
    for (int i = 0; i < options.thinning; ++i) {
      for (int j = 0; j < options.jumps; ++j) sampler.try_jump(options);
      const auto outcome = sampler.transition(steps);
      chain.divergences += outcome.diverged ? 1 : 0;
      chain.depth_limit_hits += outcome.hit_depth_limit ? 1 : 0;
    }
    chain.draws.emplace_back(sampler.position().begin(), sampler.position().end());
  }
  return chain;
}

}  // namespace runrecon::inline sampler
