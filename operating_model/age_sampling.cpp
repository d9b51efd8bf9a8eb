#include "operating_model/age_sampling.hpp"

#include <algorithm>

#include "support/error.hpp"

namespace runrecon::inline operating_model {

void add_age_samples(const Design::AgeSamples& samples, const Truth& truth, const Random& random,
                     Dataset& data) {
  if (samples.fish == 0) return;
  if (truth.ages.empty()) throw InputError(samples.place, "this river has no ages to sample");
  const size_t first = data.series.size();
  const size_t ages = truth.ages.size();
  for (const int age : truth.ages) {
    data.series.push_back({"age" + std::to_string(age), Role::ignored, "age sample", "",
                           "Fish of age " + std::to_string(age) + " in the sample",
                           std::vector(data.years.size(), kMissing)});
  }
  std::vector<double> picks(samples.fish);
  for (size_t y = 0; y < data.years.size(); ++y) {
    if (!samples.years.contains(data.years[y]) || !(truth.run[y] > 0)) continue;
    random.uniforms(Noise::age_sample, data.years[y], 0, picks);
    double share_so_far = 0;
    std::ptrdiff_t younger = 0;
    for (size_t a = 0; a < ages; ++a) {
      share_so_far = a + 1 < ages ? share_so_far + truth.age_shares[y * ages + a] : 1;
      const auto so_far = std::ranges::count_if(picks, [&](double u) { return u < share_so_far; });
      data.series[first + a].value[y] = static_cast<double>(so_far - younger);
      younger = so_far;
    }
  }
}

}  // namespace runrecon::inline operating_model
