#pragma once

#include <span>
#include <string>
#include <vector>

#include "estimators/layout/parameters.hpp"
#include "estimators/layout/year_model.hpp"
#include "estimators/model.hpp"

namespace runrecon::inline likelihood {
struct Likelihood;
}  // namespace runrecon::inline likelihood

namespace runrecon::inline layout {

struct Observation {
  int year = 0;  ///< index into the data set's years
  int week = 0;  ///< Baranov terms only: index into the pooled weeks
  double value = 0;
  double log_value = 0;
  double variance = 0;  ///< where it is known: of ln value, or of the value for a normal term
  double effort = 0;    ///< Baranov terms only
  double share = 0;     ///< Baranov terms only
  /// Roughly ln quantity + scaler_sign * scaler. Starting values come from this.
  double log_index = 0;
};

/// The observations of one column, or one gear class, that share a scaler.
struct SeriesFit {
  std::string name;
  std::string label;
  int begin = 0;  ///< range in Component::observations
  int end = 0;
  double weight = 1;
  int scaler = -1;      ///< index of ln k or ln q, or -1 if the series is absolute
  int dispersion = -1;  ///< index of its dispersion parameter, or -1
  int gear = 0;         ///< fishery series only
  int column = -1;      ///< index into the data set's series, if it is one of them
};

/// The data of one likelihood term: series that measure one quantity under one likelihood.
struct Component {
  std::string name;
  const Likelihood* likelihood = nullptr;
  Quantity quantity = kRun;
  double scaler_sign = -1;  ///< -1 for quantity / k, +1 for q * quantity
  std::vector<SeriesFit> series;
  std::vector<Observation> observations;
  std::string kind;  ///< of its columns, if they are counts: "weir", "aerial" and so on

  std::span<const Observation> observations_of(const SeriesFit& one) const {
    return {observations.data() + one.begin, observations.data() + one.end};
  }
  /// Whether each series counts one stock, and is no estimate of the whole escapement.
  bool is_counts() const { return quantity == kEscapement && scaler_sign < 0; }
  /// A harvest says nothing about the size of the run until something else does.
  bool measures_abundance() const { return quantity <= kPassage; }
};

/// The components that `model` makes of `data`. Adds their shared parameters to `parameters`,
/// and to `notes` what had to be left out. Throws InputError if the data lack what a term needs.
std::vector<Component> build_components(const Dataset& data, const Model& model,
                                        const YearModel& years, Parameters& parameters,
                                        std::vector<std::string>& notes);

/// The weight that the model's last matching rule gives a series, or 1; 0 if it passes it over.
double weight_of(const Model& model, const Series& series);
/// A series' values, without those that the model's `leave_out` names.
std::vector<double> kept_values(const Model& model, const Dataset& data, const Series& series);
/// The fish in each year's counts, apart from those that the model leaves out or gives no weight.
std::vector<double> counted_in_use(const Dataset& data, const Model& model);
/// Whether a weight's pattern picks a gear class: by "fishery", or by a glob on "gear1".
bool selects_gear(std::string_view pattern, int gear);

}  // namespace runrecon::inline layout
