#include "scenarios/study.hpp"

#include "operating_model/delivery.hpp"

namespace runrecon {

const RiverModel& Study::river(int scenario) const {
  const bool is_fitted = scenario < std::ssize(fitted_rivers) && fitted_rivers[scenario] != nullptr;
  return is_fitted ? *fitted_rivers[scenario] : stock_river();
}

Dataset Study::sample(int scenario, const Programme& programme, const Truth& truth,
                      int replicate) const {
  Dataset sampled = river(scenario).sample(draw(scenario, replicate), programme, truth);
  lose_undelivered(draw(scenario, replicate), sampled);
  return sampled;
}

Dataset Study::data(int scenario, int design, const Truth& truth, int replicate) const {
  Dataset sampled = sample(scenario, designs[design], truth, replicate);
  designs[design].lose_at_random(sampled, random(replicate));
  return sampled;
}

Study with_seed(Study study, int seed) {
  study.outline.seed = seed;
  for (auto& river : study.fitted_rivers) {
    if (auto other = river ? river->reseeded(seed) : nullptr) river = std::move(other);
  }
  return study;
}

}  // namespace runrecon
