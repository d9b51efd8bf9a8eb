#include "estimators/problem.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "estimators/information.hpp"
#include "estimators/likelihoods.hpp"
#include "support/error.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// The run's upper rail, as a multiple of the most fish that the data show in any year.
constexpr double kRunRail = 1e4;
constexpr double kLowestLogMortality = -30;
constexpr double kHighestLogMortality = 2;

}  // namespace

Problem::Problem(const Dataset& data, const Model& model)
    : years_(data, model.estimate_harvest),
      components_(set_up(data, model)),
      derivatives_(make_derivatives()) {
  terms_.reserve(components_.size());
  for (const auto& component : components_) {
    years_.require(component.quantity);
    terms_.push_back(component.likelihood->make(component, model));
  }
}

std::vector<Component> Problem::set_up(const Dataset& data, const Model& model) {
  add_year_parameters(data, model);
  auto components = build_components(data, model, years_, parameters_, notes_);
  if (!model.fishery.allow_impossible_rates) keep_rates_possible(components);
  apply_rules(model);
  keep_informative(components, parameters_, years_.years(), years_.block_size(), notes_);
  return components;
}

void Problem::add_year_parameters(const Dataset& data, const Model& model) {
  const int years = years_.years();
  std::vector<double> counted(years);
  double largest = 1;
  for (const auto& series : data.series) {
    if (!series.is_observation() || weight_of(model, series) == 0) continue;
    for (int y = 0; y < years; ++y) {
      if (series.role == Role::escapement_index) {
        counted[y] += or_zero(series.value[y]);
      } else if (series.role != Role::sonar || model.sonar_use != SonarUse::none) {
        largest = std::max(largest, or_zero(series.value[y]));
      }
    }
  }
  // The run is at least the harvest plus the fish that were counted.
  for (int y = 0; y < years; ++y) {
    counted[y] = years_.harvest()[y] + std::max(counted[y], 1.0);
    largest = std::max(largest, counted[y]);
  }
  vector_log(counted, counted);
  const double rail = std::log(kRunRail * largest);
  const size_t expected = counted.size() * years_.block_size() + 2 * data.series.size() + 6;
  parameters_.names.reserve(expected);
  parameters_.lower.reserve(expected);
  parameters_.upper.reserve(expected);
  parameters_.informed.reserve(expected);
  for (int y = 0; y < years; ++y) {
    parameters_.add({"log_run", {}, data.years[y]}, counted[y], rail);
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

Derivatives Problem::make_derivatives() const {
  const int years = years_.years();
  const int year_rows = years * years_.block_size();
  const int shared = size() - year_rows;
  std::vector<char> touches(static_cast<size_t>(shared) * years);
  for (const auto& component : components_) {
    for (const auto& series : component.series) {
      for (const int index : {series.scaler, series.dispersion}) {
        if (index < 0) continue;
        char* column = &touches[static_cast<size_t>(index - year_rows) * years];
        const Observation* first = component.observations.data() + series.begin;
        std::for_each(first, first + (series.end - series.begin),
                      [=](const Observation& one) { column[one.year] = 1; });
      }
    }
  }
  return {std::vector<double>(size()), Arrowhead(years, years_.block_size(), shared, touches),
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
    if (t + 1 == terms_.size() || components_[t + 1].quantity != quantity) chain_to_years(quantity);
  }
  return total;
}

void Problem::chain_to_years(Quantity quantity) {
  const YearValues& values = years_[quantity];
  const int block = years_.block_size();
  for (int y = 0; y < years_.years(); ++y) {
    const double slope = std::exchange(derivatives_.slope[y], 0);
    const double curvature = std::exchange(derivatives_.curvature[y], 0);
    for (int i = 0; i < block; ++i) {
      const int row = y * block + i;
      derivatives_.gradient[row] += slope * values.slope[row];
      for (int j = i; j < block; ++j) {
        derivatives_.hessian.block(y, i, j) +=
            curvature * values.slope[row] * values.slope[y * block + j] +
            slope * values.curvature[row * block + j];
      }
    }
  }
}

double Problem::max_projected_gradient(std::span<const double> values) const {
  double largest = 0;
  for (int i = 0; i < size(); ++i) {
    const double gradient = derivatives_.gradient[i];
    if (!present(gradient)) return kInfinity;
    const bool blocked = (values[i] <= parameters_.lower[i] && gradient > 0) ||
                         (values[i] >= parameters_.upper[i] && gradient < 0);
    largest = std::max(largest, blocked ? 0 : std::abs(gradient));
  }
  return largest;
}

void Problem::concentrate(std::span<double> values) {
  years_.update(values);
  for (const auto& term : terms_) term->concentrate({values, years_}, values);
  clamp(values);
}

}  // namespace runrecon
