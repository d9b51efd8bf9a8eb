#include <algorithm>

#include "operating_model/sampling.hpp"

namespace runrecon {
namespace {

/// Draws each week's catch from Baranov's equation. Returns the year's total, at most `limit`.
double fish_year(const Programme& programme, const Scenario::Fishery& settings, size_t y,
                 double run, double limit, double year_noise, const double* week_noise,
                 FisheryYear& reported) {
  const FisheryYear& real = programme.fishery()[y];
  std::array<double, kCatchWeeks> caught{};
  double total = 0;
  for (int w = 0; w < kCatchWeeks; ++w) {
    const int pooled = std::min(w, kPooledWeeks - 1);
    const FishingWeek& week = programme.weeks()[y][pooled];
    if (!(real.effort[w] > 0 && real.gear[w] > 0)) continue;
    // Mixed gear (code 4) is in no model; it fishes like restricted gear.
    const double catchability = settings.catchability[(week.gear == 4 ? 2 : week.gear) - 1];
    const double error = settings.year_sd * (year_noise - settings.year_sd / 2) +
                         settings.week_sd * (week_noise[pooled] - settings.week_sd / 2) +
                         settings.drift * static_cast<double>(y);
    const double rate = -std::expm1(-catchability * std::exp(error) * week.effort);
    caught[w] = run * week.share * rate * real.effort[w] / week.effort;
    total += caught[w];
  }
  const double scale = total > limit ? limit / total : 1;
  double taken = 0;
  for (int w = 0; w < kCatchWeeks; ++w) {
    const double fish = caught[w] > 0 ? std::min(std::round(caught[w] * scale), limit - taken) : 0;
    taken += fish;
    if (reported.effort[w] > 0) reported.caught[w] = fish;
  }
  return taken;
}

/// Shares whole fish among harvest columns in the proportions that they hold for this year.
/// If they hold nothing, the first takes all.
void share_out(const std::vector<Series*>& columns, size_t y, double fish) {
  double weight_left = 0;
  for (const Series* column : columns) weight_left += or_zero(column->value[y]);
  for (Series* column : columns) {
    const double weight = or_zero(column->value[y]);
    column->value[y] = weight_left > weight ? std::floor(fish * weight / weight_left + 0.5) : fish;
    fish -= column->value[y];
    weight_left -= weight;
  }
}

/// The harvest columns of a data set, by the part that each plays.
struct HarvestColumns {
  Series* commercial = nullptr;  ///< holds the weekly catches
  Series* subtotal = nullptr;
  std::vector<Series*> others;

  explicit HarvestColumns(Dataset& data) {
    for (auto& series : data.series) {
      if (series.role == Role::subtotal_below_sonar) {
        std::fill(series.value.begin(), series.value.end(), 0.0);
        subtotal = &series;
      }
      if (series.adds_to_harvest()) others.push_back(&series);
    }
    const auto found = std::find_if(others.begin(), others.end(),
                                    [](const Series* one) { return one->kind == "commercial"; });
    if (!data.fishery.empty() && found != others.end() && others.size() > 1) {
      commercial = *found;
      others.erase(found);
    }
  }
};

}  // namespace

std::vector<double> sample_harvest(const Programme& programme, const Scenario& scenario,
                                   const Truth& truth, const Random& random, Dataset& data) {
  const Scenario::Harvest& settings = scenario.harvest;
  const size_t years = data.years.size();
  std::vector<double> year_noise(data.fishery.size());
  std::vector<double> week_noise(data.fishery.size() * kPooledWeeks);
  random.normals(Noise::catchability_by_year, 0, data.years[0], year_noise);
  random.normals(Noise::catchability_by_week, 0, data.years[0] * kPooledWeeks, week_noise);
  std::vector<double> report_noise(years);
  if (settings.error_sd > 0) random.normals(Noise::harvest_report, 0, data.years[0], report_noise);

  const HarvestColumns columns(data);
  std::vector<double> reported(years);
  for (size_t y = 0; y < years; ++y) {
    const double error = settings.error_sd * (report_noise[y] - settings.error_sd / 2);
    reported[y] = std::round(truth.harvest[y] * settings.reported_share * std::exp(error));
    double rest = reported[y];
    if (!data.fishery.empty()) {
      const double weekly =
          fish_year(programme, scenario.fishery, y, truth.run[y], std::min(rest, truth.harvest[y]),
                    year_noise[y], &week_noise[y * kPooledWeeks], data.fishery[y]);
      if (columns.commercial != nullptr) rest -= columns.commercial->value[y] = weekly;
    }
    share_out(columns.others, y, rest);
    if (columns.subtotal == nullptr) continue;
    for (const Series* column : columns.others) {
      const bool subsistence = column->kind == columns.subtotal->kind || columns.others.size() == 1;
      if (column->role != Role::harvest || !subsistence) continue;
      columns.subtotal->value[y] += std::round(settings.below_sonar_share * column->value[y]);
    }
  }
  auto below = data.harvest_below_sonar();
  for (size_t y = 0; y < years; ++y) {
    below[y] = or_zero(below[y]) * truth.harvest[y] / std::max(reported[y], 1.0);
  }
  return below;
}

}  // namespace runrecon
