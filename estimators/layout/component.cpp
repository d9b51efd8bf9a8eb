#include "estimators/layout/component.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/layout/component_values.hpp"
#include "estimators/likelihood/likelihoods.hpp"
#include "support/text.hpp"

namespace runrecon::inline layout {
namespace {

/// Wide enough never to bind: k and q may be anything from e^-40 to e^40.
constexpr double kScalerRail = 40;

std::string gear_name(int gear) { return "gear" + std::to_string(gear); }

/// Lays out the components: which observations there are, but not their values.
class ComponentBuilder {
 public:
  ComponentBuilder(const Dataset& data, const Model& model, const PooledWeeks& weeks,
                   Parameters& parameters, std::vector<std::string>& notes)
      : data_(data), model_(model), weeks_(weeks), parameters_(parameters), notes_(notes) {
    components_.reserve(8);
  }

  std::vector<Component> build(const YearModel& years) {
    for (const Series* column : columns_in_use()) {
      const Series& series = *column;
      if (series.role == Role::escapement_index) add_counts(series);
      if (series.role == Role::run_index) add_run_index(series);
      if (series.role == Role::run_estimate) add_run_estimates(series);
      if (series.role == Role::escapement_estimate) add_escapement_estimates(series);
      if (series.role == Role::passage_estimate) {
        add_in_river(series, "passage estimates", model_.passage_estimates, false);
      }
      if (series.role == Role::sonar && model_.sonar_use != SonarUse::none) {
        add_in_river(series, "sonar", model_.sonar, model_.sonar_use == SonarUse::index);
      }
    }
    if (!weeks_.empty()) add_fishery();
    if (model_.estimate_harvest) add_harvests(years);
    return std::move(components_);
  }

 private:
  /// In an order of their own, so that the order of a file's columns cannot change the last digits.
  std::vector<const Series*> columns_in_use() const {
    std::vector<const Series*> columns;
    columns.reserve(data_.series.size());
    for (const auto& series : data_.series) {
      if (series.is_observation() && weight_of(model_, series) > 0) columns.push_back(&series);
    }
    std::sort(columns.begin(), columns.end(), [](const Series* a, const Series* b) {
      return a->role != b->role ? a->role < b->role : a->key() < b->key();
    });
    return columns;
  }

  Component& component(std::string_view name, std::string_view likelihood, Quantity quantity) {
    for (auto& existing : components_) {
      if (existing.name == name && existing.quantity == quantity) return existing;
    }
    components_.push_back({.name = std::string(name),
                           .likelihood = &find_likelihood(likelihood),
                           .quantity = quantity});
    components_.back().series.reserve(16);
    components_.back().observations.reserve(quantity == kEscapement ? 320 : 128);
    return components_.back();
  }

  int dispersion(const Likelihood& likelihood, std::string_view group) {
    for (int i = parameters_.size() - 1; i >= 0 && !parameters_.names[i].label.empty(); --i) {
      const ParameterName& name = parameters_.names[i];
      if (name.label == group && name.family == likelihood.dispersion.family) return i;
    }
    return parameters_.add({likelihood.dispersion.family, std::string(group)},
                           likelihood.dispersion.lower, likelihood.dispersion.upper);
  }

  /// Makes a series of the observations added to `part` since its last one, if there are any.
  void close_series(Component& part, SeriesFit series, std::string_view scaler_family,
                    std::string_view dispersion_group) {
    series.begin = part.series.empty() ? 0 : part.series.back().end;
    series.end = static_cast<int>(part.observations.size());
    if (series.begin == series.end) return;
    if (!scaler_family.empty()) {
      series.scaler = parameters_.add({scaler_family, series.name}, -kScalerRail, kScalerRail);
    }
    if (!dispersion_group.empty())
      series.dispersion = dispersion(*part.likelihood, dispersion_group);
    part.series.push_back(std::move(series));
  }

  bool scaler_changes(const Series& series, int y) const {
    return std::any_of(model_.scaler_changes.begin(), model_.scaler_changes.end(),
                       [&](const ScalerChange& change) {
                         return data_.years[y - 1] < change.from && change.from <= data_.years[y] &&
                                selects_any(change.projects, series);
                       });
  }

