#pragma once

#include <memory>
#include <string>
#include <vector>

#include "estimators/fit.hpp"

namespace runrecon {

class Method;

/// Fits one model to one data set after another. Data on the same schedule as some recent ones
/// (the same years and columns, with the same cells above zero) need only new values, and no new
/// layout. The results are those of `fit` to the last bit, whatever was fitted before.
///
/// The model must outlive this object, and one thread at a time may use it.
class Fitter {
 public:
  /// It remembers this many schedules. A few will do: a count of zero makes a passing one.
  explicit Fitter(const Model& model, size_t memory = 4);

  const Model& model() const { return *model_; }
  const Method& method() const { return *method_; }
  Fit fit(const Dataset& data, const FitOptions& options = {});
  /// How many fits have found their layout ready.
  int refills() const;

  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;
  Fitter(Fitter&&) = default;

 private:
  const Model* model_;
  std::shared_ptr<Method> method_;
};

}  // namespace runrecon
