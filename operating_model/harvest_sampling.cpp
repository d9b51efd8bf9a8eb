#include "operating_model/harvest_sampling.hpp"

#include <algorithm>

#include "datasets/baranov.hpp"

namespace runrecon::inline operating_model {
namespace {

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

}  // namespace

HarvestSampler::HarvestSampler(const Programme& programme, const Scenario& scenario,
                               const Random& random, Dataset& data)
    : programme_(programme),
      scenario_(scenario),
      data_(data),
      year_noise_(data.fishery.size()),
      week_noise_(data.fishery.size() * kPooledWeeks),
      report_noise_(data.years.size()) {
  random.normals(Noise::catchability_by_year, 0, data.years[0], year_noise_);
  random.normals(Noise::catchability_by_week, 0, data.years[0] * kPooledWeeks, week_noise_);
  if (scenario.harvest.error_sd > 0)
    random.normals(Noise::harvest_report, 0, data.years[0], report_noise_);

  for (auto& series : data.series) {
    if (series.role == Role::subtotal_below_sonar) {
      std::fill(series.value.begin(), series.value.end(), 0.0);
      subtotal_ = &series;
    }
    if (series.role == Role::subtotal_below_sonar || series.role == Role::harvest_below_sonar ||
        series.below_any_sonar)
      below_sonar_.push_back(&series);
    if (series.adds_to_harvest()) others_.push_back(&series);
  }
  const auto found = std::find_if(others_.begin(), others_.end(),
                                  [](const Series* one) { return one->kind == "commercial"; });
  if (!data.fishery.empty() && found != others_.end() && others_.size() > 1) {
    commercial_ = *found;
    others_.erase(found);
  }
}

/// Draws each week's catch from Baranov's equation. Returns the year's total, at most `limit`.
double HarvestSampler::fish_weeks(size_t y, double run, double limit) {
  const Scenario::Fishery& settings = scenario_.fishery;
  FisheryYear& reported = data_.fishery[y];
  const FisheryYear& real = programme_.fishery()[y];
  std::array<double, kCatchWeeks> caught{};
  double total = 0;
  for (int w = 0; w < kCatchWeeks; ++w) {
    const int pooled = std::min(w, kPooledWeeks - 1);
    const FishingWeek& week = programme_.weeks()[y][pooled];
    if (!(real.effort[w] > 0 && real.gear[w] > 0)) continue;
    // Mixed gear (code 4) is in no model; it fishes like restricted gear.
    const double catchability = settings.catchability[(week.gear == 4 ? 2 : week.gear) - 1];
    const double error =
        settings.year_sd * (year_noise_[y] - settings.year_sd / 2) +
        settings.week_sd * (week_noise_[y * kPooledWeeks + pooled] - settings.week_sd / 2) +
        settings.drift * static_cast<double>(y);
    const double rate = baranov_rate(catchability * std::exp(error), week.effort);
    caught[w] = run * week.share * rate * real.effort[w] / week.effort;
    total += caught[w];
  }
  const double scale = total > limit ? limit / total : 1;
  double taken = 0;
  for (int w = 0; w < kCatchWeeks; ++w) {
    const double fish = caught[w] > 0 ? std::min(std::round(caught[w] * scale), limit - taken) : 0;
    taken += fish;
    if (!(reported.effort[w] > 0)) continue;
    reported.caught[w] = fish;
    // A fishery that stops at a number of fish gives up effort, and keeps its catch rate.
    if (scenario_.has_quota(data_.years[y]) && scale < 1)
      reported.effort[w] *= caught[w] > 0 ? fish / caught[w] : 0;
  }
  return taken;
}

double HarvestSampler::sample_year(const Truth& truth, size_t y) {
  const Scenario::Harvest& settings = scenario_.harvest;
  const double error = settings.error_sd * (report_noise_[y] - settings.error_sd / 2);
  const double reported = std::round(truth.harvest[y] * settings.reported_share * std::exp(error));
  const double weekly =
      data_.fishery.empty() ? 0 : fish_weeks(y, truth.run[y], std::min(reported, truth.harvest[y]));
  if (commercial_ != nullptr) commercial_->value[y] = weekly;
  share_out(others_, y, commercial_ != nullptr ? reported - weekly : reported);

  for (const Series* column : others_) {
    if (subtotal_ == nullptr || column->role != Role::harvest) continue;
    if (column->kind == subtotal_->kind || others_.size() == 1)
      subtotal_->value[y] += std::round(settings.below_sonar_share * column->value[y]);
  }
  double reported_below = 0;
  for (const Series* column : below_sonar_) reported_below += or_zero(column->value[y]);
  return reported_below * truth.harvest[y] / std::max(reported, 1.0);
}

}  // namespace runrecon::inline operating_model
