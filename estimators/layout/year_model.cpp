#include "estimators/layout/year_model.hpp"

#include <algorithm>

#include "support/vector_math.hpp"

namespace runrecon::inline layout {
namespace {

/// The log of a factor that depends on ln F, with its two derivatives in ln F.
struct Factor {
  double log = 0;
  double slope = 0;
  double curvature = 0;
};

Factor survival(double mortality) { return {-mortality, -mortality, -mortality}; }

Factor harvest_rate(double mortality) {
  const double rate = -std::expm1(-mortality);
  const double slope = mortality * (1 - rate) / rate;
  return {std::log(rate), slope, slope * (1 - mortality / rate)};
}

}  // namespace

YearModel::YearModel(const Dataset& data, bool estimate_harvest)
    : block_size_(estimate_harvest ? 3 : 1) {
  read_harvest(data);
  require(kRun);
  require(kEscapement);
}

void YearModel::read_harvest(const Dataset& data) {
  harvest_ = data.harvest();
  harvest_below_ = data.harvest_below_sonar();
  for (double& below : harvest_below_) below = or_zero(below);
}

void YearModel::require(Quantity quantity) {
  YearValues& values = values_[quantity];
  const size_t count = harvest_.size();
  values.value.resize(count);
  values.log.resize(count);
  values.slope.resize(count * block_size_);
  values.curvature.resize(count * block_size_ * block_size_);
  for (size_t y = 0; y < count; ++y) values.slope[y * block_size_] = 1;
}

void YearModel::update(std::span<const double> parameters) {
  if (block_size_ == 3) {
    apply_mortality(parameters);
    return;
  }
  YearValues& run = values_[kRun];
  std::copy_n(parameters.begin(), years(), run.log.begin());
  wide_exp(run.log, run.value);
  subtract_known(kEscapement, harvest_);
  subtract_known(kPassage, harvest_below_);
}

void YearModel::subtract_known(Quantity quantity, const std::vector<double>& taken) {
  YearValues& left = values_[quantity];
  const std::vector<double>& run = values_[kRun].value;
#pragma omp simd
  for (size_t y = 0; y < left.value.size(); ++y) {
    left.value[y] = run[y] - taken[y];
    left.slope[y] = run[y] / left.value[y];
    left.curvature[y] = left.slope[y] * (1 - left.slope[y]);
  }
  vector_log(left.value, left.log);
}

void YearModel::apply_mortality(std::span<const double> parameters) {
  for (size_t y = 0; y < harvest_.size(); ++y) {
    const double below = std::exp(parameters[3 * y + 1]);
    const double above = std::exp(parameters[3 * y + 2]);
    // Each quantity is N times a factor in F_below times a factor in F_above.
    const auto set = [&](Quantity quantity, const Factor& first, const Factor& second) {
      YearValues& values = values_[quantity];
      if (values.log.empty()) return;
      values.log[y] = parameters[3 * y] + first.log + second.log;
      values.slope[3 * y + 1] = first.slope;
      values.slope[3 * y + 2] = second.slope;
      values.curvature[9 * y + 4] = first.curvature;
      values.curvature[9 * y + 8] = second.curvature;
    };
    set(kRun, {}, {});
    set(kHarvestBelow, harvest_rate(below), {});
    set(kPassage, survival(below), {});
    set(kHarvestAbove, survival(below), harvest_rate(above));
    set(kEscapement, survival(below), survival(above));
  }
  for (auto& values : values_) wide_exp(values.log, values.value);
}

void YearModel::set_block(std::span<double> parameters, int year, double run) const {
  const size_t at = static_cast<size_t>(year) * block_size_;
  parameters[at] = std::log(run);
  if (block_size_ == 1) return;
  const double passage = run - harvest_below_[year];
  parameters[at + 1] = std::log(std::log(run / passage));
  parameters[at + 2] = std::log(std::log(passage / (run - harvest_[year])));
}

}  // namespace runrecon::inline layout
