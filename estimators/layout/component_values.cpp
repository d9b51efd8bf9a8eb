#include "estimators/layout/component_values.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/likelihood/lognormal_2018.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline layout {
namespace {

class ComponentFiller {
 public:
  ComponentFiller(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                  const YearModel& years)
      : data_(data), model_(model), weeks_(weeks), years_(years) {}

  void fill(std::vector<Component>& components) {
    for (auto& part : components) {
      for (const auto& series : part.series) {
        const auto own =
            std::span(part.observations).subspan(series.begin, series.end - series.begin);
        if (series.column >= 0) {
          fill_column(data_.series[series.column], own);
        } else if (series.gear > 0) {
          fill_fishery(series.gear, own);
        } else {
          fill_harvest(part.quantity, own);
        }
      }
      take_logs(part);
    }
  }

 private:
  double cv_of(const Series& series, int y, double assumed) const {
    for (const Rule& rule : model_.assumed_cvs) {
      if (selects(rule.pattern, series)) assumed = rule.value;
    }
    return std::max(assumed, series.sd.empty() ? 0 : or_zero(series.sd[y]) / series.value[y]);
  }

  void fill_column(const Series& series, std::span<Observation> own) const {
    for (auto& one : own) one.value = series.value[one.year];
    if (series.role == Role::escapement_index && model_.counts.assumed_cv > 0) {
      for (auto& one : own)
        one.variance = log_variance(cv_of(series, one.year, model_.counts.assumed_cv));
    }
    if (model_.own_errors && takes_own_errors(model_, series)) fill_own_errors(series, own);
    if (series.role == Role::run_estimate) {
      for (auto& one : own) one.variance = run_estimate_variance(series, one.year);
    }
    if (series.role == Role::escapement_estimate) {
      for (auto& one : own) one.variance = log_variance(cv_of(series, one.year, 0));
    }
    if (series.role == Role::passage_estimate) fill_in_river(series, model_.passage_estimates, own);
    if (series.role == Role::sonar) fill_in_river(series, model_.sonar, own);
  }

  /// A year without a standard error is not an exact one, so it takes the mean of the others.
  static void fill_own_errors(const Series& series, std::span<Observation> own) {
    Moments stated;
    for (auto& one : own) {
      one.variance = series.sd.empty() ? kMissing : log_variance(series.sd[one.year] / one.value);
      stated.add(one.variance);
    }
    for (auto& one : own) {
      if (!present(one.variance)) one.variance = stated.count() > 0 ? stated.mean() : 0;
    }
  }

  double run_estimate_variance(const Series& series, int y) const {
    if (model_.run_estimates.likelihood == "normal")
      return square(model_.assumed_cvs.empty() ? series.sd[y]
                                               : cv_of(series, y, 0) * series.value[y]);
    const double variance = log_variance(cv_of(series, y, 0));
    return model_.run_estimates.square_variance ? square(variance) : variance;
  }

  void fill_in_river(const Series& series, const Model::InRiver& error,
                     std::span<Observation> own) const {
    const auto below = data_.harvest_below_sonar();
    for (auto& one : own) {
      const double cv = cv_of(series, one.year, error.assumed_cv);
      one.variance = log_variance(cv);
      if (cv > 0 && present(below[one.year])) continue;
      throw InputError(
          fmt::format("{}, year {}, column {}", data_.name, data_.years[one.year], series.name),
          cv > 0 ? "the harvest below the sonar (H.Sub.l) is not given for this year"
                 : "there is no standard error; add one, or set sonar.assumed_cv in the model");
    }
  }

  void fill_fishery(int gear, std::span<Observation> own) const {
    for (auto& one : own) {
      if (model_.fishery.term == FisheryTerm::cpue) {
        one.value = annual_cpue(weeks_[one.year], gear);
      } else {
        const FishingWeek& week = weeks_[one.year][one.week];
        one.value = week.caught;
        one.effort = week.effort;
        one.share = week.share;
      }
    }
  }

  void fill_harvest(Quantity quantity, std::span<Observation> own) const {
    for (auto& one : own) {
      one.value = harvest_of(years_, quantity, one.year);
      one.variance = log_variance(model_.harvest_cv);
    }
  }

  /// The logs of the data are taken here, once, and never in the search.
  void take_logs(Component& part) {
    auto& observations = part.observations;
    const size_t count = observations.size();
    const bool weekly = count > 0 && observations[0].effort > 0;
    logs_.resize(weekly ? 2 * count : count);
    for (size_t i = 0; i < count; ++i) {
      const Observation& one = observations[i];
      logs_[i] = one.value;
      if (weekly) logs_[count + i] = one.value / (one.share * one.effort);
    }
    vector_log(logs_, logs_);
    for (size_t i = 0; i < count; ++i) {
      observations[i].log_value = logs_[i];
      observations[i].log_index = logs_[weekly ? count + i : i];
    }
  }

  const Dataset& data_;
  const Model& model_;
  const PooledWeeks& weeks_;
  const YearModel& years_;
  std::vector<double> logs_;
};

}  // namespace

bool takes_own_errors(const Model& model, const Series& series) {
  return series.role == Role::run_index ||
         (series.measures(Measured::tributary) && model.counts.likelihood == "lognormal");
}

PooledWeeks weeks_in_use(const Dataset& data, const Model& model) {
  return model.fishery.term == FisheryTerm::none ? PooledWeeks{} : pool_weeks(data.fishery);
}

CatchUse use_of(const std::array<FishingWeek, kPooledWeeks>& weeks, int gear) {
  const double cpue = annual_cpue(weeks, gear);
  return cpue == 0 ? CatchUse::none : std::isinf(cpue) ? CatchUse::no_share : CatchUse::observed;
}

void append_fishery_schedule(const Model& model, const PooledWeeks& weeks, std::string& schedule) {
  const bool cpue = model.fishery.term == FisheryTerm::cpue;
  const auto& gears = model.fishery.gear_classes;
  const size_t before = schedule.size();
  schedule.resize(before + weeks.size() * (cpue ? gears.size() : size_t{2} * kPooledWeeks));
  char* next = &schedule[before];
  for (const auto& year : weeks) {
    if (cpue) {
      for (const double gear : gears)
        *next++ = static_cast<char>(use_of(year, static_cast<int>(gear)));
      continue;
    }
    for (const FishingWeek& week : year) {
      *next++ = static_cast<char>(week.gear);
      *next++ = static_cast<char>(use_of(week));
    }
  }
}

double harvest_of(const YearModel& years, Quantity quantity, int y) {
  const double below = years.harvest_below()[y];
  return quantity == kHarvestBelow ? below : years.harvest()[y] - below;
}

void fill_components(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                     const YearModel& years, std::vector<Component>& components) {
  ComponentFiller(data, model, weeks, years).fill(components);
}

}  // namespace runrecon::inline layout
