#pragma once

// Eigen's arrays, with the vector functions of support/.

#include <Eigen/Core>
#include <span>

#include "support/vector_math.hpp"

namespace runrecon::inline sampler {

std::span<double> span_of(auto& array) { return {array.data(), static_cast<size_t>(array.size())}; }

auto exp_of(const auto& expression) {
  auto values = expression.eval();
  wide_exp(span_of(values), span_of(values));
  return values;
}

auto log_of(const auto& expression) {
  auto values = expression.eval();
  vector_log(span_of(values), span_of(values));
  return values;
}

/// Quicker than `rowwise().sum()` for a few long columns.
inline Eigen::ArrayXd row_sums_of(const Eigen::ArrayXXd& array) {
  Eigen::ArrayXd sums = array.col(0);
  for (Eigen::Index c = 1; c < array.cols(); ++c) sums += array.col(c);
  return sums;
}

}  // namespace runrecon::inline sampler
