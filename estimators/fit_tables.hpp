#pragma once

// What the descriptions of all built-in models share.

#include "estimators/fit.hpp"
#include "estimators/layout/component.hpp"
#include "support/table.hpp"

namespace runrecon::inline estimators {

/// A fit's whole log-likelihood, and what it can be compared with.
struct WholeLikelihood {
  double log_likelihood = kMissing;
  /// What it is the likelihood of. Two fits of a data set can be compared only where this is equal.
  std::string of;
};

Table parameters_table(const Parameters& parameters, const Fit& result);
/// These two have their columns, and no rows yet.
Table objective_table();
Table residuals_table();

// Other views of the tables that `describe_fit` gives.

/// The table `parameters`, grouped by kind, with each project's label.
Table parameters_by_kind(const Document& fit);
/// The runs and escapements with any unmonitored tributaries, and the limits of both.
Table whole_river(const Document& fit);
/// The label of each row of a leave-out analysis' table `cases`.
std::vector<std::string> case_labels(const Document& leave_out);
Table without_columns(Table table, const std::vector<std::string>& names);
Table table_of_rows(const Table& table, const std::vector<size_t>& rows);
/// The rows whose `year` is this or later.
Table years_from(const Table& table, int first);

/// "9 run estimates, 120 weir counts and 38 annual CPUEs".
std::string describe_observations(const std::vector<Component>& components);
/// Whether a weight other than 1 makes the objective something else than a likelihood.
bool is_weighted(const std::vector<Component>& components);

}  // namespace runrecon::inline estimators
