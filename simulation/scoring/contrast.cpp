#include "simulation/scoring/contrast.hpp"

#include <algorithm>

namespace runrecon::inline scoring {
namespace {

constexpr double kLevel = 0.05;
constexpr double kTrimmedShare = 0.1;
/// Fewer pairs leave nothing to trim, and can agree on a share of years by luck.
constexpr int kFewestForTails = 10;

/// The trimmed mean, with Tukey and McLaughlin's standard error from the winsorised values.
struct Trimmed {
  Estimate mean;
  double spread = kMissing;  ///< the winsorised SD
  double degrees_of_freedom = 0;
};

/// Missing values are passed over, and there must be others.
Trimmed trim(std::vector<double> in_order, int rivers = 0) {
  std::vector<double> values;
  std::copy_if(in_order.begin(), in_order.end(), std::back_inserter(values), present);
  const auto cut = static_cast<std::ptrdiff_t>(kTrimmedShare * static_cast<double>(values.size()));
  double* const end = values.data() + values.size();
  double* const low = values.data() + cut;
  double* const high = end - 1 - cut;
  select_nth(values.data(), low, end);
  if (high > low) select_nth(low + 1, high, end);
  const auto kept = static_cast<double>(high - low + 1);
  for (double& value : in_order) value = std::clamp(value, *low, *high);
  const Moments winsorised = moments_of(in_order, rivers);
  return {
      {moments_of(std::span(low, high + 1)).mean(), winsorised.se() * winsorised.count() / kept},
      winsorised.sd(),
      std::min<double>(kept, winsorised.units()) - 1};
}

double z_of(const Estimate& estimate) {
  return estimate.value == 0 ? 0 : std::abs(estimate.value) / estimate.se;
}

/// -1 or 1 if a t test at this level tells the estimate from zero, and otherwise 0.
int sign_at(double level, const Estimate& estimate, double degrees_of_freedom) {
  if (degrees_of_freedom < 1 || !(student_p_value(z_of(estimate), degrees_of_freedom) < level))
    return 0;
  return estimate.value < 0 ? -1 : 1;
}

bool lies_within(double margin, const Estimate& estimate, double degrees_of_freedom) {
  return std::abs(estimate.value) + student_t95(degrees_of_freedom) * estimate.se <= margin;
}

/// By replicate; missing unless both sides have a value.
struct Pairs {
  std::vector<double> baseline, difference, sum;
  Moments alternative, wins;
  double lowest = kInfinity;
};

Pairs pairs_of(std::span<const double> alternative, std::span<const double> baseline,
               double ideal) {
  Pairs pairs;
  for (size_t r = 0; r < alternative.size(); ++r) {
    const double a = alternative[r];
    const double b = present(a) ? baseline[r] : kMissing;
    pairs.baseline.push_back(b);
    pairs.difference.push_back(a - b);
    pairs.sum.push_back(a + b);
    if (!present(b)) continue;
    pairs.alternative.add(a);
    const double lead = std::isinf(ideal) ? a - b : std::abs(b - ideal) - std::abs(a - ideal);
    pairs.wins.add(lead > 0 ? 1 : lead < 0 ? 0 : 0.5);
    pairs.lowest = std::min({pairs.lowest, a, b});
  }
  return pairs;
}

/// |a − ideal| < |b − ideal| exactly when (a − b) and (a + b − 2 ideal) differ in sign. This is the
/// second. For an error, which is never below its ideal, its sign is certain.
Estimate offset_from(double ideal, const Pairs& pairs, int rivers) {
  if (std::isinf(ideal)) return {-1, 0};
  if (pairs.lowest >= ideal) return {1, 0};
  const Moments sum = moments_of(pairs.sum, rivers);
  return {sum.mean() - 2 * ideal, sum.se()};
}

void add_rivers(const Pairs& pairs, double ideal, int rivers, Contrast& result) {
  result.harm_by_river = result.by_river = true_group_means(pairs.difference, rivers);
  result.spread_is_known = shows_spread(pairs.difference, rivers);
  const auto sums = true_group_means(pairs.sum, rivers);
  for (size_t i = 0; i < sums.size(); ++i) {
    if (pairs.lowest < ideal && sums[i] < 2 * ideal) result.harm_by_river[i] *= -1;
  }
}

/// A wild replicate may dominate the differences, or both sides alike. It must not widen the
/// margin.
void find_dominant(const Pairs& pairs, const Scoring& scoring, Contrast& result) {
  std::vector<double> differences = pairs.difference;
  std::vector<double> paired = pairs.baseline;
  const auto of_differences = dominant_values(differences);
  const auto of_baseline = dominant_values(paired);
  std::set_union(of_differences.begin(), of_differences.end(), of_baseline.begin(),
                 of_baseline.end(), std::back_inserter(result.dominant));
  for (const size_t r : result.dominant) differences[r] = paired[r] = kMissing;
  result.without_dominant = moments_of(differences).mean();
  result.margin = scoring.error_margin * moments_of(paired).mean();
}

/// The fewer of the pairs that would show the difference, and that would show equivalence.
double replicates_needed(const Contrast& result, double z) {
  constexpr double kZ80 = 0.8416212335729143;
  const double room = (result.margin - std::abs(result.difference.value)) / result.difference.se;
  const double best = std::max(z, or_zero(room));
  if (!(best > 0)) return kMissing;
  return std::max(result.replicates + 1.0,
                  std::ceil(result.replicates * square((kZ95 + kZ80) / best)));
}

}  // namespace

const std::vector<std::string>& verdict_names() {
  static const std::vector<std::string> names{"better",
                                              "worse",
                                              "higher",
                                              "lower",
                                              "mixed",
                                              "equivalent",
                                              "not distinguishable",
                                              "too few pairs",
                                              "loses years",
                                              "gains years",
                                              "withheld",
                                              "trade-off"};
  return names;
}

Verdict verdict_named(const std::string& name) {
  return static_cast<Verdict>(std::ranges::find(verdict_names(), name) - verdict_names().begin());
}

Contrast contrast(std::span<const double> alternative, std::span<const double> baseline,
                  const MeasureInfo& measure, const Scoring& scoring, bool is_choice, int rivers) {
  const Pairs pairs = pairs_of(alternative, baseline, measure.ideal);
  const Moments difference = moments_of(pairs.difference, rivers);
  const int count = difference.units();
  const bool is_share = measure.kind == MeasureInfo::Kind::share;
  Contrast result{difference.count(),
                  pairs.alternative.mean(),
                  moments_of(pairs.baseline).mean(),
                  {difference.mean(), difference.se()},
                  student_t95(count - 1) * difference.se()};
  if (count == 0) return result;
  const Trimmed trimmed = trim(pairs.difference, rivers);
  result.trimmed = trimmed.mean;
  result.median = grouped_median(pairs.difference, 0).value;
  add_rivers(pairs, measure.ideal, rivers, result);
  result.win_rate = pairs.wins.mean();
  result.margin =
      is_share ? scoring.share_margin : scoring.error_margin * std::abs(result.baseline);
  if (count < 2) return result;

  // An error is tested on its mean and on its trimmed mean, each at half the level.
  const bool has_tail = measure.kind == MeasureInfo::Kind::error && count >= kFewestForTails;
  const double level = has_tail ? kLevel / 2 : kLevel;
  const int by_mean = sign_at(level, result.difference, count - 1);
  int by_trimmed = 0;
  if (has_tail) {
    find_dominant(pairs, scoring, result);
    const double margin = scoring.error_margin * trim(pairs.baseline).mean.value;
    if (!lies_within(margin, trimmed.mean, trimmed.degrees_of_freedom))
      by_trimmed = sign_at(level, trimmed.mean, trimmed.degrees_of_freedom);
  }
  const Estimate offset = is_choice ? offset_from(measure.ideal, pairs, rivers) : Estimate{1, 0};
  const int direction = (by_mean + by_trimmed) * sign_at(kLevel, offset, count - 1);

  const bool is_small = lies_within(result.margin, result.difference, count - 1) &&
                        (!is_share || count >= kFewestForTails);
  // What is usual does not hold on average, and the mean is sure enough to show that.
  const bool mean_is_elsewhere =
      by_trimmed * result.difference.value < 0 &&
      std::abs(trimmed.mean.value - result.difference.value) > result.half_width;
  if (is_small && (by_trimmed == 0 || result.dominant.empty())) {
    result.verdict = Verdict::equivalent;
  } else if (by_mean * by_trimmed < 0 || mean_is_elsewhere) {
    result.verdict = Verdict::mixed;
  } else if (direction < 0) {
    result.verdict = is_choice ? Verdict::better : Verdict::lower;
  } else if (direction > 0) {
    result.verdict = is_choice ? Verdict::worse : Verdict::higher;
  } else {
    result.verdict = Verdict::not_distinguishable;
    // More replicates of the same rivers would not tell, so no number is given for those.
    if (rivers == 0)
      result.replicates_needed =
          replicates_needed(result, std::min(z_of(result.difference), z_of(offset)));
  }
  return result;
}

bool shows_spread(std::span<const double> values, int rivers) {
  std::vector<Moments> each(rivers);
  for (size_t i = 0; i < values.size() && rivers > 0; ++i) each[i % rivers].add(values[i]);
  Moments means;
  Moments noise;
  double degrees_of_freedom = 0;
  for (const Moments& river : each) {
    means.add(river.mean());
    noise.add(square(river.se()));
    degrees_of_freedom += std::max(river.count() - 1, 0);
  }
  // With fewer replicates on a river, one wild value passes for a river that differs.
  constexpr double kFewestEach = 5;
  if (degrees_of_freedom < (kFewestEach - 1) * means.count()) return false;
  // The log of a ratio of two variances has a variance of about 2 / f₁ + 2 / f₂.
  return std::log(square(means.sd()) / noise.mean()) >
         3 * std::sqrt(2.0 / (means.count() - 1) + 2 / degrees_of_freedom);
}

std::vector<size_t> dominant_values(std::span<const double> values) {
  constexpr double kShareOfSquares = 0.2;
  constexpr double kSpreadsAway = 20;
  std::vector<double> known;
  std::copy_if(values.begin(), values.end(), std::back_inserter(known), present);
  if (known.size() < kFewestForTails) return {};
  const Trimmed centre = trim(known);
  double squares = 0;
  for (const double value : known) squares += square(value - centre.mean.value);
  std::vector<size_t> positions;
  for (size_t i = 0; i < values.size(); ++i) {
    const double distance = std::abs(values[i] - centre.mean.value);
    if (square(distance) > kShareOfSquares * squares && distance > kSpreadsAway * centre.spread)
      positions.push_back(i);
  }
  return positions;
}

void YearBalance::add(int lost, int gained) {
  lost_.add(lost);
  gained_.add(gained);
  net_loss_.add(lost - gained);
  always_loses_ = always_loses_ && lost > 0;
}

bool YearBalance::is_clear() const {
  return sign_at(kLevel, {net_loss_.mean(), net_loss_.se()}, net_loss_.count() - 1) != 0;
}

bool YearBalance::clearly_loses() const {
  return lost() > 0 && (always_loses_ || (lost() > gained() && is_clear()));
}

Verdict YearBalance::applied_to(Verdict shared) const {
  // A stray failed fit does not hide a verdict that already goes against the side that had it.
  const bool is_signed = shared == Verdict::higher || shared == Verdict::lower;
  if (clearly_loses()) return Verdict::loses_years;
  if (lost() > gained())
    return shared == Verdict::worse || is_signed ? shared : Verdict::loses_years;
  if (lost() == gained() || shared == Verdict::better || is_signed) return shared;
  if (shared == Verdict::worse) return is_clear() ? Verdict::mixed : shared;
  return Verdict::gains_years;
}

}  // namespace runrecon::inline scoring
