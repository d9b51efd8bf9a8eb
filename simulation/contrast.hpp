#pragma once

#include <string>

#include "support/statistics.hpp"

namespace runrecon {

/// One measure of an alternative and its baseline, on the same replicates.
class PairedDifference {
 public:
  /// A replicate counts only if both sides have a value.
  void add(double alternative, double baseline, int years);

  struct Result {
    double alternative = kMissing;
    double baseline = kMissing;
    double difference = kMissing;  ///< alternative less baseline
    double mcse = kMissing;
    double lower95 = kMissing;
    double upper95 = kMissing;
    /// "better", "worse", "not distinguishable", or "too few pairs".
    std::string verdict;
    int replicates = 0;
    double years = kMissing;  ///< the mean number in a replicate
    /// For "not distinguishable": the replicates that would show a difference of this size with
    /// 80% power. Missing if the difference is zero.
    double replicates_needed = kMissing;
  };

  /// The verdict is on which mean is nearer to `ideal`.
  Result result(double ideal) const;

 private:
  Moments alternative_, baseline_, difference_, sum_, years_;
  double lowest_ = kInfinity;
};

}  // namespace runrecon
