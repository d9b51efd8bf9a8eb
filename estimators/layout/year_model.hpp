#pragma once

#include <array>
#include <span>
#include <vector>

#include "datasets/dataset.hpp"

namespace runrecon::inline layout {

/// The numbers of fish in a year that an observation can measure.
enum Quantity { kRun, kEscapement, kPassage, kHarvestBelow, kHarvestAbove, kQuantities };

/// One quantity in every year, with the derivatives of its log in the year's own parameters.
struct YearValues {
  std::vector<double> value;
  std::vector<double> log;
  std::vector<double> slope;      ///< [year][parameter]
  std::vector<double> curvature;  ///< [year][parameter][parameter]
};

/// Turns each year's block of parameters into fish. With known harvest the block is ln N, and
///   E = N - C,  L = N - C_below.
/// With estimated harvest it is ln N, ln F_below and ln F_above, and
///   L = N exp(-F_below),  E = L exp(-F_above).
class YearModel {
 public:
  YearModel(const Dataset& data, bool estimate_harvest);

  int years() const { return static_cast<int>(harvest_.size()); }
  int block_size() const { return block_size_; }
  const std::vector<double>& harvest() const { return harvest_; }
  const std::vector<double>& harvest_below() const { return harvest_below_; }

  /// Takes the harvest of other data with the same years.
  void read_harvest(const Dataset& data);
  /// Makes `update` compute this quantity. The run and the escapement always are.
  void require(Quantity quantity);
  /// Recomputes the quantities from the front of the parameter vector.
  void update(std::span<const double> parameters);
  /// Empty vectors for a quantity that is not required.
  const YearValues& operator[](Quantity quantity) const { return values_[quantity]; }

  /// Sets a year's block to this run with the recorded harvest.
  void set_block(std::span<double> parameters, int year, double run) const;

 private:
  void subtract_known(Quantity quantity, const std::vector<double>& taken);
  void apply_mortality(std::span<const double> parameters);

  int block_size_;
  std::vector<double> harvest_;
  std::vector<double> harvest_below_;
  std::array<YearValues, kQuantities> values_;
};

}  // namespace runrecon::inline layout
