#include "simulation/replicate.hpp"

#include "operating_model/age_sampling.hpp"
#include "operating_model/delivery.hpp"
#include "support/stop.hpp"

namespace runrecon {

Replicate::Replicate(const Study& study, int scenario, int number, const Programme& whole)
    : study_(study),
      scenario_(scenario),
      river_(study.river(scenario)),
      draw_(study.draw(scenario, number)),
      whole_programme_(whole) {
  if (is_steered()) return;
  truth_ = river_.truth(draw_);
  whole_ = study.sample(scenario, whole, truth_, number);
}

void Replicate::copy_whole(CellRoom& room) const {
  const std::pair columns{&whole_programme_, scenario_};
  if (room.columns != columns || room.data.series.size() != whole_.series.size()) {
    room.data = whole_;
    room.columns = columns;
    return;
  }
  room.data.fishery = whole_.fishery;
  for (size_t j = 0; j < whole_.series.size(); ++j) {
    room.data.series[j].value = whole_.series[j].value;
    room.data.series[j].sd = whole_.series[j].sd;
  }
}

CellRiver Replicate::cell(const Monitoring& monitoring, int estimator, CellRoom& room,
                          Fitter* fitter) const {
  const Programme& programme = monitoring.programme;
  if (is_steered() || !monitoring.is_part_of_whole) room.columns = {};
  if (is_steered()) {
    lose_undelivered(draw_, room.data = programme.plan());
  } else if (monitoring.is_part_of_whole) {
    copy_whole(room);
    programme.keep_planned(room.data);
  } else {
    room.data = study_.sample(scenario_, programme, truth_, draw_.replicate);
  }
  programme.lose_at_random(room.data, draw_.random);
  if (monitoring.thin) monitoring.thin(room.data);
  const auto add_ages = [&](const Truth& truth, Dataset& data) {
    add_age_samples(programme.age_samples(), truth, draw_.random, data);
  };
  if (!is_steered()) {
    add_ages(truth_, room.data);
    return {truth_, room.data, none_};
  }
  Fitter own(study_.estimators[std::max(estimator, 0)], 0);  // no two years share a schedule
  const auto river = river_.start(draw_, programme, room.data);
  const Reconstruction reconstruct = [&](Dataset known) {
    add_ages(river->truth(), known);
    return fit_replicate(study_, fitter != nullptr ? *fitter : own, known, draw_.replicate);
  };
  steer(*river, draw_.scenario.management, draw_.random,
        estimator == kKnowsTruth ? nullptr : reconstruct, room);
  add_ages(room.truth, room.data);
  return {room.truth, room.data, room.decisions};
}

FirstPublished simulation::first_published(const Study& study, Fitter& fitter, const Dataset& data,
                                           const Fit& last, std::span<const char> scored,
                                           int replicate) {
  const std::vector<double> none(scored.size(), kMissing);
  FirstPublished first{none, none, std::vector<double>(scored.size(), -1)};
  for (size_t y = 0; y < scored.size(); ++y) {
    if (scored[y] == 0) continue;
    throw_if_stopped();
    const Fit then = y + 1 == scored.size()
                         ? last
                         : fit_replicate(study, fitter, data.up_to(data.years[y]), replicate);
    first.status[y] = static_cast<double>(then.status);
    if (!is_scored(then.status)) continue;
    first.run[y] = then.run[y];
    first.log_run_se[y] = then.log_run_se[y];
  }
  return first;
}

Fitter simulation::fitter_for(const Study& study, int estimator) {
  constexpr size_t kUsual = 4;
  constexpr size_t kWithYearlyFits = 64;
  // Where counts fail to arrive, no schedule comes twice, and remembering them only costs time.
  bool repeats = false;
  for (int s = 0; s < study.outline.count(kScenario); ++s)
    repeats = repeats || !has_gaps_ahead(study.draw(s, 1));
  if (!repeats) return Fitter(study.estimators[estimator], 0);
  const bool is_yearly = study.outline.has_first_runs || study.outline.managed_from > 0;
  return Fitter(study.estimators[estimator], is_yearly ? kWithYearlyFits : kUsual);
}

ManagedRiver manage_replicate(const Study& study, int scenario, const Programme& programme,
                              int estimator, int replicate,
                              const std::function<void(Dataset&)>& thin) {
  CellRoom room;
  const Replicate one(study, scenario, replicate, programme);
  const CellRiver river = one.cell({programme, true, thin}, estimator, room);
  return {river.truth, river.data, river.decisions};
}

}  // namespace runrecon
