#pragma once

// What the reports of a fit, of its diagnostics and of the year share. Black and grey are the
// model's estimates and their intervals, and each kind of data has a colour.

#include "datasets/dataset.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"

namespace runrecon::inline pages {

/// One kind of data in a fit, with its rows of the table `residuals`.
struct DataKind {
  RowGroup group;
  std::string title;
  int colour = kGrey;
  std::vector<RowGroup> series;  ///< by label
};

/// Weirs first. The usual kinds have the same colour in every report.
std::vector<DataKind> data_kinds(const Document& fit);

Scale year_axis(const Dataset& data);

/// The whole river's run with its interval, and the run estimates that the fit used.
Plot run_plot(const Dataset& data, const Document& fit);
/// The whole river's escapement with its interval, against the goal.
Plot escapement_plot(const Dataset& data, const Document& fit);
/// The escapement that each count implies, around the estimate.
Plot implied_plot(const Dataset& data, const Document& fit, const std::vector<DataKind>& kinds);
/// The last run in each case of a leave-out analysis, against the one from all the data.
RowChart leave_out_chart(const Table& cases, const std::vector<std::string>& labels);

/// Each tributary goal in the last years, a row for each project.
Table recent_tributaries(const Dataset& data);

/// Ends a page with every note in full, and the command that makes it again.
void add_notes_and_command(Page& page, const Document& document, const std::string& command);

}  // namespace runrecon::inline pages
