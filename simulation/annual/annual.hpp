#pragma once

// The yearly run reconstruction report: a fit, its checks, the forecast and the brood table.

#include <optional>

#include "estimators/fit.hpp"
#include "forecast/brood.hpp"
#include "support/bundled.hpp"

namespace runrecon::inline annual {

/// How many of the fit's sentences open the report, before the forecast's.
inline constexpr std::ptrdiff_t kOpeningSentences = 2;

struct AnnualInput {
  Dataset data;
  Model model;
  std::optional<AgeTable> ages;
  std::optional<Source> previous;  ///< the runs that were published a year ago
};

struct Annual {
  /// docs/how-to/annual.md lists its tables. The table `skipped` says why any of them is not there.
  Document document;
  Document fit;  ///< as `describe_fit` gives it
  bool previous_is_published = false;
};

/// Throws if the fit fails or an input is wrong. Any other part that cannot be made is skipped.
Annual make_annual(const AnnualInput& input);

}  // namespace runrecon::inline annual
