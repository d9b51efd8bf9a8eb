#include "operating_model/recruitment.hpp"

#include "support/vector_math.hpp"

namespace runrecon::inline operating_model {

void ricker(std::span<const double> spawners, std::span<const double> log_alpha,
            std::span<const double> beta, std::span<const double> deviation,
            std::span<double> recruits) {
#pragma omp simd
  for (size_t s = 0; s < recruits.size(); ++s)
    recruits[s] = log_alpha[s] - beta[s] * spawners[s] + deviation[s];
  vector_exp(recruits, recruits);
  for (size_t s = 0; s < recruits.size(); ++s) recruits[s] *= spawners[s];
}

}  // namespace runrecon::inline operating_model
