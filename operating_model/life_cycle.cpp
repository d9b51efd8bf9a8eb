#include "operating_model/life_cycle.hpp"

#include <boost/random/gamma_distribution.hpp>
#include <boost/random/linear_congruential.hpp>
#include <numeric>

#include "operating_model/recruitment.hpp"

namespace runrecon::inline operating_model {
namespace {

void scale_to(double total, std::vector<double>& values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value *= total / sum;
}

}  // namespace

std::vector<double> LifeCycle::returning(const Truth& past) {
  const std::vector<int>& ages = drawn_.ages;
  const auto row_of = [&](int age) { return past.run.size() + ages.back() - age; };
  for (size_t row = recruits_.size() / ages.size(); row <= row_of(ages[0]); ++row)
    spawn(past.first_year + static_cast<int>(row) - ages.back(),
          past.escapement[row - ages.back()]);
  std::vector<double> fish(ages.size());
  for (size_t a = 0; a < ages.size(); ++a) fish[a] = recruits_[row_of(ages[a]) * ages.size() + a];
  return fish;
}

/// R = S exp(ln α − βS + r), with r an AR(1) series, shared among the ages as Dirichlet(D · π).
void LifeCycle::spawn(int year, double spawners) {
  std::vector<double> shares(expected_.size());
  random_.normals(Noise::brood, 0, year, std::span(shares).first(1));
  residual_ = drawn_.phi * residual_ + drawn_.sigma * shares[0];
  random_.normals(Noise::maturity_drift, year, 0, shares);
  for (size_t a = 0; a < shares.size(); ++a)
    expected_[a] *= std::exp(drawn_.maturity_drift_sd * shares[a]);
  scale_to(1, expected_);
  // Rejection sampling needs a varying count of numbers, so one uniform number seeds a short
  // stream.
  boost::random::rand48 stream(
      static_cast<std::uint32_t>(std::ldexp(random_.uniform(Noise::maturity, year), 32)));
  for (size_t a = 0; a < shares.size(); ++a)
    shares[a] = boost::random::gamma_distribution<>(drawn_.concentration * expected_[a])(stream);
  scale_to(ricker(spawners, drawn_.log_alpha, drawn_.beta, residual_), shares);
  recruits_.insert(recruits_.end(), shares.begin(), shares.end());
}

}  // namespace runrecon::inline operating_model
