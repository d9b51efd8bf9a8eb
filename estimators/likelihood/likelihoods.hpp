#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "estimators/layout/component.hpp"

namespace runrecon::inline likelihood {

class Term;

/// The kind of dispersion parameter that a likelihood estimates.
struct Dispersion {
  std::string_view family;  ///< as in the parameter's name
  double lower = 0;
  double upper = 0;
  /// A starting value, from the variance of the log residuals and the part of it that is known.
  double (*start)(double variance, double known_variance) = nullptr;
  /// Whether the lower bound means "no error at all", so that a fit there has collapsed.
  bool vanishes_at_lower = false;
};

/// An entry in the list of likelihood terms.
struct Likelihood {
  std::string_view name;
  bool for_counts = false;  ///< whether model files may name it under [counts]
  Dispersion dispersion;
  std::unique_ptr<Term> (*make)(const Component&, const Model&) = nullptr;
};

const Likelihood& find_likelihood(std::string_view name);
std::vector<std::string> count_likelihood_names();

}  // namespace runrecon::inline likelihood
