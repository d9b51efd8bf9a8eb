#pragma once

#include <optional>
#include <string>
#include <vector>

#include "datasets/selection.hpp"

namespace runrecon {

/// What is monitored, as changes to the real record: first `drop`, then `add`, then random loss.
struct Design {
  struct Addition {
    std::string name;  ///< a pattern for series of the record, or the name of a new one
    YearSet years;
    int every = 1;  ///< only every n-th of those years, counted from the first
    /// Of a run or passage estimate; 0.1 if not given. A missing value stands for the series' own.
    std::optional<double> cv;
    /// For a new series that no bundled river describes.
    std::optional<Role> role;
    std::string kind;
    std::string region;
    std::string place;
  };

  /// The SD of ln observation, in place of the scenario's or the record's.
  struct Error {
    std::string pattern;
    double sd = 0;
    std::string place;
    YearSet years;
  };

  std::vector<Selection> drop;
  std::vector<Addition> add;
  std::vector<Error> errors;

  double lose_projects = 0;  ///< the chance that a project is lost for all its years
  double lose_counts = 0;    ///< the chance that one year's count is lost
  int keep = -1;             ///< how many projects are kept at random; -1 for all
  std::vector<std::string>
      among;  ///< what chance acts on, as PATTERN[:YEARS]; none is every project
  std::string place;
  YearSet random_years;  ///< when chance acts

  struct AgeSamples {
    int fish = 0;  ///< aged in each of the years; 0 for none
    YearSet years;
    std::string place;
  };
  AgeSamples ages;

  bool is_random() const { return lose_projects > 0 || lose_counts > 0 || keep >= 0; }
};

}  // namespace runrecon
