#include "estimators/fitter.hpp"

#include <algorithm>

#include "estimators/likelihood/solvers/nlopt_search.hpp"
#include "estimators/method.hpp"
#include "support/error.hpp"

namespace runrecon {
namespace {

template <class Item>
[[gnu::always_inline]] inline void prefetch(const std::vector<Item>& items) {
  constexpr size_t kCacheLine = 64;
  const auto* bytes = reinterpret_cast<const char*>(items.data());
  for (size_t i = 0; i < items.size() * sizeof(Item); i += kCacheLine)
    __builtin_prefetch(bytes + i);
}

/// Asks for the whole data set at once, so as not to wait for one column after another.
[[gnu::always_inline]] inline void prefetch(const Dataset& data) {
  prefetch(data.series);
  prefetch(data.years);
  for (const auto& series : data.series) prefetch(series.value);
  prefetch(data.fishery);
}

/// Blanks the years that have no standard error, and gives the diagonal where a method gave
/// nothing.
void complete_covariance(Fit& result) {
  const auto& se = result.log_run_se;
  auto& covariance = result.log_run_covariance;
  covariance.resize(se.size() * se.size(), kMissing);
  for (size_t i = 0; i < se.size(); ++i) {
    for (size_t j = 0; j < se.size(); ++j) {
      if (i == j || !present(se[i] + se[j])) covariance[i * se.size() + j] = se[i] * se[j];
    }
  }
}

}  // namespace

// Each is defined in its kind's folder.
using MakeMethod = std::unique_ptr<Method>(const Model&);
MakeMethod make_state_space;
inline namespace external {
MakeMethod make_external;  // NOLINT(readability-redundant-declaration): linted after its definition
}  // namespace external
inline namespace likelihood {
MakeMethod make_likelihood;
}  // namespace likelihood

std::unique_ptr<Method> method_of(const Model& model) {
  if (model.is_external()) return make_external(model);
  if (model.is_state_space()) return make_state_space(model);
  return make_likelihood(model);
}

Fitter::Fitter(const Model& model, size_t memory) : model_(&model), method_(method_of(model)) {
  method_->memory = memory;
}

int Fitter::refills() const { return method_->refills; }

Fit Fitter::fit(const Dataset& data, const FitOptions& options) {
  try {
    prefetch(data);
    check_dataset(data);
    Fit result = method_->fit(data, options);
    result.harvest = data.harvest();
    result.interval_scale = model_->interval_scale();
    if (options.covariance) complete_covariance(result);
    return result;
  } catch (const InputError& error) {
    return failed_fit(data, Status::bad_input, error.what());
  } catch (const SearchError& error) {
    return failed_fit(data, Status::not_converged, error.what());
  }
}

}  // namespace runrecon
