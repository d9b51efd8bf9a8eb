#pragma once

#include <string>
#include <vector>

#include "operating_model/stocks.hpp"

namespace runrecon {

/// What really happened in one replicate. Totals are whole fish, and run = harvest + escapement.
struct Truth {
  int first_year = 0;
  int stocks = 0;
  std::vector<double> run;
  std::vector<double> harvest;
  std::vector<double> escapement;
  std::vector<double> stock_escapement;  ///< [year][stock]
  double next_run = 0;                   ///< in the year after the last, for scoring forecasts
  std::vector<int> ages;
  std::vector<double> age_shares;  ///< of the run: [year][age]
  /// By year, the share of the stocks whose escapement is under a fifth of their unfished one.
  std::vector<double> depleted;
};

/// Age-structured stocks that live one year at a time. Their curves and all their chance are drawn
/// at the start, so no harvest changes either. The record's escapement projects, in order, see the
/// first stocks.
///
///   Population river(record, scenario, 2030, random);
///   while (river.year() <= 2030) river.step(river.run() > 100'000 ? 0.4 : 0);
class Population {
 public:
  /// Burns the stocks in, and stops where the run of the record's first year has just returned.
  /// The scenario must outlive this object.
  Population(const Record& record, const Scenario& scenario, int last_year, const Random& random);

  /// The year whose run is in the river, and is yet to be fished.
  int year() const { return first_brood_ + brood_; }
  double run() const { return truth_.next_run; }
  /// The harvest rate that the scenario gives this year.
  double scheduled_rate() const;
  /// The harvest rate that takes this many fish, or `max_rate` if that is less.
  double rate_for(double fish, double max_rate) const;

  /// Takes this share of the run, lets the rest spawn, and brings in the next year's run.
  void step(double harvest_rate);

  /// The years that have been stepped through.
  const Truth& truth() const& { return truth_; }
  Truth truth() && { return std::move(truth_); }

 private:
  bool is_shifted() const { return year() >= scenario_->shift.from; }
  void return_to_river();
  void fish(double harvest_rate);
  void spawn();
  void record_year();
  std::span<const double> brood_of_age(size_t age) const;

  const Scenario* scenario_;
  std::vector<double> rates_;
  Stocks stocks_;
  std::vector<size_t> shifted_stocks_;
  int first_brood_;
  int brood_ = 0;                   ///< this year, counted from the first of the burn-in
  std::vector<double> deviations_;  ///< in ln recruits, regimes included: [brood][stock]
  std::vector<double> betas_;       ///< [brood][stock], if regimes move them
  std::vector<double> recruits_;    ///< [brood][stock]
  std::vector<double> run_;         ///< this year's, by stock
  std::vector<double> spawners_;
  std::vector<double> depleted_below_;  ///< by stock
  Truth truth_;
};

/// Steps a population from the record's first year to `last_year`, under the scenario's harvest.
Truth simulate_truth(const Record& record, const Scenario& scenario, int last_year,
                     const Random& random);

}  // namespace runrecon
