#pragma once

#include <vector>

#include "datasets/dataset.hpp"

namespace runrecon {

/// The real river that a study imitates: its data, and what a fit to them says.
struct Record {
  Dataset data;  ///< consecutive years
  double mean_run = 0;
  std::vector<double> harvest_rate;  ///< by year: harvest over fitted run

  // By series of `data`; missing where the fit does not tell.
  std::vector<double> counted_share;  ///< 1 / k, a run index's q, or an estimate's share
  std::vector<double> residual_sd;    ///< of ln count

  /// The escapement projects that a study's designs add. Each has one stock in every design.
  std::vector<Series> new_projects;
  /// Why the fit may not be trusted, if it ended at no proper optimum.
  std::string doubt;
  /// Patterns for the series that run in every year after the record, whatever its last year has.
  std::vector<std::string> go_on;
  /// 2 for a stock that returns every other year. `data` has empty rows for the years between.
  int years_between_runs = 1;

  bool has_run_in(int year) const { return (year - data.years.front()) % years_between_runs == 0; }

  /// The escapement projects in the order of their stocks: the data's own, then the new ones.
  std::vector<const Series*> projects_by_stock() const {
    std::vector<const Series*> projects;
    for (const auto* list : {&data.series, &new_projects}) {
      for (const auto& series : *list) {
        if (series.role == Role::escapement_index) projects.push_back(&series);
      }
    }
    return projects;
  }
};

}  // namespace runrecon
