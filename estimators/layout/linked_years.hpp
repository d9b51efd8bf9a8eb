#pragma once

#include <string>
#include <vector>

#include "estimators/layout/component.hpp"

namespace runrecon::inline layout {

/// Whether a chain of indices links each year to something absolute: a run estimate, an absolute
/// count, a fixed scaler, or one of the `fixed_years`.
std::vector<char> scaled_years(const std::vector<Component>& components,
                               const Parameters& parameters, int years,
                               const std::vector<int>& fixed_years);

/// Removes the observations of other years than these, and the series that have one year only.
/// Marks just the parameters of the series that are left as informed.
void keep_years(std::vector<Component>& components, Parameters& parameters,
                const std::vector<char>& years, std::vector<std::string>& notes);

/// Removes the observations that cannot tell the size of any run, and marks the parameters that
/// are left without data.
///
/// An index knows only ratios between its years. A year therefore has an estimate only if a chain
/// of indices links it to something absolute: a run estimate, or a fixed scaler or run. A series
/// with one year only would be fitted exactly by its own scaler, and make errors look small.
void keep_linked_years(std::vector<Component>& components, Parameters& parameters, int years,
                       int block_size, std::vector<std::string>& notes);

/// Why a model finds no scale for the runs in these data, and what would give it one.
std::string why_unscaled(const Dataset& data, const Model& model);

}  // namespace runrecon::inline layout
