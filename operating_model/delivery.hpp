#pragma once

// Weirs flood and surveys are clouded out, so a count that is planned and paid for may not arrive.

#include "operating_model/river_model.hpp"

namespace runrecon::inline operating_model {

/// The record's own chance that a project delivers: (x + 5p) / (n + 5). It has a count in x of the
/// n years, at most ten, up to its last count and since its first, and p is the same share over its
/// whole kind. A kind that the record lacks always delivers.
double recorded_delivery(const Dataset& record, const Series& project);

/// The scenario's chance that a scheduled count of this series arrives, if the record lacks it.
double delivery_of(const Scenario& scenario, const std::string& name);

/// By year, the expected share of the projects with goals that have no count: because none is
/// `planned`, or because it is lost at random, in a bad year or in delivery. `planned` is the
/// programme's plan, or a part of it. The result is empty if no project has a goal.
std::vector<double> goals_unassessed(const Record& record, const Scenario& scenario,
                                     const Programme& programme, const Dataset& planned);

/// Whether some counts after the record's end may not arrive.
bool has_gaps_ahead(const RiverDraw& draw);

/// Removes the counts that do not arrive from a plan or a sample. Those of the record did arrive.
void lose_undelivered(const RiverDraw& draw, Dataset& data);

}  // namespace runrecon::inline operating_model
