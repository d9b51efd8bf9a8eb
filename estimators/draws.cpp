#include "estimators/draws.hpp"

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/linear_congruential.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cstdint>

namespace runrecon::inline estimators {
namespace {

/// Rejection sampling needs a varying count of numbers, so one uniform number seeds a short stream.
boost::random::rand48 stream_of(const Chance& chance) {
  return boost::random::rand48(static_cast<std::uint32_t>(std::ldexp(chance.uniform, 32)));
}

}  // namespace

double draw_student_t(double nu, const Chance& chance) {
  auto stream = stream_of(chance);
  return chance.normal / std::sqrt(boost::random::gamma_distribution<>(nu / 2, 2 / nu)(stream));
}

double draw_negative_binomial(double mean, double size, const Chance& chance) {
  auto stream = stream_of(chance);
  const double rate = boost::random::gamma_distribution<>(size, mean / size)(stream);
  if (!(rate > 0)) return 0;
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(rate)(stream));
}

}  // namespace runrecon::inline estimators
