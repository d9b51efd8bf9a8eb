#include "estimators/data_generator.hpp"

#include <algorithm>

#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/likelihood/problem.hpp"
#include "estimators/state_space/structure.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

std::vector<double> numbers(const RandomSource& source, Variate kind, const std::string& stream,
                            size_t count) {
  std::vector<double> drawn(count);
  source(kind, stream, drawn);
  return drawn;
}

/// Calls `change` with each recorded week that makes up a pooled one.
template <class Change>
void for_recorded_weeks(int pooled, Change change) {
  for (int w = pooled; w < (pooled + 1 < kPooledWeeks ? pooled + 1 : kCatchWeeks); ++w) change(w);
}

}  // namespace

class DataGenerator::Prepared {
 public:
  Prepared(const Dataset& data, const Model& model, const Fit& truth)
      : data_(data),
        weeks_(pool_weeks(data.fishery)),
        truth_(truth),
        below_(data.harvest_below_sonar()) {
    if (model.is_state_space()) {
      structure_ = std::make_unique<state_space::Structure>(data, model);
    } else {
      problem_ = std::make_unique<Problem>(data, model);
    }
    const Parameters& parameters = problem_ ? problem_->parameters() : structure_->parameters;
    if (std::ssize(truth.parameters) != parameters.size() || truth.run.size() != data.years.size())
      throw InputError(model.name, "this fit is of other data, or of another model");
    if (problem_) problem_->value(truth.parameters);
    make_blank();
  }

  Dataset draw(const RandomSource& source) const {
    Dataset drawn = blank_;
    std::vector<double> common;
    std::vector<double> survey;
    if (structure_) {
      common =
          drift(source, "common drift", structure_->common_drift, structure_->drift_correlation);
      survey = drift(source, "survey effect", structure_->survey_effect, -1);
    }
    for (size_t c = 0; c < components().size(); ++c) {
      const Component& part = components()[c];
      for (const auto& series : part.series) {
        const std::vector<double> values = structure_
                                               ? draw_drifting(source, part, series, common, survey)
                                               : draw_term(source, c, series);
        for (int i = series.begin; i < series.end; ++i)
          record(part, series, part.observations[i], values[i - series.begin], drawn);
      }
    }
    return drawn;
  }

 private:
  const std::vector<Component>& components() const {
    return problem_ ? problem_->components() : structure_->components;
  }

  /// The data without their observations, and without the gear classes that are not fitted.
  void make_blank() {
    blank_ = data_;
    blank_.notes.clear();
    for (auto& series : blank_.series) {
      if (!series.is_observation()) continue;
      std::fill(series.value.begin(), series.value.end(), kMissing);
      std::fill(series.sd.begin(), series.sd.end(), kMissing);
    }
    std::vector<int> fitted_gears;
    for (const auto& part : components()) {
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

  std::vector<double> draw_term(const RandomSource& source, size_t component,
                                const SeriesFit& series) const {
    const size_t count = series.end - series.begin;
    const auto normals = numbers(source, Variate::normal, series.name, count);
    const auto uniforms = numbers(source, Variate::uniform, series.name + " tail", count);
    const Point point{truth_.parameters, problem_->years()};
    std::vector<double> values(count);
    for (int i = series.begin; i < series.end; ++i) {
      const size_t at = i - series.begin;
      values[at] = problem_->term(component).draw(point, series, i, {normals[at], uniforms[at]});
      if (!present(values[at]))
        throw InputError(series.name, "its likelihood term has no way to draw data");
    }
    return values;
  }

  /// A stationary AR(1) series over the calendar years, or zeros for a part that is off.
  std::vector<double> drift(const RandomSource& source, const std::string& stream, int log_sd,
                            int atanh) const {
    if (log_sd < 0) return std::vector<double>(structure_->years());
    const double sd = std::exp(truth_.parameters[log_sd]);
    const double correlation = atanh < 0 ? 0 : std::tanh(truth_.parameters[atanh]);
    const double step_sd = sd * std::sqrt(1 - square(correlation));
    std::vector<double> path = numbers(source, Variate::normal, stream, structure_->years());
    for (size_t y = 0; y < path.size(); ++y)
      path[y] = y == 0 ? sd * path[y] : correlation * path[y - 1] + step_sd * path[y];
    return path;
  }

  std::vector<double> draw_drifting(const RandomSource& source, const Component& part,
                                    const SeriesFit& series, const std::vector<double>& common,
                                    const std::vector<double>& survey) const {
    const auto own = drift(source, series.name + " drift", structure_->drift_of(part),
                           structure_->drift_correlation);
    const auto normals = numbers(source, Variate::normal, series.name, series.end - series.begin);
    const double log_scale =
        series.scaler < 0 ? 0 : part.scaler_sign * truth_.parameters[series.scaler];
    const double variance =
        series.dispersion < 0 ? 0 : std::exp(2 * truth_.parameters[series.dispersion]);
    std::vector<double> values;
    values.reserve(normals.size());
    for (int i = series.begin; i < series.end; ++i) {
      const Observation& one = part.observations[i];
      const int at = structure_->position[one.year];
      const bool is_count = part.quantity == kEscapement;
      const double fish =
          is_count ? truth_.escapement[one.year]
                   : truth_.run[one.year] - (part.quantity == kPassage ? below_[one.year] : 0);
      const double shared =
          (is_count ? common[at] : 0) + (state_space::is_survey(part) ? survey[at] : 0);
      values.push_back(draw_lognormal(fish * std::exp(log_scale + shared + own[at]),
                                      std::sqrt(variance + one.variance),
                                      {normals[i - series.begin]}));
    }
    return values;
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

  static void scale_harvest(bool below, int y, double change, Dataset& drawn) {
    for (auto& series : drawn.series) {
      if (series.role == Role::subtotal_below_sonar) {
        throw InputError(drawn.name + ", column " + series.name,
                         "an estimated harvest can be drawn only where each column is wholly below "
                         "or wholly above the sonar");
      }
      const bool is_below = series.role == Role::harvest_below_sonar ||
                            (series.below_any_sonar && drawn.has_sonar_site());
      if (series.adds_to_harvest() && is_below == below) series.value[y] *= change;
    }
  }

  Dataset data_;
  std::vector<std::array<FishingWeek, kPooledWeeks>> weeks_;
  Fit truth_;
  std::vector<double> below_;  ///< the harvest below the sonar
  Dataset blank_;
  // One of these two.
  std::unique_ptr<Problem> problem_;
  std::unique_ptr<state_space::Structure> structure_;
};

DataGenerator::DataGenerator(const Dataset& data, const Model& model, const Fit& truth) {
  if (model.is_external())
    throw InputError(model.name, "an external estimator has no likelihood to draw data from");
  if (!is_scored(truth.status)) {
    throw InputError(model.name, "its fit to " + data.name + " gives no truth to draw data from (" +
                                     status_name(truth.status) + "): " + truth.reason);
  }
  prepared_ = std::make_shared<const Prepared>(data, model, truth);
}

Dataset DataGenerator::draw(const RandomSource& source) const { return prepared_->draw(source); }

}  // namespace runrecon
