#pragma once

#include <span>

namespace runrecon::inline support {

/// out[i] = ln in[i], to 4 units in the last place. `out` may be `in`.
void vector_log(std::span<const double> in, std::span<double> out);

/// out[i] = exp in[i], to 4 units in the last place. `out` may be `in`.
void vector_exp(std::span<const double> in, std::span<double> out);
/// The same, and quicker. Its last digits are not those that a seed's river needs.
void wide_exp(std::span<const double> in, std::span<double> out);

/// Whether any value is negative or infinite. A missing one is neither.
bool any_unsound(std::span<const double> values);

/// ln Γ(z), ψ(z) and ψ'(z) for z > 0, all from one logarithm and one division.
void gamma_family(std::span<const double> z, std::span<double> log_gamma, std::span<double> digamma,
                  std::span<double> trigamma);

}  // namespace runrecon::inline support
