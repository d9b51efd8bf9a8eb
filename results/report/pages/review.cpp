#include "results/report/pages/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "estimators/details.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "support/text.hpp"

namespace runrecon::inline pages {
namespace {

using Kind = Layer::Kind;
using Charts = std::vector<std::string>;
using Filter = std::vector<std::pair<std::string, std::string>>;

std::vector<size_t> rows_where(const Table& table, const Filter& filter) {
  auto rows = all_rows(table);
  for (const auto& one : filter)
    std::erase_if(rows, [&](size_t row) { return table.text(one.first, row) != one.second; });
  return rows;
}

/// A line for each model, in the colour of its side.
Plot by_model(const std::string& title, const Scale& scale, const Table& table, const char* column,
              Filter filter = {}, const char* year = "year") {
  Plot plot{title, {"Year", Style::year}, scale};
  filter.emplace_back(table.name == "by_year" ? "estimator" : "model", "");
  for (const Side side : {kOld, kNew}) {
    filter.back().second = kSideNames[side];
    const auto rows = rows_where(table, filter);
    if (!rows.empty())
      plot.layers.push_back({Kind::line, kSideNames[side], side, numbers_at(table, year, rows),
                             numbers_at(table, column, rows)});
  }
  return plot;
}

Charts run_charts(const Review& review, const Table& runs) {
  Plot both = by_model("Runs, with 95% intervals", {"Run (fish)", Style::fish, {0}}, runs, "run");
  const auto lines = both.layers;
  for (const Layer& line : lines) {
    const auto rows = rows_where(runs, {{"model", line.name}});
    both.layers.insert(both.layers.begin(),
                       {Kind::band, "", line.colour, line.x, numbers_at(runs, "lower95", rows),
                        numbers_at(runs, "upper95", rows)});
  }
  Plot escapement =
      by_model("Escapement", {"Escapement (fish)", Style::fish, {0}}, runs, "escapement");
  if (const auto& goal = review.data.goal)
    escapement.layers.insert(escapement.layers.begin(), {Kind::band,
                                                         "goal",
                                                         kGrey,
                                                         {lines[0].x.front(), lines[0].x.back()},
                                                         {goal->lower, goal->lower},
                                                         {goal->upper, goal->upper}});
  Charts charts{draw(both), draw(escapement)};
  if (lines.size() < 2) return charts;
  Layer change{Kind::points, "", kBlack, lines[kNew].x, lines[kNew].y};
  for (size_t y = 0; y < change.y.size(); ++y) change.y[y] = change.y[y] / lines[kOld].y[y] - 1;
  charts.push_back(draw(Plot{"The new run against the old",
                             {"Year", Style::year},
                             {"Change in run", Style::percent, {-0.05, 0.05}},
                             {change},
                             0}));
  return charts;
}

Charts starts_charts(const Review& /*review*/, const Table& runs) {
  Charts charts;
  const auto title = [&](size_t row) {
    const std::string& data = runs.text("data", row);
    return fmt::format("Solutions of the {} model, {}", runs.text("model", row),
                       data == "all" ? "all data" : data);
  };
  for (const auto& fits : group_rows(all_rows(runs), title)) {
    Plot plot{fits.key, {"Year", Style::year}, {"Run (fish)", Style::fish, {0}}};
    const int colour = runs.text("model", fits.rows[0]) == kSideNames[kOld] ? kOld : kNew;
    for (const auto& one : group_rows(
             fits.rows, [&](size_t row) { return format_cell(runs.column("solution"), row); })) {
      const size_t drawn = plot.layers.size();
      plot.layers.insert(plot.layers.begin(),
                         {Kind::line,
                          drawn == 0   ? "best"
                          : drawn == 1 ? "others"
                                       : "",
                          drawn == 0 ? colour : kGrey, numbers_at(runs, "year", one.rows),
                          numbers_at(runs, "run", one.rows)});
    }
    charts.push_back(draw(plot));
  }
  return charts;
}

Charts retro_charts(const Review& /*review*/, const Table& peels) {
  Plot plot = by_model("A year's first estimate against today's",
                       {"Difference", Style::percent, {-0.05, 0.05}}, peels, "relative_difference",
                       {}, "last_year");
  plot.reference = 0;
  return {draw(plot)};
}

const std::vector<std::pair<std::string, int>>& legend() {
  static const std::vector<std::pair<std::string, int>> both{{"old", kOld}, {"new", kNew}};
  return both;
}

Charts leave_out_charts(const Review& review, const Table& cases) {
  Charts charts;
  for (const auto& [kind, title] :
       Filter{{"project", "Without each project"},
              {"recent estimates", "With fewer recent run estimates"}}) {
    RowChart chart{title, {"Mean change in the runs", Style::percent, {0}}, {}, legend()};
    for (const auto& one : group_rows(rows_where(cases, {{"kind", kind}}),
                                      [&](size_t row) { return cases.text("case", row); })) {
      for (const size_t row : one.rows) {
        const double size = cases.number("mean_abs_change", row);
        chart.rows.push_back({row == one.rows[0] ? one.key : "",
                              cases.text("model", row) == kSideNames[kOld] ? kOld : kNew, 0, size,
                              size});
      }
    }
    if (!chart.rows.empty()) charts.push_back(draw(chart));
  }
  Plot recent =
      by_model("With no recent run estimates", {"Change in run", Style::percent, {-0.05, 0.05}},
               review.document.table("leave_out_runs"), "change", {{"case", "none"}});
  recent.reference = 0;
  if (!recent.layers.empty()) charts.push_back(draw(recent));
  return charts;
}

/// Both models' values in every test. The bar on the new one is the interval of the difference.
Charts measure_charts(const Table& table, const std::string& measure, const std::string& label) {
  Charts charts;
  auto all = rows_where(table, {{"measure", measure}});
  std::erase_if(all, [&](size_t row) { return table.text("verdict", row).starts_with("too few"); });
  Scale scale{label, Style::percent, numbers_at(table, "old", all)};
  for (const double value : numbers_at(table, "new", all)) scale.include.push_back(value);
  if (std::none_of(scale.include.begin(), scale.include.end(),
                   [](double value) { return std::abs(value) > 0; }))
    return charts;
  for (const auto& scored :
       group_rows(all, [&](size_t row) { return table.text("scored_as", row); })) {
    RowChart chart{
        label + ", " + scored.key, scale, {}, legend(), measure == "coverage" ? 0.95 : 0};
    for (const size_t row : scored.rows) {
      const double before = table.number("old", row);
      chart.rows.push_back({table.text("river", row) + ", " + table.text("programme", row), kOld,
                            before, before, before});
      chart.rows.push_back({"", kNew, before + table.number("lower95", row),
                            table.number("new", row), before + table.number("upper95", row)});
    }
    charts.push_back(draw(chart));
  }
  return charts;
}

Charts year_charts(const Table& years) {
  Charts charts;
  const Scale scale{"Median absolute error", Style::percent, {0}};
  for (const auto& cell : group_rows(all_rows(years), [&](size_t row) {
         return years.text("scenario", row) + ", " + years.text("design", row);
       })) {
    const size_t row = cell.rows[0];
    charts.push_back(draw(by_model(
        cell.key, scale, years, "median_abs_error",
        {{"scenario", years.text("scenario", row)}, {"design", years.text("design", row)}})));
  }
  return charts;
}

/// A section starts with its part's findings, and ends with the commands that repeat it.
class Report {
 public:
  Report(const Review& review, Page& page)
      : review_(review), document_(review.document), page_(page) {}

