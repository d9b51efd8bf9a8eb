#pragma once

#include <cmath>

namespace runrecon::state_space {

/// No part of the model has more parameters of its own than this.
inline constexpr int kOwnParameters = 3;

/// A number with its derivatives in a part's own parameters. Arithmetic on it applies the chain
/// rule, so each part's equations are written once and give their score as well.
class alignas(4 * sizeof(double)) Dual {
 public:
  Dual() = default;
  explicit Dual(double constant) : parts_{constant, 0, 0, 0} {}
  /// A function of one parameter.
  Dual(double value, int parameter, double slope) : Dual(value) { parts_[parameter + 1] = slope; }

  // Written out so that a Dual is returned in memory. Otherwise it would be in a register for AVX
  // and not for SSE2, and a kernel could not call plain code.
  Dual(const Dual& other) : parts_(other.parts_) {}  // NOLINT(modernize-use-equals-default)
  Dual& operator=(const Dual& other) = default;

  double value() const { return parts_[0]; }
  double slope(int parameter) const { return parts_[parameter + 1]; }
  /// The same derivatives on a value of 0.
  Dual slopes() const { return Dual(parts_ * Parts{0, 1, 1, 1}); }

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
    return Dual(value * value * Parts{1, -1, -1, -1} * a.parts_);
  }
  friend Dual log(const Dual& a) {
    return Dual(std::log(a.value())) + (1 / a.value()) * a.slopes();
  }

 private:
  using Parts [[gnu::vector_size(4 * sizeof(double))]] = double;

  explicit Dual(const Parts& parts) : parts_(parts) {}

  Parts parts_{};
};

/// The state of a recursion x ← a x + b. It keeps its value apart as well, so that the next step
/// need not wait to take that out of the vector.
class Recursion {
 public:
  void advance(const Dual& a, const Dual& b) {
    whole_ = a.value() * whole_ + (value_ * a.slopes() + b);
    value_ = a.value() * value_ + b.value();
  }
  const Dual& operator*() const { return whole_; }

 private:
  Dual whole_;
  double value_ = 0;
};

}  // namespace runrecon::state_space
