#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

namespace runrecon::state_space {

/// Minus a log density, or a missing value where there is none. It leaves the gradient, which may
/// be rough: that only shapes the proposal.
using Density = std::function<double(const Eigen::VectorXd& at, Eigen::VectorXd& gradient)>;
/// Standard normal numbers, the same whenever they are asked for under the same number.
using Normals = std::function<Eigen::VectorXd(int number, Eigen::Index size)>;

struct Resample {
  std::vector<Eigen::VectorXd> points;  ///< none if no draw had a density
  double effective = 0;
};

/// `count` draws by importance resampling, the same on any number of threads. Each thread calls
/// `make_density` for a density of its own.
///
/// The proposal starts from this mean and precision. It is refined by regressing the gradient on
/// the points that it gives, which converges on the normal that is nearest to the target (Salimans
/// and Knowles 2013), and is then given Student's tails.
Resample resample(const std::function<Density()>& make_density, Eigen::VectorXd mean,
                  Eigen::MatrixXd precision, int count, const Normals& normals);

}  // namespace runrecon::state_space