  void section(const std::string& part, const std::string& heading, const std::string& method,
               const Charts& charts, const std::vector<std::string>& tables = {}) {
    std::vector<std::string> findings;
    for (const Remark& one : review_.findings) {
      if (one.part == part && part != "rivers") findings.push_back(one.text);
    }
    const auto has = [&](const std::string& name) {
      return document_.has_table(name) && document_.table(name).rows() > 0;
    };
    if (findings.empty() && charts.empty() && std::none_of(tables.begin(), tables.end(), has))
      return;
    page_.heading(heading);
    page_.paragraph(method);
    page_.notes(findings);
    if (!charts.empty()) page_.figure(charts);
    for (const auto& name : tables) {
      if (has(name)) page_.table(document_.table(name));
    }
    if (part == "rivers") page_.folded_code("The study: save it as review.toml", review_.study);
    if (!has("commands")) return;
    const Table& commands = document_.table("commands");
    std::vector<std::string> lines;
    for (const size_t row : rows_where(commands, {{"part", part}}))
      lines.push_back(commands.text("command", row));
    if (!lines.empty()) page_.code(join(lines, "\n"));
  }

  void record() {
    section("runs", "The real record: runs and the goal",
            "The true runs are unknown, so the record shows what the change would do, and not "
            "which model is right.",
            charts("runs", run_charts), {"goal_changes", "runs"});
    section("fit", "The real record: fit", "", {}, {"comparison"});
    section("starts", "The real record: starting values",
            "Each model starts from 25 run sizes. Fits whose runs all agree within 2% are one "
            "solution. "
            "The objective, nll, cannot compare the two models. Here and below, a model that adds "
            "tributaries is shown by its main stem.",
            charts("solution_runs", starts_charts), {"solutions"});
    section("retro", "The real record: retrospective pattern",
            "Each model is refitted without its last one to five years. The average difference is "
            "Mohn's rho. "
            "Five revisions are thin evidence.",
            charts("peels", retro_charts), {"peels"});
    section("leave-out", "The real record: leaving out data",
            "A model that moves less is steadier, but need not be nearer to the truth.",
            charts("leave_out", leave_out_charts), {"leave_out"});
    section("cross-validate", "The real record: cross-validation",
            "Each value is predicted by a fit without it. Only run and passage estimates test the "
            "size of the runs; "
            "counts test how the runs move.",
            {}, {"cross_validation"});
  }

