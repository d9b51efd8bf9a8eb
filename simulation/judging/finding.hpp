#pragma once

// Judging turns scores into findings, and knows nothing of words. Studies, plans and reviews all
// use these types.

#include "simulation/scoring/contrast.hpp"

namespace runrecon::inline judging {

enum class Direction { none, gain, loss };

/// What one change does to one measure, in one case.
struct Finding {
  Measure measure{};
  double before = kMissing;
  double after = kMissing;
  Estimate change;               ///< the mean of the paired differences
  double half_width = kMissing;  ///< of its 95% interval
  Estimate usual;                ///< their trimmed mean
  bool has_wild_replicates = false;
  Verdict verdict = Verdict::too_few_pairs;
  Verdict on_shared_years = Verdict::too_few_pairs;
  double years_lost = 0;  ///< in an average replicate
  /// The change on the middle 90% of the plausible rivers, and the share where it is for the worse.
  double river_low = kMissing;
  double river_high = kMissing;
  double rivers_worse = kMissing;
  bool has_too_few_cases = false;  ///< see `MeasureInfo::least_cases`
  /// To matter, a change must also be this many standard errors from zero.
  double least_z = 0;

  const MeasureInfo& info() const { return info_of(measure); }
  double harm() const { return info().harm(before, after); }
  /// `none` unless the change is clear of Monte Carlo noise.
  Direction direction() const;
  /// Whether a few wild replicates put the mean change far from the usual one.
  bool is_dominated() const;
  /// Whether the verdict rests on the usual change, and the mean's interval does not bear it out.
  bool rests_on_usual() const;
  /// The size of the change that a few wild replicates do not decide.
  double size() const;
  /// That size, where 1 is the smallest that matters.
  double weight() const;
  bool matters(Direction way) const;
};

Finding finding_of(Measure measure, const Contrast& contrast);

}  // namespace runrecon::inline judging
