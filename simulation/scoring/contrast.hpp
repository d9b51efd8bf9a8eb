#pragma once

#include <span>
#include <string>
#include <vector>

#include "scenarios/measure_list.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline scoring {

enum class Verdict {
  better,
  worse,
  higher,
  lower,
  mixed,
  equivalent,
  not_distinguishable,
  too_few_pairs,
  loses_years,
  gains_years,
  withheld,
  trade_off
};

/// As tables spell them, in the order of the enumeration.
const std::vector<std::string>& verdict_names();
inline const std::string& name_of(Verdict verdict) {
  return verdict_names().at(static_cast<size_t>(verdict));
}

Verdict verdict_named(const std::string& name);

/// One measure of an alternative and its baseline, on the replicates in which both have a value.
struct Contrast {
  int replicates = 0;
  double alternative = kMissing;
  double baseline = kMissing;
  Estimate difference;           ///< the mean of alternative less baseline
  double half_width = kMissing;  ///< of its 95% interval
  Estimate trimmed;              ///< the same without the tenth of the differences at either end
  double median = kMissing;
  /// The share of pairs in which the alternative is nearer to the ideal. A tie counts as half.
  double win_rate = kMissing;
  double margin = kMissing;
  Verdict verdict = Verdict::too_few_pairs;
  /// For "not distinguishable": about how many replicates would give a verdict, with 80% power.
  double replicates_needed = kMissing;
  std::vector<size_t> dominant;        ///< see `dominant_values`
  double without_dominant = kMissing;  ///< the mean difference in the other replicates

  /// On plausible rivers: each one's difference, net of Monte Carlo noise, and the same with the
  /// sign that makes a positive value worse.
  std::vector<double> by_river, harm_by_river;
  bool spread_is_known = false;  ///< see `shows_spread`
};

/// Compares two sets of values, by replicate; docs/reference/results.md gives the method. An
/// alternative that is no choice, such as another river, is higher or lower, and not better or
/// worse. With `rivers`, those are the independent units.
Contrast contrast(std::span<const double> alternative, std::span<const double> baseline,
                  const MeasureInfo& measure, const Scoring& scoring, bool is_choice = true,
                  int rivers = 0);

/// Whether the replicates are enough to tell how these values' true mean varies among the rivers:
/// the variance among rivers must be three standard errors above what noise alone would give.
bool shows_spread(std::span<const double> values, int rivers);

/// The positions of the few values that dominate a mean: each holds a fifth of the squared
/// deviations, and lies far outside the spread of the rest.
std::vector<size_t> dominant_values(std::span<const double> values);

/// How many years have an estimate on one side only, over all replicates. A failed fit lacks all.
class YearBalance {
 public:
  void add(int lost, int gained);

  /// Means for a replicate.
  double lost() const { return lost_.mean(); }
  double gained() const { return gained_.mean(); }
  /// Whether more are lost than gained, beyond chance, or some are lost in every replicate.
  bool clearly_loses() const;

  /// The verdict on the shared years, changed so that the side with fewer estimates never looks as
  /// good as the other.
  Verdict applied_to(Verdict shared) const;

 private:
  bool is_clear() const;

  Moments lost_, gained_, net_loss_;
  bool always_loses_ = true;
};

}  // namespace runrecon::inline scoring
