#include "estimators/likelihood/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/layout/linked_years.hpp"
#include "estimators/likelihood/agency_settings.hpp"
#include "estimators/likelihood/array_kernels.hpp"
#include "estimators/likelihood/likelihoods.hpp"
#include "estimators/use_of_data.hpp"
#include "support/error.hpp"
#include "support/vector_math.hpp"

namespace runrecon::inline likelihood {
namespace {

/// The run's upper rail, as a multiple of the most fish that the data show in any year.
constexpr double kRunRail = 1e4;
constexpr double kLowestLogMortality = -30;
constexpr double kHighestLogMortality = 2;

size_t observation_count(const std::vector<Component>& components) {
  size_t count = 0;
  for (const auto& component : components) count += component.observations.size();
  return count;
}

}  // namespace

Problem::Problem(const Dataset& data, const Model& model)
    : years_(data, model.estimate_harvest),
      components_(set_up(data, model)),
      derivatives_(make_derivatives()) {
  if (model.agency_bounds) apply_agency_bounds();
  for (const auto& component : components_) years_.require(component.quantity);
  make_terms(model);
}

void Problem::refill(const Dataset& data, const Model& model, const PooledWeeks& weeks) {
  years_.read_harvest(data);
  bound_runs(data, model);
  fill_components(data, model, weeks, years_, components_);
  if (!model.fishery.allow_impossible_rates) keep_rates_possible(components_);
  make_terms(model);
}

void Problem::make_terms(const Model& model) {
  terms_.resize(components_.size());
  for (size_t t = 0; t < terms_.size(); ++t) {
    if (terms_[t] == nullptr || !terms_[t]->needs_only_schedule())
      terms_[t] = components_[t].likelihood->make(components_[t], model);
  }
}

std::vector<Component> Problem::set_up(const Dataset& data, const Model& model) {
  add_year_parameters(data, model);
  bound_runs(data, model);
  auto components = build_components(data, model, years_, parameters_, notes_);
  if (!model.fishery.allow_impossible_rates) keep_rates_possible(components);
  apply_rules(model);
  const size_t built = observation_count(components);
  keep_linked_years(components, parameters_, years_.years(), years_.block_size(), notes_);
  can_refill_ = observation_count(components) == built && !model.estimate_harvest &&
                !model.agency_bounds && model.bounds.empty() && model.fixed.empty();
  return components;
}

void Problem::bound_runs(const Dataset& data, const Model& model) {
  const int years = years_.years();
  double largest = 1;
  for (const auto& series : data.series) {
    if (!series.is_observation() || !series.traits().in_fish || weight_of(model, series) == 0)
      continue;
    if (!series.measures(Measured::tributary) &&
        (series.role != Role::sonar || model.sonar_use != SonarUse::none)) {
      for (const double value : series.value) largest = value > largest ? value : largest;
    }
  }
  // The run is at least the harvest plus the fish that were counted.
  std::vector<double> least_run = counted_in_use(data, model);
  for (int y = 0; y < years; ++y) {
    least_run[y] = years_.harvest()[y] + std::max(least_run[y], 1.0);
    largest = std::max(largest, least_run[y]);
  }
  if (largest < kFewestFish) check_counted_in_fish(data);
  vector_log(least_run, least_run);
  const double rail = std::log(kRunRail * largest);
  for (int y = 0; y < years; ++y) set_bounds(log_run_index(y), least_run[y], rail);
}

void Problem::add_year_parameters(const Dataset& data, const Model& model) {
  const int years = years_.years();
  const size_t expected = data.years.size() * years_.block_size() + 2 * data.series.size() + 6;
  parameters_.names.reserve(expected);
  parameters_.lower.reserve(expected);
  parameters_.upper.reserve(expected);
  parameters_.informed.reserve(expected);
  for (int y = 0; y < years; ++y) {
    parameters_.add({"log_run", {}, data.years[y]}, -kInfinity, kInfinity);
    if (!model.estimate_harvest) continue;
    // A fishery that took nothing has no mortality to estimate.
    const auto add_mortality = [&](std::string_view family, double taken) {
      parameters_.add({family, {}, data.years[y]}, kLowestLogMortality,
                      taken > 0 ? kHighestLogMortality : kLowestLogMortality);
    };
    add_mortality("log_f_below", years_.harvest_below()[y]);
    add_mortality("log_f_above", years_.harvest()[y] - years_.harvest_below()[y]);
  }
}

/// The effort residual needs N > catch / share in every week.
void Problem::keep_rates_possible(const std::vector<Component>& components) {
  constexpr double kMargin = 1e-9;
  for (const auto& component : components) {
    if (component.likelihood->name != "baranov-effort") continue;
    std::vector<double> least(years_.years(), 1.0);
    for (const auto& week : component.observations) {
      least[week.year] = std::max(least[week.year], week.value / week.share);
    }
    vector_log(least, least);
    for (int y = 0; y < years_.years(); ++y) {
      const int index = log_run_index(y);
      const double lower = std::max(parameters_.lower[index], least[y] + kMargin);
      set_bounds(index, lower, std::max(parameters_.upper[index], lower + 1));
    }
  }
}

void Problem::apply_rules(const Model& model) {
  if (model.bounds.empty() && model.fixed.empty()) return;
  for (int i = 0; i < size(); ++i) {
    const ParameterName& name = parameters_.names[i];
    // The other default bounds are rails that a model may move; these the likelihood needs.
    const bool has_floor = name.family == "log_run" || name.family == "extra_variance";
    const double floor = has_floor ? parameters_.lower[i] : -kInfinity;
    const auto apply = [&](const Rule& rule, double upper) {
      if (!name.matches(rule.pattern)) return;
      if (upper < floor) {
        throw InputError(rule.place, fmt::format("{} cannot be less than {:.4f} with these data",
                                                 name.text(), floor));
      }
      set_bounds(i, std::max(rule.value, floor), upper);
    };
    for (const auto& rule : model.bounds) apply(rule, rule.upper);
    for (const auto& rule : model.fixed) apply(rule, rule.value);
  }
}

void Problem::apply_agency_bounds() {
  const auto narrow = [&](int index, double lower, double upper) {
    const double own_lower = parameters_.lower[index];
    const double own_upper = parameters_.upper[index];
    set_bounds(index, std::clamp(lower, own_lower, own_upper),
               std::clamp(upper, own_lower, own_upper));
  };
  for (int y = 0; y < years_.years(); ++y)
    narrow(log_run_index(y), -kInfinity, std::log(kAgencyLargestRun));
  for (const auto& component : components_) {
    if (const auto scaler = agency_scaler(component)) {
      for (const auto& series : component.series)
        narrow(series.scaler, scaler->lower, scaler->upper);
    }
  }
}

Derivatives Problem::make_derivatives() const {
  const int years = years_.years();
  const int year_rows = years * years_.block_size();
  Sparsity sparsity(years, size() - year_rows);
  for (const auto& component : components_) {
    for (const auto& series : component.series) {
      // A series' years ascend, so each word of bits is gathered and then stored once.
      for (int i = series.begin; i < series.end;) {
        const int word = component.observations[i].year / 64;
        std::uint64_t bits = 0;
        for (; i < series.end && component.observations[i].year < 64 * (word + 1); ++i) {
          bits |= std::uint64_t{1} << (component.observations[i].year & 63);
        }
        for (const int index : {series.scaler, series.dispersion}) {
          if (index >= 0) sparsity.bits[(index - year_rows) * sparsity.words + word] |= bits;
        }
      }
    }
  }
  return {std::vector<double>(size()), Arrowhead(sparsity, years_.block_size()),
          std::vector<double>(years), std::vector<double>(years)};
}

void Problem::set_bounds(int index, double lower, double upper) {
  parameters_.lower[index] = lower;
  parameters_.upper[index] = upper;
}

void Problem::clamp(std::span<double> values) const {
  for (int i = 0; i < size(); ++i) {
    values[i] = std::min(std::max(values[i], parameters_.lower[i]), parameters_.upper[i]);
  }
}

double Problem::value(std::span<const double> values) {
  years_.update(values);
  double total = 0;
  for (const auto& term : terms_) total += term->evaluate({values, years_}, nullptr);
  return total;
}

double Problem::differentiate(std::span<const double> values) {
  years_.update(values);
  std::fill(derivatives_.gradient.begin(), derivatives_.gradient.end(), 0.0);
  derivatives_.hessian.clear();
  double total = 0;
  for (size_t t = 0; t < terms_.size(); ++t) {
    total += terms_[t]->evaluate({values, years_}, &derivatives_);
    const Quantity quantity = components_[t].quantity;
    if (t + 1 == terms_.size() || components_[t + 1].quantity != quantity) {
      chain_to_years(years_[quantity], years_.block_size(), derivatives_);
    }
  }
  return total;
}

double Problem::max_projected_gradient(std::span<const double> values) const {
  return largest_free_slope(derivatives_.gradient.data(), parameters_, values);
}

void Problem::concentrate(std::span<double> values) {
  years_.update(values);
  for (const auto& term : terms_) term->concentrate({values, years_}, values);
  clamp(values);
}

}  // namespace runrecon::inline likelihood
