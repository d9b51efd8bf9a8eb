#include "operating_model/sampling.hpp"

#include "operating_model/observer.hpp"

namespace runrecon {
namespace {

Dataset observe_every_year(Dataset data, const Programme& programme, const Scenario& scenario,
                           const Truth& truth, const Random& random) {
  Observer observer(programme, scenario, random, data);
  for (size_t y = 0; y < data.years.size(); ++y) observer.observe_year(truth, y);
  return data;
}

}  // namespace

Dataset sample(const Programme& programme, const Scenario& scenario, const Truth& truth,
               const Random& random) {
  Dataset plan = programme.plan();
  programme.lose_at_random(plan, random);
  return observe_every_year(std::move(plan), programme, scenario, truth, random);
}

Dataset sample_all(const Programme& programme, const Scenario& scenario, const Truth& truth,
                   const Random& random) {
  return observe_every_year(programme.plan(), programme, scenario, truth, random);
}

std::vector<double> sample_harvest(const Programme& programme, const Scenario& scenario,
                                   const Truth& truth, const Random& random, Dataset& data) {
  HarvestSampler sampler(programme, scenario, random, data);
  std::vector<double> below(data.years.size());
  for (size_t y = 0; y < below.size(); ++y) below[y] = sampler.sample_year(truth, y);
  return below;
}

}  // namespace runrecon
