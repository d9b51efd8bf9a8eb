#include "simulation/replicate.hpp"

namespace runrecon {

Replicate::Replicate(const Study& study, int scenario, int number, const Programme& whole)
    : study_(study), river_(study.river(scenario)), draw_(study.draw(scenario, number)) {
  if (is_steered()) return;
  truth_ = river_.truth(draw_);
  whole_ = river_.sample(draw_, whole, truth_);
}

void Replicate::cell(const Monitoring& monitoring, int estimator, ManagedRiver& out) const {
  const Programme& programme = monitoring.programme;
  if (is_steered()) {
    out.data = programme.plan();
  } else if (monitoring.is_part_of_whole) {
    programme.keep_planned(out.data = whole_);
  } else {
    out.data = river_.sample(draw_, programme, truth_);
  }
  programme.lose_at_random(out.data, draw_.random);
  if (monitoring.thin) monitoring.thin(out.data);
  if (!is_steered()) {
    out.truth = truth_;
    if (study_.outline.managed_from > 0) out.decisions = Decisions(truth_.run.size());
    return;
  }
  Fitter fitter(study_.estimators[std::max(estimator, 0)],
                0);  // no two years have the same schedule
  const Reconstruction reconstruct = [&](const Dataset& known) {
    return fit_replicate(study_, fitter, known, draw_.replicate);
  };
  steer(*river_.start(draw_, programme, out.data), draw_.scenario.management, draw_.random,
        estimator == kKnowsTruth ? nullptr : reconstruct, out);
}

ManagedRiver manage_replicate(const Study& study, int scenario, const Programme& programme,
                              int estimator, int replicate,
                              const std::function<void(Dataset&)>& thin) {
  ManagedRiver river;
  Replicate(study, scenario, replicate, programme).cell({programme, true, thin}, estimator, river);
  if (river.decisions.forecast.empty()) river.decisions = Decisions(river.truth.run.size());
  return river;
}

}  // namespace runrecon
