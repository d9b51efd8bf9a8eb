#pragma once

#include "datasets/drawn_river.hpp"
#include "estimators/data_generator.hpp"

namespace runrecon {

/// The whole state-space model, with what another model knows of the same data: its use of a sonar,
/// the series that it leaves out, and its fixed or changing scalers.
Model state_space_version(Model model);

/// The posterior of `state_space_version(model)` on a record of consecutive years, as a sampler
/// needs it; docs/reference/plausible-rivers.md gives the method. A point holds the model's ln SDs
/// and atanh correlations, and then each count's ln multiplier.
class RiverPosterior {
 public:
  using LogDensity = std::function<double(std::span<const double>, std::span<double> gradient)>;

  /// With `linear`, the escapements are integrated out of the model made linear at its fit, which
  /// has none of the singular points of Laplace's method. Throws InputError if there is no fit.
  RiverPosterior(const Dataset& data, const Model& model, bool linear = false);

  size_t size() const;
  /// Those of a point's first coordinates, and of `DrawnRiver::parameters`.
  std::vector<std::string> parameter_names() const;
  /// The density in standard coordinates, in which it is close to independent standard normals. It
  /// is minus infinity where there is none. Each copy has its own working space.
  LogDensity standard_density() const;
  std::vector<double> point_at(std::span<const double> standard) const;
  /// Proposes another correlation of the drifts. Where many counts show no drift, it may be too
  /// brief to tell from error, or too lasting to tell from the scalers, and these are two modes.
  void jump(std::span<double> standard, double uniform) const;
  /// Draws the rest of the river at these coordinates. It also has the `others` that are counts or
  /// run indices. Threads may call this at the same time.
  DrawnRiver river_at(std::span<const double> standard, const std::vector<Series>& others,
                      RandomSource source) const;

 private:
  struct Fitted;
  std::shared_ptr<const Fitted> fitted_;
};

}  // namespace runrecon
