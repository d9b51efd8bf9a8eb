#include "operating_model/sampling.hpp"

#include "operating_model/observer.hpp"

namespace runrecon {
Dataset sample(const Programme& programme, const Scenario& scenario, const Truth& truth,
               const Random& random) {
  Dataset data = sample_all(programme, scenario, truth, random);
  programme.lose_at_random(data, random);
  return data;
}

Dataset sample_all(const Programme& programme, const Scenario& scenario, const Truth& truth,
                   const Random& random) {
  Dataset data = programme.plan();
  Observer observer(programme, scenario, random, data);
  for (size_t y = 0; y < data.years.size(); ++y) observer.observe_year(truth, y);
  return data;
}

std::vector<double> sample_harvest(const Programme& programme, const Scenario& scenario,
                                   const Truth& truth, const Random& random, Dataset& data) {
  HarvestSampler sampler(programme, scenario, random, data);
  std::vector<double> below(data.years.size());
  for (size_t y = 0; y < below.size(); ++y) below[y] = sampler.sample_year(truth, y);
  return below;
}

}  // namespace runrecon
