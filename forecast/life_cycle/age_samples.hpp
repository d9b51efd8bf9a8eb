#pragma once

#include <span>
#include <vector>

#include "forecast/sampler/arrays.hpp"

namespace runrecon::inline life_cycle {

/// Which brood returns at which age in each year of a record. The first brood was spawned the
/// oldest age before the record, and the last is the one whose youngest fish end it.
struct Calendar {
  std::vector<int> ages;
  int years = 0;

  int age_count() const { return static_cast<int>(ages.size()); }
  int oldest() const { return ages.back(); }
  int broods() const { return years + oldest() - ages.front(); }
  /// The brood that returns at this age in the first year.
  int first_brood(int age) const { return oldest() - ages[age]; }
  /// The broods of an array [brood, age] that return at this age in the years of the record.
  auto in_years(auto& array, int age) const {
    return array.col(age).segment(first_brood(age), years);
  }
};

/// One stock's multinomial samples of its runs' ages. With R p fish of a brood and age in a run of
/// N, their log likelihood is Σ aged · ln(R p) − Σ size · ln N.
struct AgeSamples {
  /// `shares` is [year * ages + age], and is not read in a year whose sample is 0.
  AgeSamples(const Calendar& calendar, std::span<const double> sample,
             std::span<const double> shares)
      : sizes(Eigen::Map<const Eigen::ArrayXd>(sample.data(), calendar.years)),
        aged(Eigen::ArrayXXd::Zero(calendar.broods(), calendar.age_count())) {
    for (int t = 0; t < calendar.years; ++t) {
      for (int a = 0; a < calendar.age_count() && sizes[t] > 0; ++a)
        calendar.in_years(aged, a)[t] = sizes[t] * shares[t * calendar.age_count() + a];
    }
  }

  /// The first sum, whose slope in each ln(R p) is `aged`.
  double of_broods(const Eigen::ArrayXXd& log_shares, const auto& log_recruits) const {
    return (aged * (log_shares.colwise() + log_recruits)).sum();
  }

  Eigen::ArrayXd sizes;  ///< by year
  Eigen::ArrayXXd aged;  ///< [brood, age]
};

}  // namespace runrecon::inline life_cycle
