#include "operating_model/plausible_river.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "datasets/baranov.hpp"
#include "operating_model/life_cycle.hpp"
#include "operating_model/observer.hpp"
#include "support/text.hpp"

namespace runrecon::inline operating_model {
namespace {

double whole_fish(double fish) { return std::max(1.0, std::round(fish)); }

/// A drawn river's runs, a year at a time: the record's, and then those of its life cycle, or
/// without one of its autoregression.
class Runs {
 public:
  Runs(const DrawnRiver& river, const RiverDraw& draw)
      : river_(river),
        settings_(draw.scenario.harvest),
        real_harvest_(draw.record.data.harvest()),
        noise_(draw.last_year - draw.record.data.years[0] + 2),
        truth_{.first_year = draw.record.data.years[0]} {
    draw.random.normals(Noise::future_run, 0, truth_.first_year, noise_);
    truth_.ages = river.life_cycle.ages;
    if (!truth_.ages.empty()) life_.emplace(river.life_cycle, draw.random);
    truth_.next_run = next_run();
  }

  const Truth& truth() const { return truth_; }

  /// The real harvest in the record's years. Then the scenario's, or else the last year's rate.
  double scheduled_harvest() const {
    const size_t y = truth_.run.size();
    if (y < real_harvest_.size()) return real_harvest_[y];
    const auto of_year = [](const std::vector<double>& values, size_t at) {
      return values[std::min(at, values.size() - 1)];
    };
    const auto from = static_cast<size_t>(std::max(settings_.from - truth_.first_year, 0));
    if (!settings_.fish.empty() && y >= from)
      return std::min(of_year(settings_.fish, y - from), settings_.max_rate * truth_.next_run);
    return truth_.next_run * (settings_.rates.empty()
                                  ? real_harvest_.back() / truth_.run[real_harvest_.size() - 1]
                                  : of_year(settings_.rates, y));
  }

  void step(double harvest) {
    truth_.run.push_back(truth_.next_run);
    truth_.escapement.push_back(whole_fish(truth_.next_run - harvest));
    truth_.harvest.push_back(truth_.run.back() - truth_.escapement.back());
    constexpr double kDepletedShare = 0.2;
    truth_.depleted.push_back(
        life_ ? static_cast<double>(truth_.escapement.back() <
                                    kDepletedShare * life_->unfished_escapement())
              : kMissing);
    for (const double fish : by_age_)
      truth_.age_shares.push_back(fish / std::reduce(by_age_.begin(), by_age_.end()));
    truth_.next_run = next_run();
  }

 private:
  double next_run() {
    const size_t y = truth_.run.size();
    if (life_) by_age_ = life_->returning(truth_);
    if (y < real_harvest_.size()) return whole_fish(river_.escapement[y]) + real_harvest_[y];
    if (life_) return whole_fish(std::reduce(by_age_.begin(), by_age_.end()));
    const auto before = [&](size_t lag) {
      return lag > y ? 0 : std::log(truth_.run[y - lag]) - river_.log_run_mean;
    };
    const double p1 = river_.lag1;
    const double p2 = river_.lag2;
    const double sd = river_.log_run_sd * std::sqrt((1 - p1 * p1) * (1 - p2 * p2));
    return whole_fish(std::exp(river_.log_run_mean + p1 * (1 - p2) * before(1) + p2 * before(2) +
                               sd * noise_[y]));
  }

  const DrawnRiver& river_;
  const Scenario::Harvest& settings_;
  std::vector<double> real_harvest_;
  std::vector<double> noise_;
  Truth truth_;
  std::optional<LifeCycle> life_;
  std::vector<double> by_age_;  ///< of the run that is in the river
};

/// Observes a drawn river by the state-space model's own equations.
class RiverObserver {
 public:
  RiverObserver(const DrawnRiver& river, bool real_past, const RiverDraw& draw,
                const Programme& programme, Dataset& data)
      : river_(river),
        draw_(draw),
        data_(data),
        recorded_(std::min(draw.record.data.years.size(), data.years.size())),
        first_drawn_(real_past ? recorded_ : 0),
        common_(drift(0, river.common_drift_sd, river.last_common_drift)),
        survey_(normals(Noise::aerial_year, 0)),
        observer_(programme, draw.scenario, draw.random, data,
                  [this](auto&&... parts) { return project_errors(parts...); }) {
    restore_record();
    find_shares(programme);
  }

