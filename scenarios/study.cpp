#include "scenarios/study.hpp"

namespace runrecon {

const RiverModel& Study::river(int scenario) const {
  const bool is_fitted = scenario < std::ssize(fitted_rivers) && fitted_rivers[scenario] != nullptr;
  return is_fitted ? *fitted_rivers[scenario] : stock_river();
}

Dataset Study::data(int scenario, int design, const Truth& truth, int replicate) const {
  Dataset sampled = river(scenario).sample(draw(scenario, replicate), designs[design], truth);
  designs[design].lose_at_random(sampled, random(replicate));
  return sampled;
}

}  // namespace runrecon
