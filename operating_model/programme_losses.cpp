// What a programme takes out of a sample: the counts that it does not plan, and those that it
// loses.

#include <algorithm>
#include <utility>

#include "operating_model/programme.hpp"

namespace runrecon {

void Programme::lose_at_random(Dataset& data, const Random& random) const {
  if (!design_.is_random()) return;
  const auto draw = [&](Noise source, size_t j) {
    return random.uniform(source, stations_[j].key);
  };
  const auto lose = [&](size_t j, size_t y) {
    if (!stations_[j].is_at_risk(y)) return;
    data.series[j].value[y] = kMissing;
    if (!data.series[j].sd.empty()) data.series[j].sd[y] = kMissing;
  };
  // Every design uses the same draws, so a heavier loss takes what a lighter one does, and more.
  std::vector<std::pair<double, size_t>> lottery;
  std::vector<double> chance(data.years.size(), 1.0);
  for (size_t j = 0; j < stations_.size(); ++j) {
    if (!stations_[j].at_risk) continue;
    if (design_.keep >= 0) lottery.emplace_back(draw(Noise::project_keeping, j), j);
    const bool lost = draw(Noise::project_loss, j) < design_.lose_projects;
    if (!lost && design_.lose_counts == 0) continue;
    if (design_.lose_counts > 0)
      random.uniforms(Noise::count_loss, stations_[j].key, data.years[0], chance);
    for (size_t y = 0; y < chance.size(); ++y) {
      if (lost || chance[y] < design_.lose_counts) lose(j, y);
    }
  }
  if (design_.keep < 0) return;
  std::sort(lottery.begin(), lottery.end());
  for (size_t rank = design_.keep; rank < lottery.size(); ++rank) {
    for (size_t y = 0; y < chance.size(); ++y) lose(lottery[rank].second, y);
  }
}

void Programme::keep_planned(Dataset& data) const {
  for (size_t j = 0; j < data.series.size(); ++j) {
    if (!data.series[j].is_observation()) continue;
    const double* planned = plan_.series[j].value.data();
    for (std::vector<double>* column : {&data.series[j].value, &data.series[j].sd}) {
      double* values = column->data();
#pragma omp simd
      for (size_t y = 0; y < column->size(); ++y) values[y] *= planned[y];  // 1 or missing
    }
  }
  for (size_t y = 0; y < data.fishery.size() && drops_weeks_; ++y) {
    FisheryYear& year = data.fishery[y];
    for (int w = 0; w < kCatchWeeks; ++w) {
      if (fishery_[y].effort[w] > 0 && !(plan_.fishery[y].effort[w] > 0))
        year.caught[w] = year.effort[w] = year.gear[w] = 0;
    }
  }
}

void Programme::thin(const Dataset& whole, const Random& random, Dataset& data) const {
  keep_planned(data = whole);
  lose_at_random(data, random);
}

double Programme::chance_kept(size_t series, size_t year) const {
  if (!stations_[series].is_at_risk(year)) return 1;
  const auto at_risk = static_cast<double>(std::count_if(
      stations_.begin(), stations_.end(), [](const Station& station) { return station.at_risk; }));
  return (1 - design_.lose_projects) * (1 - design_.lose_counts) *
         (design_.keep < 0 ? 1 : design_.keep / at_risk);
}

std::vector<double> Programme::mean_projects() const {
  std::vector<double> mean(plan_.years.size());
  for (size_t j = 0; j < stations_.size(); ++j) {
    if (!plan_.series[j].is_project()) continue;
    for (size_t y = 0; y < mean.size(); ++y) {
      if (present(plan_.series[j].value[y])) mean[y] += chance_kept(j, y);
    }
  }
  return mean;
}

}  // namespace runrecon
