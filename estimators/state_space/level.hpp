#pragma once

// What passes between the model's parts and its objective.
//
// Each part (a series, or an autoregression) has a residual vector r, a covariance V that depends
// on its own parameters, and perhaps an unknown mean. Integrating that mean out leaves the
// precision
//   P = V⁻¹ − h hᵀ / Σh,  with h = V⁻¹ 1,
// and the part adds (rᵀ P r + ln|V| + ln Σh) / 2 to the objective.

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <vector>

#include "estimators/state_space/dense.hpp"
#include "estimators/state_space/dual.hpp"

namespace runrecon::state_space {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// The log of a number of fish that some parts observe, such as ln escapement, in every year.
struct Level {
  /// Where the evaluation started, and the sums of its parts' gradients and precisions there.
  Vector start;
  Vector starting_gradient;
  Matrix precision;
  /// The distribution given the data.
  Vector mode;
  Matrix covariance;
  /// How the gradient at the mode moves with each estimated parameter: years by parameters.
  Matrix gradient_slopes;
  Matrix work;  ///< for the part that is being added
};

/// For each of a part's own parameters, its place among the estimated ones, or -1.
using Columns = std::array<int, kOwnParameters>;

/// What a part adds to the objective and its derivatives.
struct Contribution {
  /// The slopes include tr(P′ C) / 2, which is how the part moves the log determinant of Laplace's
  /// method when its residual has the covariance C.
  Dual objective;
  /// (P′ₖ r)ᵀ V (P′ₗ r), from which the average information comes.
  std::array<std::array<double, kOwnParameters>, kOwnParameters> slope_products{};
};

inline void add_gradient_slopes(Matrix& gradient_slopes, int year, const Columns& columns,
                                double weight, const Dual& gradient) {
  for (int k = 0; k < kOwnParameters; ++k) {
    if (columns[k] >= 0) gradient_slopes(year, columns[k]) += weight * gradient.slope(k);
  }
}

inline void add_product(Matrix& out, const Matrix& left, const Matrix& right,
                        bool symmetric = false) {
  add_product(out.data(), left.data(), right.data(), right.rows(), right.cols(), symmetric);
}

inline void add_applied(Vector& out, const Matrix& matrix, const Vector& vector,
                        double factor = 1) {
  add_applied(out.data(), matrix.data(), vector.data(), matrix.rows(), matrix.cols(), factor);
}

/// Of one shape. Eigen's own copy has only SSE2.
inline Matrix& copy_to(Matrix& out, const Matrix& matrix) {
  std::copy_n(matrix.data(), matrix.size(), out.data());
  return out;
}

inline void add_scaled(Matrix& out, const Matrix& matrix, const Vector& scales) {
  add_scaled(out.data(), matrix.data(), scales.data(), scales.size());
}

/// Inverts in place, as in dense.hpp.
inline double invert_symmetric(Matrix& matrix, std::vector<double>& work) {
  work.resize(matrix.rows() * 2 * kTile);
  return invert_symmetric(matrix.data(), matrix.rows(), work.data());
}

}  // namespace runrecon::state_space
