#include "estimators/likelihood/likelihoods.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace runrecon::inline likelihood {

// Each is defined in its own file under terms/.
using MakeTerm = std::unique_ptr<Term>(const Component&, const Model&);
MakeTerm make_lognormal, make_lognormal_assumed, make_lognormal_own, make_student_t,
    make_negative_binomial, make_normal, make_baranov_catch, make_baranov_effort;

namespace {

constexpr Dispersion kLogCv{
    "log_cv", -10, 1, [](double variance, double) { return std::log(std::expm1(variance)) / 2; },
    true};
constexpr Dispersion kLogSd{"log_sd", -10, 3,
                            [](double variance, double) { return std::log(variance) / 2; }, true};
constexpr Dispersion kLogSize{"log_size", -3, 5,
                              [](double variance, double) { return std::log(1 / variance + 0.5); }};
constexpr Dispersion kExtraVariance{"extra_variance", 0, 36, [](double variance, double known) {
                                      return std::max(variance - known, 0.0);
                                    }};

constexpr std::array kLikelihoods{
    Likelihood{"lognormal", true, kLogCv, make_lognormal},
    Likelihood{"negbin", true, kLogSize, make_negative_binomial},
    Likelihood{"student-t", true, kLogCv, make_student_t},
    Likelihood{"lognormal-assumed", true, kExtraVariance, make_lognormal_assumed},
    Likelihood{"lognormal-own", false, kLogCv, make_lognormal_own},
    Likelihood{"normal", false, {}, make_normal},
    Likelihood{"baranov-catch", false, kLogSd, make_baranov_catch},
    Likelihood{"baranov-effort", false, kLogSd, make_baranov_effort},
};

}  // namespace

const Likelihood& find_likelihood(std::string_view name) {
  for (const auto& likelihood : kLikelihoods) {
    if (likelihood.name == name) return likelihood;
  }
  throw std::invalid_argument("there is no likelihood named " + std::string(name));
}

std::vector<std::string> count_likelihood_names() {
  std::vector<std::string> names;
  for (const auto& likelihood : kLikelihoods) {
    if (likelihood.for_counts) names.emplace_back(likelihood.name);
  }
  return names;
}

}  // namespace runrecon::inline likelihood
