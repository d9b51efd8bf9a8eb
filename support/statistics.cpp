#include "support/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/statistics/bivariate_statistics.hpp>
#include <functional>
#include <utility>
#include <vector>

namespace runrecon::inline support {

void select_nth(double* first, double* nth, double* last) {
  while (last - first > 64) {
    const auto [low, high] = std::minmax(*first, last[-1]);
    const double pivot = std::clamp(*nth, low, high);
    auto split = first;
    for (auto next = first; next != last; ++next) {
      const double value = std::exchange(*next, *split);
      *split = value;
      split += value < pivot ? 1 : 0;
    }
    if (split == first) break;  // many equal values
    (nth < split ? last : first) = split;
  }
  std::nth_element(first, nth, last);
}

namespace {

std::vector<Moments> by_group(std::span<const double> values, int groups) {
  std::vector<Moments> each(groups);
  for (size_t i = 0; i < values.size(); ++i) each[i % groups].add(values[i]);
  return each;
}

}  // namespace

Moments moments_of(std::span<const double> values, int groups) {
  Moments moments;
  const auto first = std::find_if(values.begin(), values.end(), present);
  if (first == values.end()) return moments;
  // Two passes, with no division in either. The origin makes a constant's spread exactly zero.
  const double origin = *first;
  double sum = 0;
  for (const double value : values) {
    moments.count_ += present(value) ? 1 : 0;
    sum += present(value) ? value - origin : 0;
  }
  moments.mean_ = origin + sum / moments.count_;
  for (const double value : values)
    moments.squares_ += present(value) ? square(value - moments.mean_) : 0;
  if (groups == 0) return moments;
  double squares = 0;  // of each group's summed deviations
  for (const Moments& group : by_group(values, groups)) {
    if (group.count() == 0) continue;
    squares += square(group.count() * (group.mean() - moments.mean_));
    ++moments.groups_;
  }
  if (moments.groups_ > 1)
    moments.grouped_se_ =
        std::sqrt(squares * moments.groups_ / (moments.groups_ - 1)) / moments.count_;
  return moments;
}

std::vector<double> true_group_means(std::span<const double> values, int groups) {
  if (groups == 0) return {};
  std::vector<double> means;
  Moments noise;  // the variance of a group's mean around its true one
  Moments inverse_count;
  for (const Moments& group : by_group(values, groups)) {
    means.push_back(group.mean());
    noise.add(square(group.sd()));
    if (group.count() > 0) inverse_count.add(1.0 / group.count());
  }
  const Moments all = moments_of(means);
  if (noise.count() == 0 || all.count() < 2) return {};
  const double kept =
      all.sd() > 0
          ? std::sqrt(std::max(1 - noise.mean() * inverse_count.mean() / square(all.sd()), 0.0))
          : 0;
  for (double& mean : means) mean = all.mean() + kept * (mean - all.mean());
  return means;
}

Estimate grouped_median(std::span<const double> values, int groups) {
  std::vector<double> known(values.begin(), values.end());
  std::erase_if(known, [](double value) { return !present(value); });
  Estimate median = median_with_se(known);
  if (groups == 0) return median;
  // Grouping widens it as it does the standard error of the share of values that are under it.
  std::vector<double> under(values.begin(), values.end());
  for (double& value : under)
    value = present(value) ? static_cast<double>(value < median.value) : kMissing;
  if (const double plain = moments_of(under).se(); plain > 0)
    median.se *= moments_of(under, groups).se() / plain;
  return median;
}

double quantile(std::span<double> values, double probability) {
  if (values.empty()) return kMissing;
  const double position = probability * static_cast<double>(values.size() - 1);
  auto* const below = values.data() + static_cast<std::ptrdiff_t>(position);
  double* const end = values.data() + values.size();
  select_nth(values.data(), below, end);
  const double fraction = position - std::floor(position);
  if (fraction == 0) return *below;
  return *below + fraction * (*std::min_element(below + 1, end) - *below);
}

Estimate median_with_se(std::span<double> values) {
  const auto count = static_cast<std::ptrdiff_t>(values.size());
  if (count < 3) return {quantile(values, 0.5), kMissing};
  // The number of values under the median is binomial, with SD sqrt(n) / 2.
  const double rank_sd = std::sqrt(static_cast<double>(count)) / 2;
  const auto outside =
      std::max<std::ptrdiff_t>(0, std::lround(static_cast<double>(count - 1) / 2 - kZ95 * rank_sd));
  double* const end = values.data() + count;
  double* const low = values.data() + outside;
  double* const high = end - 1 - outside;
  select_nth(values.data(), low, end);
  select_nth(low + 1, high, end);
  const double se = (*high - *low) / static_cast<double>(high - low) * rank_sd;
  return {quantile(std::span(low, high + 1), 0.5), se};
}

double correlation(std::span<const double> x, std::span<const double> y) {
  std::vector<double> paired_x;
  std::vector<double> paired_y;
  paired_x.reserve(x.size());
  paired_y.reserve(x.size());
  for (size_t i = 0; i < x.size(); ++i) {
    if (!present(x[i] + y[i])) continue;
    paired_x.push_back(x[i]);
    paired_y.push_back(y[i]);
  }
  const auto varies = [](const std::vector<double>& values) {
    return std::adjacent_find(values.begin(), values.end(), std::not_equal_to()) != values.end();
  };
  if (paired_x.size() < 3 || !varies(paired_x) || !varies(paired_y)) return kMissing;
  return boost::math::statistics::correlation_coefficient(paired_x, paired_y);
}

double normal_cdf(double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; }

double normal_quantile(double probability) {
  return boost::math::quantile(boost::math::normal(), probability);
}

double student_t95(double degrees_of_freedom) {
  if (!(degrees_of_freedom >= 1)) return kMissing;
  return boost::math::quantile(boost::math::students_t(degrees_of_freedom), 0.975);
}

double student_p_value(double t, double degrees_of_freedom) {
  if (!present(t)) return kMissing;
  if (std::isinf(t)) return 0;
  return 2 * boost::math::cdf(boost::math::students_t(degrees_of_freedom), -std::abs(t));
}

}  // namespace runrecon::inline support
