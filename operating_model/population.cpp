#include "operating_model/population.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "datasets/selection.hpp"
#include "operating_model/productivity.hpp"
#include "operating_model/recruitment.hpp"

namespace runrecon {
namespace {

std::vector<size_t> shifted_stocks(const Record& record, const Scenario& scenario) {
  const Scenario::Shift& shift = scenario.shift;
  std::vector<size_t> stocks;
  if (shift.from == 0) return stocks;
  const auto projects = record.projects_by_stock();
  for (size_t stock = 0; stock < static_cast<size_t>(scenario.stocks.count); ++stock) {
    if (shift.all_stocks ||
        (stock < projects.size() && selects_any(shift.projects, *projects[stock])))
      stocks.push_back(stock);
  }
  return stocks;
}

double total_fish(const std::vector<double>& by_stock) {
  return std::max(1.0, std::round(std::reduce(by_stock.begin(), by_stock.end())));
}

}  // namespace

Population::Population(const Record& record, const Scenario& scenario, int last_year,
                       const Random& random)
    : scenario_(&scenario),
      rates_(harvest_rates(record, scenario)),
      stocks_(draw_stocks(record, scenario, random)),
      shifted_stocks_(shifted_stocks(record, scenario)),
      first_brood_(record.data.years.front() - scenario.stocks.burn_in),
      run_(scenario.stocks.count),
      spawners_(scenario.stocks.count),
      truth_{.first_year = record.data.years.front(), .stocks = scenario.stocks.count} {
  const BroodGrid broods{first_brood_, last_year - first_brood_ + 1, truth_.stocks};
  deviations_ = draw_deviations(scenario.process, broods, random);
  if (scenario.regimes.enabled) {
    const auto shifts = draw_regimes(scenario.regimes, broods, random);
    for (size_t i = 0; i < shifts.size(); ++i) deviations_[i] += shifts[i];
    betas_.resize(scenario.regimes.keep_capacity ? shifts.size() : 0);
    for (size_t i = 0; i < betas_.size(); ++i) {
      const size_t s = i % run_.size();
      betas_[i] = stocks_.beta[s] * capacity_keeping_factor(scenario.stocks.recruitment,
                                                            stocks_.log_alpha[s], shifts[i]);
    }
  }
  recruits_.resize(deviations_.size());
  truth_.stock_escapement.reserve((last_year - truth_.first_year + 1) * run_.size());

  constexpr double kDepletedShare = 0.2;
  for (size_t s = 0; s < run_.size(); ++s) {
    depleted_below_.push_back(
        kDepletedShare * equilibrium_density(scenario.stocks.recruitment, stocks_.log_alpha[s]) /
        stocks_.beta[s]);
  }
  truth_.ages.resize(scenario.stocks.maturity.size());
  std::iota(truth_.ages.begin(), truth_.ages.end(), scenario.stocks.first_age);

  const double mean_rate = mean_harvest_rate(record, scenario);
  for (return_to_river(); year() < truth_.first_year; return_to_river()) {
    fish(mean_rate);
    spawn();
  }
  truth_.next_run = total_fish(run_);
}

double Population::rate_for(double fish, double max_rate) const {
  double exposed = std::reduce(run_.begin(), run_.end());
  for (const size_t s : shifted_stocks_) {
    if (is_shifted()) exposed -= run_[s] * (1 - scenario_->shift.harvest_factor);
  }
  return fish <= 0 ? 0 : fish < max_rate * exposed ? fish / exposed : max_rate;
}

double Population::scheduled_rate() const {
  const Scenario::Harvest& harvest = scenario_->harvest;
  const int from = std::max(harvest.from, truth_.first_year);
  if (!harvest.fish.empty() && year() >= from)
    return rate_for(harvest.fish[std::min<size_t>(year() - from, harvest.fish.size() - 1)],
                    harvest.max_rate);
  return rates_[std::min<size_t>(year() - truth_.first_year, rates_.size() - 1)];
}

void Population::step(double harvest_rate) {
  if (brood_ * run_.size() >= recruits_.size())
    throw std::out_of_range("the population's last year is past");
  if (!(harvest_rate >= 0 && harvest_rate <= 1))
    throw std::out_of_range("a harvest rate is from 0 to 1");
  fish(harvest_rate);
  record_year();
  spawn();
  return_to_river();
  truth_.next_run = total_fish(run_);
}

void Population::record_year() {
  truth_.run.push_back(run());
  truth_.escapement.push_back(total_fish(spawners_));
  truth_.harvest.push_back(truth_.run.back() - truth_.escapement.back());
  truth_.stock_escapement.insert(truth_.stock_escapement.end(), spawners_.begin(), spawners_.end());

  double depleted = 0;
  for (size_t s = 0; s < spawners_.size(); ++s)
    depleted += spawners_[s] < depleted_below_[s] ? 1 : 0;
  truth_.depleted.push_back(depleted / truth_.stocks);

  const double total = std::reduce(run_.begin(), run_.end());
  for (size_t a = 0; a < truth_.ages.size(); ++a) {
    const auto recruits = brood_of_age(a);
    double brood = std::reduce(recruits.begin(), recruits.end());
    for (const size_t s : shifted_stocks_)
      brood += is_shifted() ? recruits[s] * (scenario_->shift.run_factor - 1) : 0;
    truth_.age_shares.push_back(scenario_->stocks.maturity[a] * brood / total);
  }
}

/// Each stock's recruits of the brood that has this age now. Broods from before the burn-in are at
/// their mean.
std::span<const double> Population::brood_of_age(size_t age) const {
  const int brood = brood_ - truth_.ages[age];
  return {brood < 0 ? stocks_.mean_run.data() : &recruits_[brood * run_.size()], run_.size()};
}

/// N_y = Σ_a maturity_a · R_(y−a).
void Population::return_to_river() {
  const auto& maturity = scenario_->stocks.maturity;
  const size_t count = run_.size();
  double* run = run_.data();
  std::fill_n(run, count, 0.0);
  for (size_t a = 0; a < maturity.size(); ++a) {
    const double* recruits = brood_of_age(a).data();
    const double share = maturity[a];
#pragma omp simd
    for (size_t s = 0; s < count; ++s) run[s] += share * recruits[s];
  }
  if (!is_shifted()) return;
  for (const size_t s : shifted_stocks_) run[s] *= scenario_->shift.run_factor;
}

/// S = N · (1 − rate).
void Population::fish(double harvest_rate) {
  for (size_t s = 0; s < run_.size(); ++s) spawners_[s] = run_[s] * (1 - harvest_rate);
  if (!is_shifted()) return;
  for (const size_t s : shifted_stocks_)
    spawners_[s] = run_[s] * (1 - harvest_rate * scenario_->shift.harvest_factor);
}

void Population::spawn() {
  const size_t count = run_.size();
  const auto of_brood = [&](std::vector<double>& all) {
    return std::span(all).subspan(brood_ * count, count);
  };
  const std::span<const double> beta = betas_.empty() ? stocks_.beta : of_brood(betas_);
  const auto deviation = of_brood(deviations_);
  const auto recruits = of_brood(recruits_);
  if (scenario_->stocks.recruitment == Recruitment::ricker) {
    ricker(spawners_, stocks_.log_alpha, beta, deviation, recruits);
  } else {
    for (size_t s = 0; s < count; ++s)
      recruits[s] = beverton_holt(spawners_[s], stocks_.log_alpha[s], beta[s], deviation[s]);
  }
  ++brood_;
}

Truth simulate_truth(const Record& record, const Scenario& scenario, int last_year,
                     const Random& random) {
  Population river(record, scenario, last_year, random);
  while (river.year() <= last_year) river.step(river.scheduled_rate());
  return std::move(river).truth();
}

}  // namespace runrecon
