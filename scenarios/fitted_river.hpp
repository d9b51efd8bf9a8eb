#pragma once

#include "estimators/data_generator.hpp"
#include "operating_model/population.hpp"
#include "operating_model/programme.hpp"

namespace runrecon {

/// A river for self-tests and cross-tests: its truth is one model's fit to real data, the same in
/// every replicate, and its data are drawn from that model's likelihood.
class FittedRiver {
 public:
  /// Throws InputError, at `place`, unless the model gives a run for every year of the data.
  FittedRiver(const Dataset& data, const Model& model, const std::string& place);

  const Truth& truth() const { return truth_; }
  /// A data set on the real schedule, less what the programme drops or loses.
  Dataset sample(const Programme& programme, const Random& random) const;

 private:
  FittedRiver(const Dataset& data, const Model& model, const Fit& result);

  Truth truth_;
  DataGenerator generator_;
};

}  // namespace runrecon
