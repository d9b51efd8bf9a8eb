#include <algorithm>

#include "estimators/details.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/pages.hpp"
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
      {measure_of(plans), frontier.column("error").style, {0}},
      {{Kind::line, "", 0, frontier.column("cost").numbers, frontier.column("error").numbers}}};
  add_points(plot, frontier, "best plan", 0);
  add_points(plot, plans.table("current"), "current programme", kBlack);
  return draw(plot);
}

/// A row for each candidate, in the order in which they enter, and a column for each budget.
Table entry_table(const Table& projects) {
  Table table{"entry",
              "How often each candidate runs in the best plan for each budget.",
              {{"project", Style::text}}};
  for (const auto& budget : group_by(projects, "budget"))
    table.columns.push_back({budget.key, Style::text});
  auto candidates = group_by(projects, "project");
  const auto absences = [&](const RowGroup& candidate) {
    std::vector<bool> absent;
    for (const double every : numbers_at(projects, "every", candidate.rows))
      absent.push_back(every == 0);
    return absent;
  };
  std::stable_sort(candidates.begin(), candidates.end(),
                   [&](const RowGroup& a, const RowGroup& b) { return absences(a) < absences(b); });
  for (const auto& candidate : candidates) {
    std::vector<Cell> row{projects.text("label", candidate.rows[0])};
    for (const double every : numbers_at(projects, "every", candidate.rows))
      row.emplace_back(every == 0   ? ""
                       : every == 1 ? "● yearly"
                                    : "○ every " + with_thousands(every));
    table.add_row(row);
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
  Page page(plans.lead[0], join({plans.lead.begin() + 1, plans.lead.end()}, "\n"));
  page.notes(plans.notes);
  page.heading("What each budget buys");
  page.figure({frontier_chart(plans)});
  const Document named = with_measure_named(plans);
  for (const char* name : {"frontier", "current", "cheapest", "regret", "limits"}) {
    if (named.has_table(name) && named.table(name).rows() > 0) page.table(named.table(name));
  }
  page.heading("Which projects enter as the budget grows");
  page.table(entry_table(plans.table("projects")));
  page.heading("Plans that cannot be told from the best");
  const Table& alternatives = plans.table("alternatives");
  alternatives.rows() == 0 ? page.paragraph("Every other finalist is clearly worse.")
                           : page.table(alternatives);
  page.heading("Repeat this search");
  page.code(command);
  page.folded_code("The chosen designs as a study file", study);
  return page.html();
}

}  // namespace runrecon
