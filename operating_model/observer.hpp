#pragma once

#include <vector>

#include "operating_model/harvest_sampling.hpp"

namespace runrecon::inline operating_model {

inline double cv_from_log_sd(double sd) { return std::sqrt(std::expm1(square(sd))); }

/// Observes a river one year at a time. Every error is drawn at the start, so a year's observations
/// depend on that year's truth alone.
///
///   Dataset data = programme.plan();
///   Observer observer(programme, scenario, random, data);
///   observer.observe_year(river.truth(), 0);
class Observer {
 public:
  /// Gives a project's factor on the fish that it sees, and the CV that it reports if `cv` is not
  /// empty, by year. Returns false to leave the project to the scenario's settings.
  using OwnErrors = std::function<bool(const Series&, const Programme::Station&,
                                       std::span<double> factor, std::span<double> cv)>;

  /// `data` is a copy of the plan, less anything that is lost. It must not move.
  Observer(const Programme& programme, const Scenario& scenario, const Random& random,
           Dataset& data, const OwnErrors& own_errors = nullptr);

  /// Replaces the plan's entries for the year at this index with observations. Call it once a year.
  void observe_year(const Truth& truth, size_t y) {
    observe_river(truth, y, harvest_.sample_year(truth, y));
  }
  /// The same without the harvest, of which this many fish were taken below the sonar.
  void observe_river(const Truth& truth, size_t y, double below_sonar);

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
  void apply_bad_year(const Scenario::BadYears& bad, const Random& random);

  int first_year_;
  bool heavy_tails_;
  std::vector<double> survey_conditions_;  ///< by year: ln of the error that all surveys share
  HarvestSampler harvest_;
  std::vector<Instrument> instruments_;
};

}  // namespace runrecon::inline operating_model
