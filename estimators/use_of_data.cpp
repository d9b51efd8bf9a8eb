#include "estimators/use_of_data.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "datasets/selection.hpp"
#include "estimators/editions.hpp"
#include "estimators/layout/component_values.hpp"
#include "support/error.hpp"
#include "support/table.hpp"
#include "support/text.hpp"

namespace runrecon::inline estimators {
namespace {

void note_left_out(const Dataset& data, const Model& model, Notes& notes) {
  std::vector<std::string> columns;
  std::vector<std::string> values;
  for (const Series& series : data.series) {
    const auto kept = kept_values(model, data, series);
    std::vector<int> years;
    for (size_t y = 0; y < kept.size(); ++y) {
      if (present(kept[y]) || !(series.value[y] > 0)) continue;
      years.push_back(data.years[y]);
      values.push_back(fmt::format("{} {} ({})", series.label, data.years[y],
                                   format_number(series.value[y], Style::general)));
    }
    if (!years.empty()) columns.push_back(series.name + " in " + describe_years(years));
  }
  if (columns.empty()) return;
  notes.add(
      {"This model leaves out " + join(columns) + ".",
       "The values are " + join(values) + ". With leave_out = [] in a model file, they stay in."});
  if (model.leave_out != published_nushagak().leave_out) return;
  notes.add(
      {"The assumed CVs and the values left out are inferred from the published runs.",
       "The report calls these values outliers, but prints no settings, and ADF&G has not "
       "confirmed them. The Bendix sonar's CV is assumed_cvs.bendix, and not sonar.assumed_cv."});
}

void note_unused_errors(const Dataset& data, const Model& model,
                        std::span<const Component> components, Notes& notes) {
  std::vector<char> is_fitted(data.series.size());
  for (const Component& part : components) {
    for (const SeriesFit& series : part.series) {
      if (series.column >= 0) is_fitted[series.column] = 1;
    }
  }
  std::vector<std::string> usable;
  std::vector<std::string> others;
  for (size_t j = 0; j < data.series.size(); ++j) {
    const Series& series = data.series[j];
    // An observation that is not fitted at all has a note of its own.
    if (std::ranges::none_of(series.sd, present) ||
        (series.is_observation() && is_fitted[j] == 0) || has_assumed_cv(model, series))
      continue;
    if (!takes_own_errors(model, series)) {
      others.push_back(series.name + ".sd");
    } else if (!model.own_errors) {
      usable.push_back(series.name + ".sd");
    }
  }
  const auto listed = [](const std::vector<std::string>& names) {
    return names.size() <= 2
               ? join(names, " or ")
               : fmt::format("{} or {} more such columns", names[0], names.size() - 1);
  };
  const auto in_full = [](const std::vector<std::string>& names) {
    return "The standard errors in " + join(names) +
           " are not used, nor is a .cv column in their place. ";
  };
  if (!usable.empty()) {
    notes.add({"This model does not use " + listed(usable) + "; one with own_errors = true would.",
               in_full(usable) + "With own_errors = true in a model file, each year's own variance "
                                 "is added to the estimated one.",
               "--model"});
  }
  if (!others.empty()) {
    notes.add({"This model does not use " + listed(others) + ".",
               in_full(others) +
                   "Only estimates, sonars and lognormal indices can have errors of their own."});
  }
}

void note_large_shares(std::span<const Component> components, const Fit& result, Notes& notes) {
  for (const Component& part : components) {
    if (part.quantity != kEscapement || part.is_counts()) continue;
    for (const SeriesFit& series : part.series) {
      const double share = std::exp(result.parameters[series.scaler]);
      if (!(share > 1)) continue;
      notes.add(
          {fmt::format("{} is fitted as {:.0f}% of the escapement, but a share cannot exceed 100%.",
                       series.name, 100 * share),
           "It disagrees with the data that set the scale."});
    }
  }
}

}  // namespace

bool has_assumed_cv(const Model& model, const Series& series) {
  return series.traits().own_errors ||
         (series.measures(Measured::tributary) && model.counts.assumed_cv > 0);
}

Notes notes_on_use(const Dataset& data, const Model& model, std::span<const Component> components,
                   const Fit& result) {
  Notes notes;
  note_left_out(data, model, notes);
  note_unused_errors(data, model, components, notes);
  note_large_shares(components, result, notes);
  return notes;
}

void check_counted_in_fish(const Dataset& data) {
  double largest = 0;
  bool has_fraction = false;
  for (const Series& series : data.series) {
    if (!series.traits().in_fish || series.measures(Measured::nothing)) continue;
    for (const double value : series.value) {
      largest = std::max(largest, or_zero(value));
      has_fraction = has_fraction || value > std::floor(value);
    }
  }
  if (largest >= kFewestFish || !has_fraction) return;
  throw InputError(data.name, fmt::format("its largest number is {:.3g}, so it seems to count in "
                                          "thousands or millions; give the numbers in fish",
                                          largest));
}

}  // namespace runrecon::inline estimators
