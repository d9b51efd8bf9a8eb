#include "results/report/pages/realism.hpp"

#include "estimators/fit_tables.hpp"
#include "results/report/pages/fit_parts.hpp"
#include "support/text.hpp"

namespace runrecon::inline pages {
namespace {

/// The statistics have different units, so each is measured in its own simulated range.
RowChart range_chart(const Table& table, const std::vector<size_t>& rows) {
  RowChart chart{.title = "The real record against this river: " + table.text("label", rows[0]),
                 .x = {"The real value, where 95% of the simulated ones lie between -1 and 1"},
                 .legend = {{"within the range", 0}, {"outside it", kBad}},
                 .wide = true};
  for (const size_t row : rows) {
    const double low = table.number("q025", row);
    const double high = table.number("q975", row);
    const double place =
        high > low ? (2 * table.number("real", row) - low - high) / (high - low) : kMissing;
    chart.rows.push_back(
        {table.text("statistic", row), std::abs(place) > 1 ? kBad : 0, -1, place, 1});
  }
  return chart;
}

}  // namespace

std::string realism_report(const Document& realism, const std::string& command) {
  Page page("Do the simulated records look real?", join(opening(realism), "\n"));
  const Table& table = realism.table("realism");
  const auto rivers = group_by(table, "scenario");
  for (const RowGroup& river : rivers) {
    if (rivers.size() > 1) page.heading(table.text("label", river.rows[0]));
    page.figure({draw(range_chart(table, river.rows))});
    page.table(without_columns(table_of_rows(table, river.rows), {"scenario", "label"}));
  }
  add_notes_and_command(page, realism, command);
  return page.html();
}

}  // namespace runrecon::inline pages
