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
