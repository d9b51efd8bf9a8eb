#pragma once

// What the terminal, the reports and R all say of a fit.

#include <string>
#include <vector>

#include "estimators/fit.hpp"

namespace runrecon::inline estimators {

/// The reader's notes, after any caution about these very counts.
Notes data_notes(const Dataset& data);

/// What should stop the reader of anything that rests on this fit.
Notes fit_warnings(const Dataset& data, const Fit& result);

/// Warns of a goal that came with ADF&G's style of column names, in data that show no other sign of
/// being the Kuskokwim's.
void warn_of_borrowed_goal(const Dataset& data, Notes& notes);

/// The chance, by the fit's own interval, that the last year's escapement was more than this.
double chance_above(const Fit& result, double escapement);

/// At most three sentences: the last run, its escapement, and the chance that the goal was met.
std::vector<std::string> last_year_sentences(const Dataset& data, const Model& model,
                                             const Fit& result);

}  // namespace runrecon::inline estimators
