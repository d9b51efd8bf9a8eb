#include "simulation/replicate.hpp"

namespace runrecon {

Replicate::Replicate(const Study& study, int scenario, int number, const Programme& whole)
    : study_(study), river_(study.river(scenario)), draw_(study.draw(scenario, number)) {
  if (is_steered()) return;
  truth_ = river_.truth(draw_);
  whole_ = river_.sample(draw_, whole, truth_);
}

CellRiver Replicate::cell(const Monitoring& monitoring, int estimator, ManagedRiver& room) const {
  const Programme& programme = monitoring.programme;
  if (is_steered()) {
    room.data = programme.plan();
  } else if (monitoring.is_part_of_whole) {
    programme.keep_planned(room.data = whole_);
  } else {
    room.data = river_.sample(draw_, programme, truth_);
  }
  programme.lose_at_random(room.data, draw_.random);
  if (monitoring.thin) monitoring.thin(room.data);
  if (!is_steered()) return {truth_, room.data, none_};
  Fitter fitter(study_.estimators[std::max(estimator, 0)],
                0);  // no two years have the same schedule
  const Reconstruction reconstruct = [&](const Dataset& known) {
    return fit_replicate(study_, fitter, known, draw_.replicate);
  };
  steer(*river_.start(draw_, programme, room.data), draw_.scenario.management, draw_.random,
        estimator == kKnowsTruth ? nullptr : reconstruct, room);
  return {room.truth, room.data, room.decisions};
}

ManagedRiver manage_replicate(const Study& study, int scenario, const Programme& programme,
                              int estimator, int replicate,
                              const std::function<void(Dataset&)>& thin) {
  ManagedRiver room;
  const Replicate one(study, scenario, replicate, programme);
  const CellRiver river = one.cell({programme, true, thin}, estimator, room);
  return {river.truth, river.data, river.decisions};
}

}  // namespace runrecon
