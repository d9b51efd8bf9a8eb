#include "simulation/contrast.hpp"

#include <algorithm>

namespace runrecon {

void PairedDifference::add(double alternative, double baseline, int years) {
  if (!present(alternative + baseline)) return;
  alternative_.add(alternative);
  baseline_.add(baseline);
  difference_.add(alternative - baseline);
  sum_.add(alternative + baseline);
  years_.add(years);
  lowest_ = std::min({lowest_, alternative, baseline});
}

PairedDifference::Result PairedDifference::result(double ideal) const {
  constexpr double kZ80 = 0.8416212335729143;
  const int count = difference_.count();
  const double t = student_t95(count - 1);
  const double difference = difference_.mean();
  const double se = difference_.se();
  Result result{alternative_.mean(), baseline_.mean(),    difference,      se,
                difference - t * se, difference + t * se, "too few pairs", count,
                years_.mean()};
  if (count < 2) return result;

  // |a - ideal| < |b - ideal| exactly when (a - b) and (a + b - 2 ideal) differ in sign, so both
  // signs must be known. For an error, which is never below its ideal of 0, the second is given.
  const double offset = sum_.mean() - 2 * ideal;
  const auto z_of = [](double mean, double error) {
    return mean == 0 ? 0 : std::abs(mean) / error;
  };
  double z = z_of(difference, se);
  if (lowest_ < ideal) z = std::min(z, z_of(offset, sum_.se()));
  if (z > t) {
    result.verdict = difference * offset < 0 ? "better" : "worse";
  } else {
    result.verdict = "not distinguishable";
    if (z > 0)
      result.replicates_needed =
          std::max(count + 1.0, std::ceil(count * square((kZ95 + kZ80) / z)));
  }
  return result;
}

}  // namespace runrecon
