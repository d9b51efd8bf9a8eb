#pragma once

// The reports of a forecast and of a brood table, and their parts that the yearly report shows too.

#include "results/report/draw/chart.hpp"

namespace runrecon::inline pages {

/// For a forecast, or for its update in the season.
std::string forecast_report(const Document& forecast, const std::string& command);
std::string brood_report(const Document& brood, const std::string& command);

Plot brood_escapement_plot(const Table& brood);
Plot recruits_per_spawner_plot(const Table& brood);
/// The table `brood` without the calendar year's run, and without `filled` if nothing was.
Table brood_for_page(const Table& brood);

}  // namespace runrecon::inline pages
