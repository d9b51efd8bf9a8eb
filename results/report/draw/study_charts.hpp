#pragma once

// The figures of a study's report. Each is a list of SVG charts.

#include <string>
#include <vector>

#include "results/report/pages.hpp"

namespace runrecon::inline drawing {

using Charts = std::vector<std::string>;

/// The panel's figure 3.
Charts nrmse_boxes(const Outline& outline, const Table& overall);
/// The panel's figure 4.
Charts error_by_year(const Outline& outline, const Table& by_year);
Charts coverage_by_year(const Outline& outline, const Table& by_year);
/// One chart for each measure, of the contrasts along one axis; none if there are no contrasts.
Charts paired_differences(const FinishedStudy& study, Axis axis);
Charts project_ranking(const FinishedStudy& study);
/// The differences on plausible rivers: their range among the rivers, around their Monte Carlo
/// interval.
Charts river_spreads(const FinishedStudy& study);
/// Every cell of a managed study, a chart for each river. A cross is a cell that another beats on
/// both.
Charts harvest_against_goal(const FinishedStudy& study);
Charts sweeps(const FinishedStudy& study);
/// One large chart of the first replicate: its true runs, and each estimator's.
std::string example_river(const ResultSource& results);

}  // namespace runrecon::inline drawing
