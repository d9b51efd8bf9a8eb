#include "forecast/sampler/mixing.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/statistics.hpp"

namespace runrecon::inline sampler {
namespace {

/// Without the middle draw of a chain of odd length.
std::vector<double> evened(std::span<const double> draws, int chains) {
  const size_t length = draws.size() / chains;
  std::vector<double> kept;
  kept.reserve(draws.size());
  for (size_t i = 0; i < draws.size(); ++i) {
    if (length % 2 == 0 || i % length != length / 2) kept.push_back(draws[i]);
  }
  return kept;
}

class HalfChains {
 public:
  /// The chains are of even length.
  HalfChains(std::vector<double> draws, int chains)
      : draws_(std::move(draws)), length_(draws_.size() / chains / 2) {
    Moments means;
    for (int half = 0; half < 2 * chains; ++half) {
      const auto values = std::span(draws_).subspan(half * length_, length_);
      const Moments moments = moments_of(values);
      for (double& value : values) value -= moments.mean();
      means.add(moments.mean());
      within_ += square(moments.sd()) / (2 * chains);
    }
    total_ = within_ * (1 - 1 / static_cast<double>(length_)) + square(means.sd());
  }

  double r_hat() const { return within_ > 0 ? std::sqrt(total_ / within_) : kInfinity; }

  /// Sums the autocorrelations in pairs, while these stay positive and made to fall (Geyer 1992).
  /// Half of the next pair is added, which steadies the sum for a chain that alternates.
  double effective_draws() const {
    if (!(within_ > 0) || length_ < 3) return 0;
    double time = -1;
    double least = kInfinity;
    for (size_t lag = 0;; lag += 2) {
      const double even = autocorrelation(lag);
      const double pair = even + autocorrelation(lag + 1);
      if (!(pair > 0) || lag + 5 >= length_) {
        if (even > 0 || pair >= 0) time += even;
        break;
      }
      least = std::min(least, pair);
      time += 2 * least;
    }
    const auto count = static_cast<double>(draws_.size());
    return count / std::max(time, 1 / std::log10(count));
  }

 private:
  double autocorrelation(size_t lag) const {
    if (lag == 0) return 1;
    double products = 0;
    for (size_t first = 0; first < draws_.size(); first += length_) {
      for (size_t i = first + lag; i < first + length_; ++i)
        products += draws_[i] * draws_[i - lag];
    }
    return 1 - (within_ - products / static_cast<double>(draws_.size())) / total_;
  }

  std::vector<double> draws_;  ///< less the mean of their half chain
  size_t length_;
  double within_ = 0;
  double total_ = 0;
};

/// Equal draws share their mean rank.
std::vector<double> normal_scores(std::span<const double> draws) {
  std::vector<size_t> order(draws.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return draws[a] < draws[b]; });
  std::vector<double> scores(draws.size());
  for (size_t first = 0; first < order.size();) {
    size_t end = first + 1;
    while (end < order.size() && draws[order[end]] == draws[order[first]]) ++end;
    const double rank = static_cast<double>(first + end + 1) / 2;
    const double score =
        normal_quantile((rank - 0.375) / (static_cast<double>(draws.size()) + 0.25));
    while (first < end) scores[order[first++]] = score;
  }
  return scores;
}

}  // namespace

double split_r_hat(std::span<const double> draws, int chains) {
  return HalfChains(evened(draws, chains), chains).r_hat();
}

Mixing mixing_of(std::span<const double> draws, int chains) {
  std::vector<double> all(draws.begin(), draws.end());
  const auto kept = evened(draws, chains);
  const HalfChains centre(normal_scores(kept), chains);
  const double median = quantile(all, 0.5);
  auto distances = kept;
  for (double& distance : distances) distance = std::abs(distance - median);
  const auto effective_below = [&](double probability) {
    const double edge = quantile(all, probability);
    auto below = kept;
    for (double& value : below) value = value <= edge ? 1 : 0;
    return HalfChains(std::move(below), chains).effective_draws();
  };
  return {std::max(centre.r_hat(), HalfChains(normal_scores(distances), chains).r_hat()),
          centre.effective_draws(), std::min(effective_below(0.05), effective_below(0.95))};
}

}  // namespace runrecon::inline sampler