  void observe_year(const Truth& truth, size_t y) {
    if (y < first_drawn_) return;
    if (y >= recorded_) {
      observer_.observe_year(truth, y);
    } else {
      observer_.observe_river(truth, y, or_zero(below_sonar_[y]));
      if (!data_.fishery.empty()) redraw_catches(truth.run[y], y);
    }
    for (const auto& [series, factor] : share_factors_) {
      if (!present(series->value[y])) continue;
      series->value[y] = whole_fish(factor * series->value[y]);
      series->sd[y] = whole_fish(factor * series->sd[y]);
    }
  }

 private:
  /// The observer gives an estimate of the escapement the template's share, and a river has its
  /// own.
  void find_shares(const Programme& programme) {
    for (size_t j = 0; j < data_.series.size(); ++j) {
      Series& series = data_.series[j];
      if (!series.measures(Measured::escapement)) continue;
      const auto drawn = std::ranges::find(river_.series, series.name, &DrawnSeries::name);
      if (drawn != river_.series.end())
        share_factors_.emplace_back(
            &series, std::exp(drawn->log_scale) / programme.stations()[j].index_scale);
    }
  }

  /// By year, with zeros in those that keep their real data.
  std::vector<double> normals(Noise source, std::uint64_t key) const {
    std::vector<double> values(data_.years.size());
    draw_.random.normals(source, key, data_.years[0] + static_cast<int>(first_drawn_),
                         std::span(values).subspan(first_drawn_));
    return values;
  }

  /// A stationary AR(1) series. After a real past, it goes on from its last value there.
  std::vector<double> drift(std::uint64_t key, double sd, double last) const {
    std::vector<double> path = normals(Noise::drift, key);
    for (size_t y = first_drawn_; y < path.size(); ++y) {
      const double carried = y == 0 ? 0 : river_.drift_correlation;
      last = path[y] = carried * last + sd * std::sqrt(1 - carried * carried) * path[y];
    }
    return path;
  }

  /// ln(observation / fish) apart from the shared effects, or nothing if the river lacks the
  /// series.
  std::vector<double> log_factors(const std::string& name, const Programme::Station& station,
                                  std::span<double> cv) const {
    std::vector<double> factors;
    for (const DrawnSeries& one : river_.series) {
      if (one.name != name) continue;
      const size_t first = std::max<size_t>(factors.empty() ? 0 : one.from, first_drawn_);
      factors.resize(data_.years.size());
      const auto own = drift(station.key, one.drift_sd, one.last_drift);
      const auto noise = normals(Noise::observation, station.key);
      const double usual_sd = std::hypot(one.error_sd, one.stated_sd);
      for (size_t y = first; y < factors.size(); ++y) {
        const double set = station.design_sd(y);
        factors[y] = one.log_scale + own[y] + (present(set) ? set : usual_sd) * noise[y];
        if (!cv.empty()) cv[y] = cv_from_log_sd(present(set) ? set : one.stated_sd);
      }
    }
    return factors;
  }

  bool project_errors(const Series& series, const Programme::Station& station,
                      std::span<double> factor, std::span<double> cv) const {
    const auto own = log_factors(series.name, station, cv);
    const double survey_sd = series.kind == "aerial" ? river_.survey_effect_sd : 0;
    for (size_t y = first_drawn_; y < own.size(); ++y)
      factor[y] = std::exp(own[y] + (series.role == Role::escapement_index
                                         ? common_[y] + survey_sd * survey_[y]
                                         : 0));
    return !own.empty();
  }

