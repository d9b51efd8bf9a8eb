#pragma once

#include <string>
#include <vector>

#include "datasets/selection.hpp"
#include "operating_model/harvest_rule.hpp"

namespace runrecon {

enum class Recruitment { ricker, beverton_holt };

/// How the river behaves, and how well it is observed. docs/reference/studies.md explains each
/// setting.
struct Scenario {
  struct Stocks {
    int count = 40;
    double mean_run = 217'000;
    double productivity = 4;  ///< the median α
    double productivity_sd = 0.32;
    double capacity_sd = 0.9;
    bool real_sizes = false;
    int first_age = 4;
    std::vector<double> maturity{0.20, 0.40, 0.37, 0.03};
    int burn_in = 50;
    Recruitment recruitment = Recruitment::ricker;
  } stocks;

  struct Process {
    double sd = 0.7;
    double autocorrelation = 0.3;
    double correlation = 0.2;
  } process;

  struct Regimes {
    bool enabled = false;
    double factor = 5;
    double mean_length = 20;
    double synchrony = 1;  ///< the chance that a stock follows the drainage's regime
    /// Between α and α · factor, and not between α / √factor and α · √factor.
    bool upward = false;
    /// β changes with α, so that the stock's capacity stays.
    bool keep_capacity = false;
  } regimes;

  struct Harvest {
    std::vector<double> rates;  ///< by year, the last repeating; none means the record's
    double reported_share = 1;
    double error_sd = 0;
    double below_sonar_share = 0.9;  ///< of subsistence harvest
    /// Taken in place of the rates, by year from `from`, the last repeating.
    std::vector<double> fish;
    int from = 0;
    double max_rate = 0.8;  ///< the most of a run that `fish` can take
  } harvest;

  /// A lasting change in the stocks that some projects see.
  struct Shift {
    int from = 0;  ///< 0 for none
    std::vector<std::string> projects{"region=headwaters"};
    double harvest_factor = 0;
    double run_factor = 1;
    bool all_stocks = false;  ///< in place of `projects`, and with the unmonitored ones
  } shift;

  struct Counts {
    double weir_sd = 0.1;
    double aerial_sd = 0.45;
    double aerial_detection = 0.3;
    double aerial_drift = 0;  ///< change in ln detection each year
    bool real_errors = false;
    double stock_sd = 0;            ///< the part of a real residual SD that stock dynamics supply
    double aerial_year_sd = 0;      ///< of an error that a year's surveys share
    double degrees_of_freedom = 0;  ///< of Student-t errors; 0 for normal ones
    double weir_miss_chance = 0;
    double weir_miss_share = 0.3;

    double detection(const Series& project) const {
      return project.kind == "aerial" ? aerial_detection : 1;
    }
  } counts;

  struct Sonar {
    double detection = 1;
    double sd = 0.1;
  } sonar;

  struct Fishery {
    std::vector<double> catchability{8e-5, 1.5e-5, 5e-5};  ///< gear classes 1 to 3
    double year_sd = 0.3;
    double week_sd = 0.5;
    double drift = 0;  ///< change in ln q each year
  } fishery;

  double run_estimate_bias = 0;

  /// Years, such as those of floods, that harm many projects together.
  struct BadYears {
    std::string name;  ///< keys the random stream
    std::vector<Selection> projects;
    double chance = 0;
    double lose = 1;       ///< the chance that each project's count is lost in such a year
    double detection = 1;  ///< the factor on a count that is not lost
  };
  std::vector<BadYears> bad_years;

  /// A harvest that follows from each year's estimates. simulation/closed_loop.hpp runs it.
  struct Management {
    enum class Forecast { prior_year, perfect, true_prior_year, model };
    enum class Fallback { last_forecast, closed };

    int from = 0;  ///< 0 for none
    double target_escapement = 0;
    Forecast forecast = Forecast::prior_year;
    double implementation_sd = 0.1;
    double max_rate = 0.9;
    double inseason_sd = kMissing;  ///< of an index of this year's run, if there is one
    /// Fishing stops at `most_needed`, and a year with less than `least_needed` is short.
    double least_needed = kMissing;
    double most_needed = kInfinity;
    int goal_every = 0;  ///< the years between new targets; 0 for never
    Fallback fallback = Fallback::last_forecast;
    HarvestRule rule = surplus;
  } management;

  /// By series' name, the chance that a scheduled count arrives, unless the record already has it.
  std::vector<std::pair<std::string, double>> delivery;

  bool is_managed(int year) const { return management.from > 0 && year >= management.from; }
  /// Whether this year's harvest is set in fish, and not as a rate.
  bool has_quota(int year) const {
    return is_managed(year) || (!harvest.fish.empty() && year >= harvest.from);
  }
};

}  // namespace runrecon