  /// Adds a column, as one series for each period between changes of its scaler.
  void add_column(Component& part, const Series& series, bool scaled,
                  std::string_view dispersion_group) {
    const std::string_view family = !scaled                        ? ""
                                    : part.scaler_sign < 0         ? "log_k"
                                    : part.quantity == kEscapement ? "log_share"
                                                                   : "log_q";
    const double weight = weight_of(model_, series);
    const bool may_change = scaled && !model_.scaler_changes.empty();
    SeriesFit period{.name = series.name,
                     .label = series.label,
                     .weight = weight,
                     .column = static_cast<int>(&series - data_.series.data())};
    const std::vector<double> kept =
        model_.leave_out.empty() ? std::vector<double>() : kept_values(model_, data_, series);
    const double* values = kept.empty() ? series.value.data() : kept.data();
    for (int first = 0, end = 0; first < data_.year_count(); first = end) {
      end = may_change ? first + 1 : data_.year_count();
      while (end < data_.year_count() && !scaler_changes(series, end)) ++end;
      if (first > 0) {
        close_series(part, period, family, dispersion_group);
        period.name = fmt::format("{}@{}", series.name, data_.years[first]);
        period.label = fmt::format("{} from {}", series.label, data_.years[first]);
      }
      // Without a branch, since the years that have a count are not predictable.
      size_t count = 0;
      for (int y = first; y < end; ++y) {
        observed_[count] = y;
        count += values[y] > 0 ? 1 : 0;
      }
      const size_t before = part.observations.size();
      part.observations.resize(before + count);
      for (size_t i = 0; i < count; ++i) part.observations[before + i].year = observed_[i];
    }
    close_series(part, std::move(period), family, dispersion_group);
  }

  std::string_view index_likelihood(std::string_view given) const {
    return model_.own_errors && given == "lognormal" ? "lognormal-own" : given;
  }

  void add_counts(const Series& series) {
    const Model::Counts& counts = model_.counts;
    const std::string_view group = counts.dispersion == Pooling::project ? series.name
                                   : counts.dispersion == Pooling::type
                                       ? series.kind
                                       : std::string_view("counts");
    Component& part = component(series.kind, index_likelihood(counts.likelihood), kEscapement);
    part.kind = series.kind;
    add_column(part, series, true, group.empty() ? "counts" : group);
  }

  void add_run_estimates(const Series& series) {
    const bool normal = model_.run_estimates.likelihood == "normal";
    add_column(component("run estimates", normal ? "normal" : "lognormal-assumed", kRun), series,
               false, "");
  }

  /// Lognormal around share * escapement, with the estimate's own CV.
  void add_escapement_estimates(const Series& series) {
    Component& part = component("escapement estimates", "lognormal-assumed", kEscapement);
    part.scaler_sign = 1;
    add_column(part, series, true, "");
  }

  /// An annual CPUE of the commercial fishery is used wherever the weekly one would be.
  void add_run_index(const Series& series) {
    const Model::Fishery& fishery = model_.fishery;
    if (series.gear > 0) {
      if (fishery.term == FisheryTerm::none || !uses_gear(series.gear)) return;
      if (fishery.term != FisheryTerm::cpue) {
        notes_.push_back(series.name +
                         " is an annual CPUE, and is left out: this model's fishery term needs "
                         "weekly catch and effort.");
        return;
      }
    }
    const std::string kind = series.kind.empty() ? "run index" : series.kind;
    Component& part =
        component(series.gear > 0 ? "fishery" : kind, index_likelihood("lognormal"), kRun);
    part.scaler_sign = 1;
    add_column(part, series, true, kind);
  }

  bool uses_gear(int gear) const {
    const auto& classes = model_.fishery.gear_classes;
    return std::count(classes.begin(), classes.end(), gear) > 0;
  }

  void add_in_river(const Series& series, std::string_view name, const Model::InRiver& error,
                    bool scaled) {
    const std::string group = error.extra_variance ? series.name : "";
    add_column(component(name, "lognormal-assumed", kPassage), series, scaled, group);
  }