  /// Puts back the real harvests, and after a real past the planned observations too.
  void restore_record() {
    for (Series& series : data_.series) {
      const Series* real = draw_.record.data.find(series.name);
      for (size_t y = 0; y < (series.is_observation() ? first_drawn_ : recorded_); ++y) {
        if (series.is_observation() && !present(series.value[y])) continue;
        series.value[y] = real != nullptr ? real->value[y] : new_subtotal(y);
        if (!series.sd.empty())
          series.sd[y] = real == nullptr || real->sd.empty() ? kMissing : real->sd[y];
      }
    }
    if (first_drawn_ > 0) return;
    below_sonar_ = data_.harvest_below_sonar();
    for (const DrawnSeries& one : river_.series) {
      if (one.gear > 0)
        catchability_.emplace_back(one.gear,
                                   log_factors(one.name, {.key = stable_hash(one.name)}, {}));
    }
  }

  /// The harvest below a sonar that the record did not have.
  double new_subtotal(size_t y) const {
    double undivided = 0;
    for (const Series& series : draw_.record.data.series)
      undivided +=
          series.role == Role::harvest && !series.below_any_sonar ? or_zero(series.value[y]) : 0;
    return std::round(draw_.scenario.harvest.below_sonar_share * undivided);
  }

  /// The catches are real, so a gear class's drawn CPUE changes the effort of its weeks.
  void redraw_catches(double run, size_t y) {
    if (weeks_.empty()) weeks_ = pool_weeks(draw_.record.data.fishery);
    for (const auto& [gear, log_factor] : catchability_) {
      const double change = run * std::exp(log_factor[y]) / annual_cpue(weeks_[y], gear);
      for (int w = 0; w < kCatchWeeks && change > 0 && std::isfinite(change); ++w) {
        if (weeks_[y][std::min(w, kPooledWeeks - 1)].gear == gear)
          data_.fishery[y].effort[w] /= change;
      }
    }
  }

  const DrawnRiver& river_;
  RiverDraw draw_;
  Dataset& data_;
  size_t recorded_;     ///< the record's years
  size_t first_drawn_;  ///< the first year whose observations are not real
  std::vector<double> common_, survey_, below_sonar_;
  std::vector<std::pair<int, std::vector<double>>> catchability_;  ///< ln, by gear class and year
  std::vector<std::array<FishingWeek, kPooledWeeks>> weeks_;
  std::vector<std::pair<Series*, double>> share_factors_;
  Observer observer_;
};

struct LivingPlausible final : LivingRiver {
  LivingPlausible(const DrawnRiver& river, bool real_past, const RiverDraw& draw,
                  const Programme& programme, Dataset& plan)
      : runs(river, draw),
        observer(river, real_past, draw, programme, plan),
        max_rate(draw.scenario.management.max_rate) {}

  const Truth& truth() const override { return runs.truth(); }
  void live_year(double fish) override {
    runs.step(present(fish) ? std::min(fish, max_rate * truth().next_run)
                            : runs.scheduled_harvest());
    observer.observe_year(truth(), truth().run.size() - 1);
  }

  Runs runs;
  RiverObserver observer;
  double max_rate;
};

}  // namespace

std::unique_ptr<LivingRiver> PlausibleRivers::start(const RiverDraw& draw,
                                                    const Programme& programme,
                                                    Dataset& plan) const {
  return std::make_unique<LivingPlausible>(river_of(draw), real_past_, draw, programme, plan);
}

Truth PlausibleRivers::truth(const RiverDraw& draw) const {
  Runs runs(river_of(draw), draw);
  for (int year = runs.truth().first_year; year <= draw.last_year; ++year)
    runs.step(runs.scheduled_harvest());
  return runs.truth();
}

Dataset PlausibleRivers::sample(const RiverDraw& draw, const Programme& programme,
                                const Truth& truth) const {
  Dataset data = programme.plan();
  RiverObserver observer(river_of(draw), real_past_, draw, programme, data);
  for (size_t y = 0; y < data.years.size(); ++y) observer.observe_year(truth, y);
  return data;
}

}  // namespace runrecon::inline operating_model
