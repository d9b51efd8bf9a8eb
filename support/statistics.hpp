#pragma once

#include <span>
#include <vector>

#include "support/numbers.hpp"

namespace runrecon::inline support {

/// A running mean and variance (Welford's method). Missing values are passed over.
class Moments {
 public:
  void add(double value) {
    if (!present(value)) return;
    const double change = value - mean_;
    mean_ += change / ++count_;
    squares_ += change * (value - mean_);
  }
  int count() const { return count_; }
  double mean() const { return count_ > 0 ? mean_ : kMissing; }
  double sd() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : kMissing; }
  /// The standard error of the mean, and the number of independent units behind it.
  double se() const { return groups_ > 0 ? grouped_se_ : sd() / std::sqrt(count_); }
  int units() const { return groups_ > 0 ? groups_ : count_; }

 private:
  friend Moments moments_of(std::span<const double> values, int groups);

  int count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
  int groups_ = 0;
  double grouped_se_ = kMissing;
};

/// With `groups`, value i belongs to group i mod `groups`, and only the groups are independent.
Moments moments_of(std::span<const double> values, int groups = 0);

/// Each such group's mean, shrunk towards the mean of all so that their variance is that of the
/// groups' true means. None unless some group has two values; missing for a group without any.
std::vector<double> true_group_means(std::span<const double> values, int groups);

/// As std::nth_element, and quicker on long lists, since its partitions have no branch.
void select_nth(double* first, double* nth, double* last);

/// The quantile that R's default (type 7) gives. Reorders `values`; missing if there are none.
double quantile(std::span<double> values, double probability);

struct Estimate {
  double value = kMissing;
  double se = kMissing;
};

/// The median, with a standard error from the order statistics that bound its 95% interval.
/// Reorders `values`.
Estimate median_with_se(std::span<double> values);
/// The same for values in their groups, as in `moments_of`. Missing ones are passed over.
Estimate grouped_median(std::span<const double> values, int groups);

/// Pearson's correlation over the positions where both are present; missing under 3 pairs.
double correlation(std::span<const double> x, std::span<const double> y);

double normal_cdf(double z);
double normal_quantile(double probability);
/// The multiple of a standard error that gives a two-sided 95% interval.
double student_t95(double degrees_of_freedom);
/// P(|T| > |t|).
double student_p_value(double t, double degrees_of_freedom);

}  // namespace runrecon::inline support
