#pragma once

#include <vector>

#include "operating_model/harvest_sampling.hpp"

namespace runrecon {

/// Observes a river one year at a time. Every error is drawn at the start, so a year's observations
/// depend on that year's truth alone.
///
///   Dataset data = programme.plan();
///   Observer observer(programme, scenario, random, data);
///   observer.observe_year(river.truth(), 0);
class Observer {
 public:
  /// `data` is a copy of the plan, less anything that is lost. It must not move.
  Observer(const Programme& programme, const Scenario& scenario, const Random& random,
           Dataset& data);

  /// Replaces the plan's entries for the year at this index with observations. Call it once a year.
  void observe_year(const Truth& truth, size_t y);

 private:
  /// One series that has something to observe.
  struct Instrument {
    Series* series;
    int stock;  ///< or -1 for the whole river
    double detection = 1;
    std::vector<double> error;  ///< by year: the factor on the true number
    std::vector<double> cv;     ///< by year, if the series reports standard errors
  };

  void add_counting_errors(Instrument& one, const Programme::Station& station,
                           const Scenario& scenario, const Random& random) const;
  void add_estimation_errors(Instrument& one, const Programme::Station& station,
                             const Random& random) const;
  void suffer(const Scenario::BadYears& bad, const Random& random);

  int first_year_;
  bool heavy_tails_;
  std::vector<double> survey_conditions_;  ///< by year: ln of the error that all surveys share
  HarvestSampler harvest_;
  std::vector<Instrument> instruments_;
};

}  // namespace runrecon
