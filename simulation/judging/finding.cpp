#include "simulation/judging/finding.hpp"

namespace runrecon::inline judging {

Direction Finding::direction() const {
  if (verdict == Verdict::withheld || has_too_few_cases) return Direction::none;
  if (on_shared_years == Verdict::worse) return Direction::loss;
  // An error in the years that are left would flatter a side that lost the others.
  if (verdict == Verdict::loses_years && !info().is_of_management()) return Direction::none;
  if (on_shared_years == Verdict::better) return Direction::gain;
  if (on_shared_years != Verdict::higher && on_shared_years != Verdict::lower)
    return Direction::none;
  return harm() > 0 ? Direction::loss : Direction::gain;
}

bool Finding::is_dominated() const {
  if (info().kind != MeasureInfo::Kind::error || direction() == Direction::none) return false;
  const double sign = direction() == Direction::loss ? 1 : -1;
  const double ratio = change.value / usual.value;
  return sign * usual.value > 0 && (ratio < 0 || (ratio > 2 && has_wild_replicates));
}

bool Finding::rests_on_usual() const {
  return direction() != Direction::none && present(usual.value) &&
         (std::abs(change.value) < half_width ||
          (is_dominated() && change.value * usual.value < 0));
}

double Finding::size() const {
  return or_zero(std::abs(is_dominated() ? usual.value : change.value));
}

double Finding::weight() const {
  // A bias that only changes its sign is no larger a fault.
  const double effect = info().two_sided ? or_zero(std::abs(harm())) : size();
  return effect / info().least_that_matters(before);
}

bool Finding::matters(Direction way) const {
  return way != Direction::none && direction() == way && weight() >= 1 &&
         !(std::abs(change.value) < least_z * change.se);
}

Finding finding_of(Measure measure, const Contrast& contrast) {
  return {measure,
          contrast.baseline,
          contrast.alternative,
          contrast.difference,
          contrast.half_width,
          contrast.trimmed,
          !contrast.dominant.empty(),
          contrast.verdict,
          contrast.verdict};
}

}  // namespace runrecon::inline judging