  void simulated() {
    if (!document_.has_table("simulated")) return;
    section(
        "rivers", "Simulated rivers",
        fmt::format("Both models are fitted to the same simulated records, {} in each test. In the "
                    "charts, the bar on "
                    "the new model is the 95% interval of its difference from the old.",
                    with_thousands(std::get<double>(find_fact(document_, "replicates")->value))),
        {}, {"tests", "simulated"});
    const auto measure = [&](const char* name, const std::string& label,
                             const std::string& method) {
      section(name, "Simulated rivers: " + lower_case(label), method,
              measure_charts(document_.table("simulated"), name, label));
    };
    measure("mean_error", "Error", "The mean of |estimate / truth - 1|.");
    measure("nrmse", "Root mean square error",
            "As a share of the mean run. This is the panel's measure, NRMSE.");
    section("years", "Simulated rivers: error through time", "",
            year_charts(document_.table("by_year")));
    measure("bias", "Bias", "The mean of estimate / truth - 1.");
    measure("coverage", "Coverage", "The share of 95% intervals that hold the true run.");
    measure("met_if_missed", "Missed goals reported as met",
            "Of the years whose true escapement is below the goal, the share whose estimate is "
            "not. Tests with fewer than 50 such years are left out.");
    measure("met_as_missed", "Met goals reported as missed", "As a share of all years.");
    measure("failed", "Failed fits",
            "These include collapsed fits, whose runs follow one series exactly.");
    measure("blank_years", "Years without a run", "In fits that did not fail.");
    measure("beaten", "Beaten by another start",
            "Each record is also fitted from four other starts. One beats the model's own if it "
            "reaches a higher "
            "likelihood, without collapsing, and moves some run by over 2%. The commands show the "
            "first such record.");
  }

 private:
  Charts charts(const char* table, Charts (*make)(const Review&, const Table&)) const {
    return document_.has_table(table) ? make(review_, document_.table(table)) : Charts{};
  }

  const Review& review_;
  const Document& document_;
  Page& page_;
};

}  // namespace

std::string review_report(const Review& review, const std::string& command) {
  const auto& lead = review.document.lead;
  auto line = std::find_if(lead.begin(), lead.end(),
                           [](const std::string& text) { return text.ends_with(':'); });
  Page page(review.title(), join({lead.begin() + 1, line}, "\n\n"));
  if (!review.study.empty())
    page.paragraph(
        "The tests are of simulated rivers, where the truth is known. The 40 stocks are the kind "
        "of river that "
        "the 2018 expert panel used, and the plausible rivers are drawn from what the real record "
        "allows. "
        "\"As first published\" scores each of the last years by the fit that could have been made "
        "that year. "
        "Other figures are final: they score every year by the fit to the whole record. The "
        "monitoring "
        "programme is the real one, unless a finding names another.");
  std::vector<std::string> items;
  for (; line != lead.end(); ++line) {
    if (line->starts_with("- ")) {
      items.push_back(line->substr(2));
      continue;
    }
    page.notes(std::exchange(items, {}));
    page.heading(line->substr(0, line->size() - 1));
  }
  page.notes(items);
  Report report(review, page);
  report.section("changes", "What changes", "", {}, {"changes"});
  report.record();
  report.simulated();
  page.heading("Repeat this review");
  page.code(command);
  page.notes(review.document.notes);
  return page.html();
}

}  // namespace runrecon::inline pages
