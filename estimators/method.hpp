#pragma once

#include <memory>

#include "estimators/data_generator.hpp"
#include "estimators/fit_tables.hpp"

namespace runrecon {

/// What a method can do besides giving runs.
struct Offers {
  /// A likelihood that this program holds: parameters, starting values, residuals, an AIC, and
  /// data drawn from it.
  bool likelihood = false;
  bool covariance = false;  ///< between the years' runs
  bool forecast = false;    ///< of the next run, by the model itself
  const char* why_no_profiles = nullptr;
  bool uses_sonar = false;
  bool needs_seed = false;
  /// About how many years of data it fits in the time that one parallel task should take.
  int years_per_task = 0;
  bool uses_ages = false;
};

/// Draws observations from a model's likelihood, with a fit as the truth.
struct Sampler {
  using Emit = std::function<void(const Component&, const SeriesFit&, const std::vector<double>&)>;
  const std::vector<Component>* components;  ///< valid as long as `draw` is
  std::function<void(const RandomSource&, const Emit&)> draw;
};

/// One way to turn a data set into runs, bound to a model that must outlive it.
class Method {
 public:
  explicit Method(const Model& model) : model_(model) {}
  virtual ~Method() = default;

  virtual Offers offers() const = 0;
  /// Throws InputError for data that the model cannot take. One thread at a time may call it.
  virtual Fit fit(const Dataset& data, const FitOptions& options) = 0;
  /// Throws InputError if no data set could be fitted on this machine.
  virtual void check_can_start() const {}

  // For a method that offers a likelihood.
  virtual Parameters parameters(const Dataset& /*data*/) const { return {}; }
  /// Adds a fit's tables, among them `parameters`, `objective` and `residuals`.
  virtual WholeLikelihood describe(const Dataset& /*data*/, const Fit& /*result*/,
                                   Document& /*document*/) const {
    return {};
  }
  virtual Sampler sampler(const Dataset& /*data*/, const Fit& /*truth*/) const { return {}; }

  size_t memory = 0;  ///< how many schedules it may remember; see Fitter
  int refills = 0;

 protected:
  const Model& model() const { return model_; }

 private:
  const Model& model_;
};

std::unique_ptr<Method> method_of(const Model& model);
inline Offers offers_of(const Model& model) { return method_of(model)->offers(); }

}  // namespace runrecon
