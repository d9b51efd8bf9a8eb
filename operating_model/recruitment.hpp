#pragma once

#include <cmath>
#include <span>

namespace runrecon::inline operating_model {

/// Ricker recruitment: R = α · S · exp(−β · S + ε).
inline double ricker(double spawners, double log_alpha, double beta, double deviation) {
  return spawners * std::exp(log_alpha - beta * spawners + deviation);
}

/// Beverton-Holt recruitment: R = α · S · exp(ε) / (1 + β · S).
inline double beverton_holt(double spawners, double log_alpha, double beta, double deviation) {
  return spawners * std::exp(log_alpha + deviation) / (1 + beta * spawners);
}

/// `ricker` for every stock at once, with the exponentials in one vector loop.
void ricker(std::span<const double> spawners, std::span<const double> log_alpha,
            std::span<const double> beta, std::span<const double> deviation,
            std::span<double> recruits);

}  // namespace runrecon::inline operating_model