  void add_fishery() {
    const FisheryTerm term = model_.fishery.term;
    const bool cpue = term == FisheryTerm::cpue;
    Component& part = component("fishery",
                                cpue                                 ? index_likelihood("lognormal")
                                : term == FisheryTerm::baranov_catch ? "baranov-catch"
                                                                     : "baranov-effort",
                                kRun);
    part.scaler_sign = 1;
    for (int gear = 1; gear <= 3; ++gear) {
      SeriesFit series{.name = gear_name(gear), .gear = gear};
      series.label = (cpue ? "CPUE, " : "Catch, ") + series.name;
      for (const auto& rule : model_.weights) {
        if (selects_gear(rule.pattern, gear)) series.weight = rule.value;
      }
      if (series.weight == 0 || !uses_gear(gear)) continue;
      for (int y = 0; y < data_.year_count(); ++y) {
        if (cpue) add_catch(part, use_of(weeks_[y], gear), y);
        for (int w = 0; w < kPooledWeeks && !cpue; ++w) {
          if (weeks_[y][w].gear == gear) add_catch(part, use_of(weeks_[y][w]), y, w);
        }
      }
      close_series(part, std::move(series), "log_q", cpue ? "cpue" : gear_name(gear));
    }
  }

  void add_catch(Component& part, CatchUse use, int y, int week = 0) {
    if (use == CatchUse::observed) part.observations.push_back({.year = y, .week = week});
    if (use != CatchUse::no_share) return;
    notes_.push_back(
        fmt::format("Catch in {} is left out of the fishery term where its share of "
                    "the run is 0 or missing.",
                    data_.years[y]));
  }

  void add_harvests(const YearModel& years) {
    for (const Quantity quantity : {kHarvestBelow, kHarvestAbove}) {
      const std::string name = quantity == kHarvestBelow ? "harvest below" : "harvest above";
      Component& part = component(name, "lognormal-assumed", quantity);
      for (int y = 0; y < years.years(); ++y) {
        if (harvest_of(years, quantity, y) > 0) part.observations.push_back({.year = y});
      }
      close_series(part, {.name = name, .label = "H" + name.substr(1) + " the sonar"}, "", "");
    }
  }

  const Dataset& data_;
  const Model& model_;
  const PooledWeeks& weeks_;
  Parameters& parameters_;
  std::vector<std::string>& notes_;
  std::vector<Component> components_;
  std::vector<int> observed_ = std::vector<int>(data_.years.size());
};

}  // namespace

double weight_of(const Model& model, const Series& series) {
  if (passes_over(model, series)) return 0;
  double weight = 1;
  for (const auto& rule : model.weights) {
    if (selects(rule.pattern, series)) weight = rule.value;
  }
  return weight;
}

std::vector<double> kept_values(const Model& model, const Dataset& data, const Series& series) {
  std::vector<double> values = series.value;
  for (const auto& text : model.leave_out) {
    const Selection left_out = parse_selection(text, model.name + ": leave_out");
    if (!selects(left_out.pattern, series)) continue;
    for (size_t y = 0; y < values.size(); ++y) {
      if (left_out.years.contains(data.years[y])) values[y] = kMissing;
    }
  }
  return values;
}

std::vector<double> counted_in_use(const Dataset& data, const Model& model) {
  std::optional<Dataset> kept;
  if (!model.leave_out.empty()) {
    for (Series& series : kept.emplace(data).series)
      series.value = kept_values(model, data, series);
  }
  const Dataset& used = kept ? *kept : data;
  std::vector<const Series*> counts;
  counts.reserve(used.series.size());
  for (const auto& series : used.series) {
    if (series.measures(Measured::tributary) && weight_of(model, series) > 0)
      counts.push_back(&series);
  }
  return counted_fish(used, counts);
}

bool selects_gear(std::string_view pattern, int gear) {
  return glob_match(pattern, "fishery") || glob_match(pattern, gear_name(gear));
}

std::vector<Component> build_components(const Dataset& data, const Model& model,
                                        const YearModel& years, Parameters& parameters,
                                        std::vector<std::string>& notes) {
  const PooledWeeks weeks = weeks_in_use(data, model);
  auto components = ComponentBuilder(data, model, weeks, parameters, notes).build(years);
  fill_components(data, model, weeks, years, components);
  return components;
}

}  // namespace runrecon::inline layout
