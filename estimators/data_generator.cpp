#include "estimators/data_generator.hpp"

#include <algorithm>

#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

/// Calls `change` with each recorded week that makes up a pooled one.
template <class Change>
void for_recorded_weeks(int pooled, Change change) {
  for (int w = pooled; w < (pooled + 1 < kPooledWeeks ? pooled + 1 : kCatchWeeks); ++w) change(w);
}

}  // namespace

class DataGenerator::Prepared {
 public:
  Prepared(const Dataset& data, Sampler sampler)
      : data_(data), weeks_(pool_weeks(data.fishery)), sampler_(std::move(sampler)) {
    make_blank();
  }

  Dataset draw(const RandomSource& source) const {
    Dataset drawn = blank_;
    sampler_.draw(source, [&](const Component& part, const SeriesFit& series, const auto& values) {
      for (int i = series.begin; i < series.end; ++i)
        record(part, series, part.observations[i], values[i - series.begin], drawn);
    });
    return drawn;
  }

 private:
  /// The data without their observations, and without the gear classes that are not fitted.
  void make_blank() {
    blank_ = data_;
    blank_.notes.clear();
    for (auto& series : blank_.series) {
      if (!series.is_observation()) continue;
      std::fill(series.value.begin(), series.value.end(), kMissing);
      std::fill(series.sd.begin(), series.sd.end(), kMissing);
    }
    const auto is_harvest = [](const Component& part) { return !part.measures_abundance(); };
    if (data_.has_sonar_site() &&
        std::any_of(sampler_.components->begin(), sampler_.components->end(), is_harvest)) {
      // Blanks would otherwise be filled from the other years' draws.
      for (auto& series : blank_.series) {
        if (series.role == Role::subtotal_below_sonar)
          series.value = filled_subtotal(data_, series);
      }
    }
    std::vector<int> fitted_gears;
    for (const auto& part : *sampler_.components) {
      for (const auto& series : part.series)
        fitted_gears.push_back(series.column < 0 ? series.gear : 0);
    }
    for (size_t y = 0; y < weeks_.size(); ++y) {
      FisheryYear& year = blank_.fishery[y];
      for (int pooled = 0; pooled < kPooledWeeks; ++pooled) {
        if (std::count(fitted_gears.begin(), fitted_gears.end(), weeks_[y][pooled].gear) > 0)
          continue;
        for_recorded_weeks(pooled,
                           [&](int w) { year.caught[w] = year.effort[w] = year.gear[w] = 0; });
      }
    }
  }

  /// Writes a drawn value into the columns from which its observation was made.
  void record(const Component& part, const SeriesFit& series, const Observation& one, double value,
              Dataset& drawn) const {
    const std::string_view likelihood = part.likelihood->name;
    const int y = one.year;
    if (series.column >= 0) {
      Series& column = drawn.series[series.column];
      const bool is_count = part.quantity == kEscapement && value > 0;
      column.value[y] = is_count ? std::max(std::round(value), 1.0) : value;
      const double change = likelihood == "normal" ? 1 : column.value[y] / one.value;
      if (!column.sd.empty()) column.sd[y] = data_.series[series.column].sd[y] * change;
    } else if (!part.measures_abundance()) {
      scale_harvest(part.quantity == kHarvestBelow, y, value / one.value, drawn);
    } else if (likelihood == "baranov-effort") {
      for_recorded_weeks(one.week,
                         [&](int w) { drawn.fishery[y].effort[w] *= value / one.effort; });
    } else {
      // An annual CPUE moves with the catch of all its weeks.
      for (int pooled = 0; pooled < kPooledWeeks; ++pooled) {
        if (likelihood == "baranov-catch" ? pooled != one.week
                                          : weeks_[y][pooled].gear != series.gear)
          continue;
        for_recorded_weeks(pooled, [&](int w) { drawn.fishery[y].caught[w] *= value / one.value; });
      }
    }
  }

  /// A column that holds a subtotal lies on both sides of the sonar, and only one side changes.
  static void scale_harvest(bool below, int y, double change, Dataset& drawn) {
    const bool has_site = drawn.has_sonar_site();
    const auto is_upper = [&](const Series& series) {
      return series.role == Role::harvest && !(series.below_any_sonar && has_site);
    };
    double subtotal = 0;
    double upper = 0;
    for (const auto& series : drawn.series) {
      if (series.role == Role::subtotal_below_sonar) subtotal += or_zero(series.value[y]);
      if (is_upper(series)) upper += or_zero(series.value[y]);
    }
    const double share_below = subtotal > 0 ? subtotal / upper : 0;
    const double upper_change =
        below ? 1 + (change - 1) * share_below : change + (1 - change) * share_below;
    for (auto& series : drawn.series) {
      if (is_upper(series)) {
        series.value[y] *= upper_change;
      } else if (below && !series.is_observation()) {
        series.value[y] *= change;
      }
    }
  }

  Dataset data_;
  std::vector<std::array<FishingWeek, kPooledWeeks>> weeks_;
  Sampler sampler_;
  Dataset blank_;
};

DataGenerator::DataGenerator(const Dataset& data, const Model& model, const Fit& truth) {
  const auto method = method_of(model);
  if (!method->offers().likelihood)
    throw InputError(model.name, "an external estimator has no likelihood to draw data from");
  if (!is_scored(truth.status)) {
    throw InputError(model.name, "its fit to " + data.name +
                                     " failed, so no data can be simulated from it (" +
                                     status_name(truth.status) + "): " + truth.reason);
  }
  if (std::ssize(truth.parameters) != method->parameters(data).size() ||
      truth.run.size() != data.years.size())
    throw InputError(model.name, "this fit is of other data, or of another model");
  prepared_ = std::make_shared<const Prepared>(data, method->sampler(data, truth));
}

Dataset DataGenerator::draw(const RandomSource& source) const { return prepared_->draw(source); }

}  // namespace runrecon
