#include "forecast/sampler/mixing.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/statistics.hpp"

namespace runrecon::inline sampler {
namespace {

class HalfChains {
 public:
  HalfChains(std::span<const double> draws, int chains) : length_(draws.size() / chains / 2) {
    Moments means;
    for (int half = 0; half < 2 * chains; ++half) {
      halves_.push_back(
          draws.subspan(half / 2 * (draws.size() / chains) + half % 2 * length_, length_));
      const Moments moments = moments_of(halves_.back());
      means_.push_back(moments.mean());
      means.add(moments.mean());
      within_ += square(moments.sd()) / (2 * chains);
    }
    total_ = within_ * (1 - 1 / static_cast<double>(length_)) + square(means.sd());
  }

  double r_hat() const { return within_ > 0 ? std::sqrt(total_ / within_) : kInfinity; }

  /// Sums the autocorrelations in pairs, while these stay positive and made to fall (Geyer 1992).
  double effective_draws() const {
    if (!(within_ > 0)) return 0;
    double time = -1;
    double pair = kInfinity;
    for (size_t lag = 0; lag + 1 < length_; lag += 2) {
      pair = std::min(pair, autocorrelation(lag) + autocorrelation(lag + 1));
      if (pair <= 0) break;
      time += 2 * pair;
    }
    const auto count = static_cast<double>(length_ * halves_.size());
    return count / std::max(time, 1 / std::log10(count));
  }

 private:
  double autocorrelation(size_t lag) const {
    if (lag == 0) return 1;
    double products = 0;
    for (size_t h = 0; h < halves_.size(); ++h) {
      for (size_t i = lag; i < length_; ++i)
        products += (halves_[h][i] - means_[h]) * (halves_[h][i - lag] - means_[h]);
    }
    return 1 - (within_ - products / static_cast<double>(length_ * halves_.size())) / total_;
  }

  size_t length_;
  std::vector<std::span<const double>> halves_;
  std::vector<double> means_;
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
  return HalfChains(draws, chains).r_hat();
}

Mixing mixing_of(std::span<const double> draws, int chains) {
  const auto scores = normal_scores(draws);
  const HalfChains centre(scores, chains);
  std::vector<double> distances(draws.begin(), draws.end());
  const double median = quantile(distances, 0.5);
  for (size_t i = 0; i < draws.size(); ++i) distances[i] = std::abs(draws[i] - median);
  return {std::max(centre.r_hat(), split_r_hat(normal_scores(distances), chains)),
          centre.effective_draws()};
}

}  // namespace runrecon::inline sampler
