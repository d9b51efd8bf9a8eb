#include "results/report/words/plan_grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "results/report/draw/rows.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline words {
namespace {

using Entry = Grid::Entry;
using Tone = Grid::Tone;

/// A table's rows for one budget, or with a missing budget for the current programme.
std::vector<size_t> rows_for(const Table& table, double budget) {
  auto rows = all_rows(table);
  std::erase_if(rows, [&](size_t row) {
    return present(budget) ? table.number("budget", row) != budget
                           : present(table.number("budget", row));
  });
  return rows;
}

/// The budgets that have a plan.
std::vector<double> budgets_of(const Document& plans) {
  return plans.table("cheapest").column("budget").numbers;
}

Entry advice_entry(const Table& advice, size_t row, Measure measure, double every) {
  const std::string& word = advice.text("advice", row);
  const std::string turn = every > 1 ? fmt::format("/{}", every) : "";
  if (word == "either") {
    const std::string& cause = advice.text("depends_on", row);
    const char* mark = cause == "noise" ? "" : cause == "delivery" ? " A" : " M";
    return {(every > 0 ? "either+" : "either") + turn + mark, Tone::doubtful};
  }
  const double price = advice.number("price", row);
  return {word + turn + (present(price) ? " " + gap_text(price, measure) : ""),
          word == "keep" ? Tone::good : Tone::plain};
}

void add_scores(const Document& plans, Measure measure, Grid& grid) {
  const auto add = [&](const std::string& label, auto text_for) {
    auto& row = grid.rows.emplace_back(std::vector<Entry>{{label}, {text_for(kMissing)}});
    for (const double budget : budgets_of(plans)) row.push_back({text_for(budget)});
  };
  const auto number = [&](const char* table, const char* column, double budget) {
    const auto rows = rows_for(plans.table(table), budget);
    return rows.empty() ? kMissing : plans.table(table).number(column, rows[0]);
  };
  const auto of_plan = [&](const char* column, double budget) {
    return present(budget) ? number("frontier", column, budget)
                           : plans.table("current").number(column, 0);
  };
  add("Cost of the plan", [&](double budget) { return with_thousands(of_plan("cost", budget)); });
  add(info_of(measure).label,
      [&](double budget) { return value_text(of_plan("error", budget), measure); });
  const auto saves = [&](double budget) {
    constexpr double kWorthTelling = 0.9;
    return number("cheapest", "cost", budget) < kWorthTelling * of_plan("cost", budget);
  };
  if (std::ranges::any_of(budgets_of(plans), saves)) {
    add("The cheapest tie costs", [&](double budget) {
      return present(budget) ? with_thousands(number("cheapest", "cost", budget)) : "-";
    });
  }
  if (plans.table("rules").rows() > 0) {
    add("  of which the rules cost", [&](double budget) {
      const double harm = info_of(measure).harm(number("rules", "without_rules", budget),
                                                number("rules", "error", budget));
      return harm <= 0 ? "nothing" : gap_text(harm, measure);
    });
  }
  const Table& limits = plans.table("limits");
  for (const RowGroup& limit : group_by(limits, "measure")) {
    add(info_of(measure_named(limit.key)).label, [&](double budget) {
      return value_text(
          limits.number("mean", *std::ranges::find_first_of(limit.rows, rows_for(limits, budget))),
          measure_named(limit.key));
    });
  }
  const Table& uncounted = plans.table("uncounted");
  for (const std::string kind : {"goal", "region"}) {
    if (rows_where(uncounted, {{"kind", kind}}).empty()) continue;
    add(capitalised(kind) + "s never counted", [&](double budget) {
      std::vector<std::string> names;
      for (const size_t row : rows_for(uncounted, budget)) {
        if (uncounted.text("kind", row) == kind) names.push_back(uncounted.text("label", row));
      }
      return kind == "region" && names.size() == 1 ? shortened(names[0], 10)
                                                   : std::to_string(names.size());
    });
  }
}

}  // namespace

Grid plan_grid(const Document& plans) {
  const Measure measure = measure_named(std::get<std::string>(find_fact(plans, "measure")->value));
  const Table& advice = plans.table("keep_or_drop");
  const Table& projects = plans.table("projects");
  Grid grid{"keep_or_drop", {"Yearly budget", "Today"}};
  for (const double budget : budgets_of(plans)) grid.headings.push_back(with_thousands(budget));
  const auto schedules = group_by(projects, "project");
  bool has_goals = false;
  for (const RowGroup& project : group_by(advice, "project")) {
    const size_t first = project.rows[0];
    const bool has_goal = advice.text("has_goal", first) == "yes";
    has_goals = has_goals || has_goal;
    auto& row = grid.rows.emplace_back(
        std::vector<Entry>{{advice.text("label", first) + (has_goal ? " *" : "")},
                           {advice.text("runs_now", first) == "yes" ? "runs" : "-"}});
    const auto every = numbers_at(projects, "every",
                                  std::ranges::find(schedules, project.key, &RowGroup::key)->rows);
    for (size_t b = 0; b < project.rows.size(); ++b)
      row.push_back(advice_entry(advice, project.rows[b], measure, every[b]));
  }
  add_scores(plans, measure, grid);
  grid.footnotes = {
      fmt::format("A number is what the other choice would cost, in {}; with none, the budget or a "
                  "rule decides. \"Either\" is too close to "
                  "call, or depends on how often counts arrive (A) or on the model (M); + is in "
                  "the best plan.",
                  gap_unit(measure))};
  if (has_goals) grid.footnotes.emplace_back("* has a goal of its own.");
  if (std::ranges::any_of(projects.column("every").numbers, [](double every) { return every > 1; }))
    grid.footnotes.emplace_back("/3 runs every third year.");
  return grid;
}

std::string plan_grid_text(const Document& plans, size_t most_lines) {
  constexpr size_t kMostBudgets = 7;
  Grid grid = plan_grid(plans);
  const bool has_more_budgets = grid.headings.size() > 2 + kMostBudgets;
  if (has_more_budgets) grid.headings.resize(2 + kMostBudgets);
  for (auto& row : grid.rows) row.resize(grid.headings.size());
  const size_t projects = group_by(plans.table("keep_or_drop"), "project").size();
  const auto lines = static_cast<size_t>(std::ranges::count(grid_text(grid), '\n'));
  const size_t hidden = lines > most_lines ? std::min(lines - most_lines + 1, projects) : 0;
  const auto end = grid.rows.begin() + static_cast<std::ptrdiff_t>(projects);
  grid.rows.erase(end - static_cast<std::ptrdiff_t>(hidden), end);
  if (hidden > 0 || has_more_budgets)
    grid.footnotes.push_back(fmt::format("The report and --table keep_or_drop have more {}.",
                                         hidden > 0 ? "projects" : "budgets"));
  return grid_text(grid);
}

}  // namespace runrecon::inline words
