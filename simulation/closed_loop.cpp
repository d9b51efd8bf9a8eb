#include "simulation/closed_loop.hpp"

#include "forecast/run_forecast.hpp"
#include "forecast/spawner_recruit.hpp"
#include "support/stop.hpp"

namespace runrecon {
namespace {

using Management = Scenario::Management;

/// The SD of ln(forecast / run) that is assumed until the runs can tell.
constexpr double kAssumedForecastSd = 0.3;

/// A lognormal belief about this year's run.
struct Belief {
  double run = kMissing;
  double log_sd = 0;
};

Belief prior_year(std::span<const double> runs) {
  const auto p_star = p_star_forecast(runs);
  return {runs.back(), p_star ? p_star->sigma : kAssumedForecastSd};
}

/// The mean of the logs, each weighted by its precision.
double combined(const Belief& forecast, const Belief& index) {
  if (!present(forecast.run) || index.log_sd == 0) return index.run;
  const double weight = square(forecast.log_sd) / (square(forecast.log_sd) + square(index.log_sd));
  return forecast.run * std::pow(index.run / forecast.run, weight);
}

bool needs_goal(const Management& rule, int year) {
  return rule.goal_every > 0 && (year - rule.from) % rule.goal_every == 0;
}

bool needs_fit(const Management& rule, int year) {
  return needs_goal(rule, year) || rule.forecast == Management::Forecast::prior_year ||
         rule.forecast == Management::Forecast::model;
}

/// What the manager knows of the years before this one. A fit that failed tells nothing.
using Knowledge = std::function<Fit(int year)>;

class Manager {
 public:
  Manager(const Management& rule, const Dataset& data, const Random& random, Knowledge knowledge)
      : rule_(rule),
        data_(data),
        knowledge_(std::move(knowledge)),
        implementation_(data.years.size()),
        inseason_(data.years.size()),
        target_(rule.target_escapement) {
    random.normals(Noise::implementation, 0, data.years[0], implementation_);
    random.normals(Noise::inseason_index, 0, data.years[0], inseason_);
  }

  /// The fish to take from the run that is in the river.
  double harvest(const Truth& river, size_t y, Decisions& decisions) {
    const int year = data_.years[y];
    const Fit past = needs_fit(rule_, year) ? knowledge_(year) : Fit{};
    if (needs_goal(rule_, year) && is_scored(past.status)) {
      if (const double goal = s_msy_from(past.run, past.escapement, river); present(goal))
        target_ = goal;
    }
    if (const Belief fresh = forecast(past, river); fresh.run > 0) {
      belief_ = fresh;
    } else {
      decisions.fallback[y] = 1;
      if (rule_.fallback == Management::Fallback::closed) belief_ = {};
    }
    const bool closed =
        decisions.fallback[y] == 1 && rule_.fallback == Management::Fallback::closed;
    const Belief index{river.next_run * std::exp(rule_.inseason_sd * inseason_[y]),
                       rule_.inseason_sd};
    const double expected = present(index.run) && !closed ? combined(belief_, index) : belief_.run;
    decisions.forecast[y] = expected;
    decisions.target[y] = target_;

    const double intended = present(expected) ? rule_.rule(expected, target_) : 0;
    const double sd = rule_.implementation_sd;
    return std::min(intended * std::exp(sd * (implementation_[y] - sd / 2)), rule_.most_needed);
  }

 private:
  Belief forecast(const Fit& past, const Truth& river) const {
    if (rule_.forecast == Management::Forecast::perfect) return {river.next_run, 0};
    if (rule_.forecast == Management::Forecast::true_prior_year) return prior_year(river.run);
    if (!is_scored(past.status)) return {};
    if (rule_.forecast == Management::Forecast::model && present(past.next_run))
      return {past.next_run, past.next_log_run_sd};
    return prior_year(past.run);
  }

  const Management& rule_;
  const Dataset& data_;
  Knowledge knowledge_;
  std::vector<double> implementation_, inseason_;  // standard normal, by year
  double target_;
  Belief belief_;  ///< the latest forecast that could be made
};

}  // namespace

void steer(LivingRiver& river, Management rule, const Random& random,
           const Reconstruction& reconstruct, ManagedRiver& out) {
  const Truth& truth = river.truth();
  if (!reconstruct) rule.forecast = Management::Forecast::perfect;
  Manager manager(rule, out.data, random, [&](int year) {
    return reconstruct ? reconstruct(out.data.up_to(year - 1))
                       : Fit{.run = truth.run, .escapement = truth.escapement};
  });
  out.decisions = Decisions(out.data.years.size());
  for (size_t y = 0; y < out.data.years.size(); ++y) {
    throw_if_stopped();
    const bool is_managed = rule.from > 0 && out.data.years[y] >= rule.from;
    river.live_year(is_managed ? manager.harvest(truth, y, out.decisions) : kMissing);
  }
  out.truth = truth;
}

ManagedRiver manage(Population river, const Scenario& scenario, const Programme& programme,
                    Dataset plan, const Random& random, const Reconstruction& reconstruct) {
  ManagedRiver out{.data = std::move(plan)};
  steer(*live(std::move(river), scenario, programme, random, out.data), scenario.management, random,
        reconstruct, out);
  return out;
}

int yearly_fits(const Management& rule, int last_year) {
  int fits = 0;
  for (int year = rule.from; year <= last_year && rule.from > 0; ++year)
    fits += needs_fit(rule, year) ? 1 : 0;
  return fits;
}

double s_msy_from(std::span<const double> run, std::span<const double> escapement,
                  const Truth& truth) {
  if (truth.ages.empty()) return kMissing;
  const auto shares = std::span(truth.age_shares).first(run.size() * truth.ages.size());
  return fit_ricker(escapement, brood_returns(run, shares, truth.ages)).s_msy;
}

}  // namespace runrecon
