#include "estimators/fitter.hpp"

#include <algorithm>

#include "estimators/external/external.hpp"
#include "estimators/likelihood/maximum_likelihood.hpp"
#include "estimators/likelihood/solvers/nlopt_search.hpp"
#include "estimators/state_space/state_space.hpp"
#include "support/error.hpp"
#include "support/simd.hpp"

namespace runrecon {
namespace {

template <class Item>
RUNRECON_INLINE void prefetch(const std::vector<Item>& items) {
  constexpr size_t kCacheLine = 64;
  const auto* bytes = reinterpret_cast<const char*>(items.data());
  for (size_t i = 0; i < items.size() * sizeof(Item); i += kCacheLine)
    __builtin_prefetch(bytes + i);
}

/// Asks for the whole data set at once, so as not to wait for one column after another.
RUNRECON_INLINE void prefetch(const Dataset& data) {
  prefetch(data.series);
  prefetch(data.years);
  for (const auto& series : data.series) prefetch(series.value);
  prefetch(data.fishery);
}

/// Writes a bit for each value, which says whether it is above `least`.
RUNRECON_INLINE char* write_bits(std::span<const double> values, double least, char* next) {
  for (size_t first = 0; first < values.size(); first += 64) {
    const double* value = values.data() + first;
    const std::uint64_t count = std::min<size_t>(64, values.size() - first);
    std::uint64_t bits = 0;
    for (std::uint64_t i = 0; i < count; ++i)
      bits |= static_cast<std::uint64_t>(value[i] > least ? 1 : 0) << i;
    next = std::copy_n(reinterpret_cast<const char*>(&bits), sizeof(bits), next);
  }
  return next;
}

size_t bytes_of_bits(size_t values) { return (values + 63) / 64 * sizeof(std::uint64_t); }

/// Writes as bytes all that a problem's layout depends on, apart from the model.
RUNRECON_WIDE_KERNEL void write_schedule(const Dataset& data, const Model& model,
                                         const PooledWeeks& weeks, std::string& schedule) {
  const size_t years = data.years.size();
  size_t size = years * sizeof(int);
  for (const auto& series : data.series)
    size +=
        series.name.size() + series.kind.size() + series.region.size() + 5 + bytes_of_bits(years);
  schedule.resize(size);
  char* next = std::copy_n(reinterpret_cast<const char*>(data.years.data()), years * sizeof(int),
                           schedule.data());
  for (const auto& series : data.series) {
    for (const std::string* text : {&series.name, &series.kind, &series.region})
      next = std::copy_n(text->c_str(), text->size() + 1, next);
    *next++ = static_cast<char>(series.role);
    *next++ = static_cast<char>(series.gear);
    next = write_bits(series.value, series.is_observation() ? 0 : kInfinity, next);
  }
  append_fishery_schedule(model, weeks, schedule);
}

/// Blanks the years that have no standard error, and gives the diagonal where a route gave nothing.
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

std::shared_ptr<Problem> Fitter::problem_of(const Dataset& data) {
  if (memory_ == 0) return std::make_shared<Problem>(data, *model_);
  const PooledWeeks weeks = weeks_in_use(data, *model_);
  write_schedule(data, *model_, weeks, schedule_);
  const auto found = std::find_if(recent_.begin(), recent_.end(), [&](const Layout& layout) {
    return layout.schedule == schedule_;
  });
  if (found != recent_.end()) {
    std::rotate(recent_.begin(), found, found + 1);
    recent_.front().problem->refill(data, *model_, weeks);
    ++refills_;
    return recent_.front().problem;
  }
  if (recent_.size() == memory_) recent_.pop_back();
  auto problem = std::make_shared<Problem>(data, *model_);
  if (problem->can_refill()) recent_.insert(recent_.begin(), {schedule_, problem});
  return problem;
}

/// Each kind of estimator has its own route to the same `Fit`.
Fit Fitter::fit_by_kind(const Dataset& data, const FitOptions& options) {
  if (model_->is_external()) return fit_external(data, model_->external, options);
  if (model_->is_state_space()) return fit_state_space(data, *model_, options);
  return fit_maximum_likelihood(*problem_of(data), data, *model_, options);
}

Fit Fitter::fit(const Dataset& data, const FitOptions& options) {
  try {
    prefetch(data);
    check_dataset(data);
    Fit result = fit_by_kind(data, options);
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
