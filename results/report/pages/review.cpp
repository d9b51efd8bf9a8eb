#include "results/report/pages/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "estimators/details.hpp"
#include "results/report/draw/chart.hpp"
#include "results/report/draw/page.hpp"
#include "results/report/draw/rows.hpp"
#include "results/report/words/review_answer.hpp"
#include "results/report/words/scorecard_grid.hpp"
#include "simulation/phrases.hpp"
#include "support/text.hpp"

namespace runrecon::inline pages {
namespace {

using Kind = Layer::Kind;
using Charts = std::vector<std::string>;
using Filter = std::vector<std::pair<std::string, std::string>>;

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

Plot runs_plot(const Table& runs) {
  Plot both = by_model("Each model's estimates from the real data, with 95% intervals",
                       {"Run (fish)", Style::fish, {0}}, runs, "run");
  const auto lines = both.layers;
  for (const Layer& line : lines) {
    const auto rows = rows_where(runs, {{"model", line.name}});
    both.layers.insert(both.layers.begin(),
                       {Kind::band, "", line.colour, line.x, numbers_at(runs, "lower95", rows),
                        numbers_at(runs, "upper95", rows)});
  }
  both.wide = true;
  return both;
}

Charts run_charts(const Review& review, const Table& runs) {
  const auto lines = by_model("", {}, runs, "run").layers;
  Plot escapement =
      by_model("Escapement", {"Escapement (fish)", Style::fish, {0}}, runs, "escapement");
  if (const auto& goal = review.data.goal)
    escapement.layers.insert(escapement.layers.begin(), {Kind::band,
                                                         "goal",
                                                         kGrey,
                                                         {lines[0].x.front(), lines[0].x.back()},
                                                         {goal->lower, goal->lower},
                                                         {goal->upper, goal->upper}});
  Charts charts{draw(escapement)};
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
    if (plot.layers.size() > 1) charts.push_back(draw(plot));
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
Charts measure_charts(const Review& review, Measure measure) {
  const MeasureInfo& info = info_of(measure);
  std::array<RowChart, 2> by_scoring;
  Scale scale{info.label, Style::percent};
  bool differs = false;
  for (size_t i = 0; i < review.tests.size(); ++i) {
    const Test& test = review.tests[i];
    const Finding* one = review.card.cases[i].find(measure);
    if (one == nullptr || one->has_too_few_cases || !present(one->before + one->after)) continue;
    differs = differs || one->before != one->after;
    scale.include.insert(scale.include.end(), {one->before, one->after});
    auto& rows = by_scoring.at(test.is_final ? 0 : 1).rows;
    rows.push_back({row_label(review.rivers[test.scenario].name) +
                        (test.is_full ? "" : ", " + review.programmes[test.design].name.label),
                    kOld, one->before, one->before, one->before});
    rows.push_back(
        {"", kNew, one->after - one->half_width, one->after, one->after + one->half_width});
  }
  Charts charts;
  for (const size_t i : {0, 1}) {
    if (differs && !by_scoring.at(i).rows.empty())
      charts.push_back(draw(RowChart{i == 0 ? "The final fit" : "As first published", scale,
                                     by_scoring.at(i).rows, legend(), info.ideal}));
  }
  return charts;
}

Charts year_charts(const Review& review, const Table& years) {
  Charts charts;
  for (const Condition& river : review.rivers) {
    charts.push_back(
        draw(by_model(row_label(river.name), {"Median absolute error", Style::percent, {0}}, years,
                      "median_abs_error",
                      {{"scenario", river.name.key}, {"design", review.programmes[0].name.key}})));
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
    for (const Remark& one : review_.remarks) {
      if (one.part == part) findings.push_back(one.text);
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
                    "the new model is the 95% interval of its difference from the old. The final "
                    "fit scores every year by the fit to the whole record. \"As first published\" "
                    "scores each of the last years by the fit that could have been made that year.",
                    with_thousands(std::get<double>(find_fact(document_, "replicates")->value))),
        {}, {"tests", "simulated"});
    for (const Measure measure : reviewed_measures()) {
      const MeasureInfo& info = info_of(measure);
      section(info.name, std::string("Simulated: ") + info.phrase,
              "This is " + std::string(info.definition), measure_charts(review_, measure));
    }
    section("years", "Simulated: error through time", "", charts("by_year", year_charts));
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
  constexpr size_t kMostAssumptions = 4;
  std::vector<std::string> doubts;
  for (const Remark& one : review.remarks) {
    if (one.kind == Remark::doubt && one.weight < kFault && doubts.size() < kMostAssumptions)
      doubts.push_back(one.text);
  }
  auto answer = opening(review.document);
  if (!doubts.empty()) {
    answer.push_back("Caution: " + doubts[0]);
    doubts.erase(doubts.begin());
  }
  Page page(review.title(), join(answer, "\n"));
  Grid steps = steps_grid(review);
  if (!review.card.cases.empty())
    steps.footnotes.emplace_back(
        "A move is in the estimates from the real data. Error is the mean absolute percent error "
        "on simulated rivers, here over all years. "
        "\"As first published\" scores a recent year by the estimate made in that year.");
  page.grid(steps);
  if (review.document.has_table("runs"))
    page.figure({draw(runs_plot(review.document.table("runs")))});
  if (!review.card.cases.empty()) {
    page.subheading("On simulated rivers, where the truth is known");
    Grid card = scorecard_grid(review.card, review.rivers.size() + 4, 140);
    card.footnotes.emplace_back("Each cell has the old model's value, and then the new one's.");
    page.grid(card);
  }
  if (!doubts.empty()) page.subheading("Other cautions");
  page.notes(doubts);

  Report report(review, page);
  report.section("changes", "The settings that change", "", {}, {"changes"});
  report.record();
  report.simulated();
  report.section("skipped", "Checks that were skipped", "", {}, {"skipped"});
  page.heading("Repeat this review");
  page.code(command);
  if (!review.document.notes.empty()) page.heading("Notes");
  page.notes(review.document.notes);
  return page.html();
}

}  // namespace runrecon::inline pages
