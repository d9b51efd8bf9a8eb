#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "estimators/fit.hpp"

namespace runrecon {

enum class Variate { normal, uniform };

/// Fills `out` with independent standard normal numbers, or uniform ones in (0, 1). Streams must be
/// independent of each other. One data set asks for each stream once, and always for the same kind.
using RandomSource = std::function<void(Variate, std::string_view stream, std::span<double> out)>;

/// Draws data sets from a built-in model's own likelihood, with its fit as the truth: the runs and
/// escapements, the scalers and the variances. A state-space model's drifts and year effects are
/// drawn afresh.
///
/// Each data set has the observations that the model fitted, in the same years and with the same
/// CVs. Those that it did not fit have no distribution under it, and are left out. A known harvest
/// stays as it is.
///
///   const DataGenerator generator(data, model, fit(data, model));
///   const Dataset drawn = generator.draw(source);
class DataGenerator {
 public:
  /// Throws InputError for an external estimator, and for a fit that gives no runs.
  DataGenerator(const Dataset& data, const Model& model, const Fit& truth);

  /// Threads may call this at the same time.
  Dataset draw(const RandomSource& source) const;

 private:
  class Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace runrecon
