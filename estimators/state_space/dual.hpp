#pragma once

#include <Eigen/Core>
#include <cmath>

namespace runrecon::state_space {

/// No part of the model has more parameters of its own than this.
inline constexpr int kOwnParameters = 3;

/// A number with its derivatives in a part's own parameters. Arithmetic on it applies the chain
/// rule, so each part's equations are written once and give their score as well.
class Dual {
 public:
  Dual() = default;
  explicit Dual(double constant) : parts_(constant, 0, 0, 0) {}
  /// A function of one parameter.
  Dual(double value, int parameter, double slope) : Dual(value) { parts_[parameter + 1] = slope; }

  double value() const { return parts_[0]; }
  double slope(int parameter) const { return parts_[parameter + 1]; }
  /// The same derivatives on a value of 0.
  Dual slopes() const { return Dual(parts_ * Eigen::Array4d(0, 1, 1, 1)); }

  Dual& operator+=(const Dual& other) { return *this = *this + other; }
  Dual& operator-=(const Dual& other) { return *this = *this - other; }
  friend Dual operator+(const Dual& a, const Dual& b) { return Dual(a.parts_ + b.parts_); }
  friend Dual operator-(const Dual& a, const Dual& b) { return Dual(a.parts_ - b.parts_); }
  friend Dual operator*(double a, const Dual& b) { return Dual(a * b.parts_); }
  friend Dual operator*(const Dual& a, const Dual& b) {
    return b.value() * a + a.value() * b.slopes();
  }
  friend Dual inverse(const Dual& a) {
    const double value = 1 / a.value();
    return Dual(value * value * Eigen::Array4d(1, -1, -1, -1) * a.parts_);
  }
  friend Dual log(const Dual& a) {
    return Dual(std::log(a.value())) + (1 / a.value()) * a.slopes();
  }

 private:
  // NOLINTNEXTLINE(modernize-pass-by-value): Eigen forbids it for fixed sizes
  explicit Dual(const Eigen::Array4d& parts) : parts_(parts) {}

  Eigen::Array4d parts_ = Eigen::Array4d::Zero();
};

}  // namespace runrecon::state_space
