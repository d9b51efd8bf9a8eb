#pragma once

#include "datasets/dataset.hpp"
#include "support/bundled.hpp"
#include "support/table.hpp"

namespace runrecon::inline annual {

/// Each series' last two values, beside its means over the years before the last.
Table observations_table(const Dataset& data);

/// Each scaler of a described fit, with the last count and the escapement that it implies.
Table scalers_table(const Dataset& data, const Document& fit);

/// The number of projects whose counts a described fit used, by year.
std::vector<double> projects_used(const Dataset& data, const Document& fit);

/// Last year's estimates, by year of this year's data.
struct PreviousRuns {
  std::vector<double> run;
  std::vector<double> escapement;
};

/// Reads a table with the columns year and run, and perhaps escapement. Throws InputError.
PreviousRuns read_previous_runs(const Source& source, const std::vector<int>& years, Notes& notes);

}  // namespace runrecon::inline annual
