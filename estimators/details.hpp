#pragma once

#include "estimators/fit.hpp"
#include "support/table.hpp"

namespace runrecon {

/// year, run, lower95, upper95, escapement, log_run_se; and the totals, if the fit has them.
Table runs_table(const Dataset& data, const Fit& result);

/// The tributaries that a model's `run` leaves out, for a sentence.
std::string unmonitored_names(const Model& model);

/// All that there is to say about a fit: the tables `runs` and, for a built-in model,
/// `parameters`, `objective` (by component) and `residuals` (with each project's implied
/// escapement), and the notes of the reader and the fit. If the fit holds the covariance of its
/// runs, that is the table `covariance`. If projects have goals, their status is the table
/// `tributaries`.
Document describe_fit(const Dataset& data, const Model& model, const Fit& result);

/// Adds to the description of a fit the table `comparison`, and a verdict for each of the `others`:
/// how far its AIC is from this fit's, or why the two cannot be compared.
void add_comparison(Document& fit, const std::vector<Document>& others);

/// A document's fact of this name, or null.
const Cell* find_fact(const Document& document, std::string_view name);

/// What to tell of a fit whose runs are held at their floor in three years or more; or "".
std::string floor_warning(const Dataset& data, const Fit& result);

}  // namespace runrecon
