#include <algorithm>

#include "estimators/details.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/pages.hpp"
#include "results/report/words/plan_grid.hpp"
#include "scenarios/measure_table.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

using Kind = Layer::Kind;

const std::string& measure_of(const Document& plans) {
  return std::get<std::string>(find_fact(plans, "measure")->value);
}

void add_points(Plot& plot, const Table& table, const std::string& name, int colour) {
  const auto& costs = table.column("cost").numbers;
  Layer whiskers{Kind::whiskers, "", colour, costs};
  for (size_t row = 0; row < table.rows(); ++row) {
    whiskers.y.push_back(table.number("error", row) - kZ95 * table.number("mcse", row));
    whiskers.upper.push_back(table.number("error", row) + kZ95 * table.number("mcse", row));
  }
  plot.layers.insert(
      plot.layers.end(),
      {whiskers, {Kind::points, name, colour, costs, table.column("error").numbers}});
}

std::string frontier_chart(const Document& plans) {
  const Table& frontier = plans.table("frontier");
  Plot plot{
      "What each budget buys",
      {"Yearly cost", Style::fish, {0}},
      {info_of(measure_named(measure_of(plans))).label, frontier.column("error").style, {0}},
      {{Kind::line, "", 0, frontier.column("cost").numbers, frontier.column("error").numbers}}};
  plot.wide = true;
  add_points(plot, frontier, "best plan", 0);
  add_points(plot, plans.table("current"), "today", kBlack);
  return draw(plot);
}

/// What each "either" depends on, where that is more than noise.
Table dependence_table(const Table& advice) {
  Table table{
      "either",
      "These choices are clear under the study's own assumptions, but not with another estimator, "
      "or if delivery is taken the other way: from the record, or equal within a kind.",
      {{"budget", Style::fish}, {"project", Style::text}, {"depends_on", Style::text}}};
  for (const size_t row : rows_where(advice, {{"advice", "either"}})) {
    if (advice.text("depends_on", row) != "noise")
      table.add_row({advice.number("budget", row), advice.text("label", row),
                     advice.text("depends_on", row)});
  }
  return table;
}

Table uncounted_table(const Table& uncounted) {
  Table table{
      "uncounted", "", {{"budget", Style::text}, {"goals", Style::text}, {"regions", Style::text}}};
  for (const RowGroup& budget : group_by(uncounted, "budget")) {
    std::array<std::vector<std::string>, 2> names;
    for (const size_t row : budget.rows)
      names.at(uncounted.text("kind", row) == "goal" ? 0 : 1)
          .push_back(uncounted.text("label", row));
    table.add_row({present(uncounted.number("budget", budget.rows[0])) ? budget.key : "today",
                   join(names[0]), join(names[1])});
  }
  return table;
}

}  // namespace

Document with_measure_named(Document plans) {
  for (Table& table : plans.tables) {
    for (Column& column : table.columns) {
      if (column.name == "error") column.name = measure_of(plans);
    }
  }
  return plans;
}

std::string plan_report(const Document& plans, const std::string& study,
                        const std::string& command) {
  Page page("Monitoring plans: " + std::get<std::string>(find_fact(plans, "study")->value),
            join(opening(plans), "\n"));
  page.grid(plan_grid(plans));
  page.figure({frontier_chart(plans)});
  if (plans.table("uncounted").rows() > 0) {
    page.heading("The goals and regions that each plan never counts");
    page.table(uncounted_table(plans.table("uncounted")));
  }
  page.heading("What \"either\" depends on");
  page.paragraph(
      "Mostly the two choices are too close for the simulation to tell apart, so other grounds can "
      "decide.");
  if (const Table either = dependence_table(plans.table("keep_or_drop")); either.rows() > 0)
    page.table(either);
  page.heading("The plans in full");
  const Document named = with_measure_named(plans);
  for (const char* name : {"frontier", "current", "cheapest", "rules", "regret", "limits"}) {
    if (named.has_table(name) && named.table(name).rows() > 0) page.table(named.table(name));
  }
  page.heading("Plans that are nearly as good");
  const Table& alternatives = plans.table("alternatives");
  alternatives.rows() == 0 ? page.paragraph("Every other finalist is clearly worse.")
                           : page.table(alternatives);
  page.heading("Repeat this search");
  page.code(command);
  page.folded_code("The chosen designs as a study file", study);
  page.heading("Notes");
  page.notes(plans.notes);
  return page.html();
}

}  // namespace runrecon
