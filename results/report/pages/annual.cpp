#include "results/report/pages/annual.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/fit_tables.hpp"
#include "results/report/pages/fit_parts.hpp"
#include "results/report/pages/forecast.hpp"
#include "support/text.hpp"

namespace runrecon::inline pages {
namespace {

using Kind = Layer::Kind;

void rename(Table& table, const std::string& name, const std::string& shown) {
  for (Column& column : table.columns) {
    if (column.name == name) column.name = shown;
  }
}

/// One project's counts against what the model expects, with its last two years marked.
Plot expected_plot(const Dataset& data, const Table& residuals, const RowGroup& series,
                   int colour) {
  const int last = data.years.back();
  const int before = data.year_count() > 1 ? data.years[data.year_count() - 2] : last - 1;
  std::vector<Layer> marks{{Kind::rings, "earlier years", colour},
                           {Kind::crosses, std::to_string(before), kBlack},
                           {Kind::points, std::to_string(last), kBlack}};
  double most = 0;
  for (const size_t row : series.rows) {
    const double year = residuals.number("year", row);
    Layer& layer = marks[year == last ? 2 : year == before ? 1 : 0];
    layer.x.push_back(residuals.number("fitted", row));
    layer.y.push_back(residuals.number("observed", row));
    most = std::max({most, layer.x.back(), layer.y.back()});
  }
  std::erase_if(marks, [](const Layer& layer) { return layer.x.empty(); });
  marks.insert(marks.begin(), {Kind::dashed, "", kGrey, {0, most}, {0, most}});
  return {series.key, {"Expected", Style::general, {0}}, {"Observed", Style::general, {0}}, marks};
}

class AnnualWriter {
 public:
  AnnualWriter(const Dataset& data, const Annual& annual)
      : data_(data),
        annual_(annual),
        document_(annual.document),
        runs_(document_.table("runs")),
        year_(data.years.back()),
        page_(fmt::format("Run reconstruction for {}: {}", year_, data.name),
              join(opening(document_), "\n")) {}

  AnnualPage write(const std::string& command) {
    add_runs();
    add_observations();
    if (has_part("tributaries", "Tributary goals")) page_.table(recent_tributaries(data_));
    if (has_part("scalers", "What each project implies")) add_projects();
    add_checks();
    if (has_part("forecasts", "Forecast")) {
      page_.table(document_.table("forecasts"));
      if (document_.has_table("quantiles")) page_.table(document_.table("quantiles"));
    }
    if (has_part("brood", "Brood table")) add_brood();
    add_notes_and_command(page_, document_, command);
    return {page_.html(), std::move(figures_)};
  }

 private:
  std::string keep(const std::string& name, std::string svg) {
    return figures_.emplace_back(name, std::move(svg)).second;
  }

  /// Starts a section, and says there why it is empty if it is.
  bool has_part(const std::string& name, const std::string& heading) {
    page_.heading(heading);
    const Table& skipped = document_.table("skipped");
    for (const size_t row : all_rows(skipped)) {
      if (skipped.text("part", row) == name)
        page_.paragraph("This part is skipped: " + skipped.text("reason", row) + ".");
    }
    return document_.has_table(name);
  }

  double fact(const char* name) const {
    return std::get<double>(find_fact(document_, name)->value);
  }

  void add_runs() {
    const auto& years = runs_.column("year").numbers;
    const std::string previous =
        annual_.previous_is_published ? "previously published" : runs_.text("previous_is", 0);
    Plot run = run_plot(data_, annual_.fit);
    run.layers.push_back({Kind::dashed, previous, 2, years, runs_.column("previous_run").numbers});
    page_.figure({keep("run", draw(run))});
    has_part("previous", "Run and escapement");
    page_.figure({keep("escapement", draw(escapement_plot(data_, annual_.fit)))});
    // What the opening had no room for.
    std::vector<std::string> sentences = annual_.fit.lead;
    sentences.erase(sentences.begin(),
                    sentences.begin() + std::min(std::ssize(sentences), kOpeningSentences));
    if (present(fact("mean_run"))) {
      sentences.push_back(fmt::format("Before {}, the mean run was {} and the mean escapement {}.",
                                      year_, with_thousands(fact("mean_run")),
                                      with_thousands(fact("mean_escapement"))));
    }
    page_.paragraph(fmt::format("The model is {}. {}",
                                std::get<std::string>(find_fact(document_, "model")->value),
                                join(sentences, " ")));
    Table table = without_columns(runs_, {"previous_is"});
    rename(table, "previous_run", "run, " + previous);
    rename(table, "previous_escapement", "escapement, " + previous);
    page_.table(table);
    const auto& cvs = runs_.column("cv").numbers;
    if (std::none_of(cvs.begin(), cvs.end(), present))
      return page_.paragraph("This fit has no standard errors, so there are no CVs to draw.");
    page_.figure(
        {keep("uncertainty", draw(Plot{.title = "The run's CV in each year, against the earlier "
                                                "years' mean, and the number of projects",
                                       .x = year_axis(data_),
                                       .y = {"Coefficient of variation", Style::percent, {0}},
                                       .layers = {{Kind::bars, "", 0, years, cvs}},
                                       .reference = fact("mean_cv"),
                                       .strip = runs_.column("projects").numbers,
                                       .strip_label = "Projects",
                                       .wide = true}))});
  }

  void add_observations() {
    Table table = without_columns(document_.table("observations"), {"series"});
    rename(table, "label", "project");
    rename(table, "mean", fmt::format("mean to {}", year_ - 1));
    rename(table, "mean_10", fmt::format("mean {}-{}", year_ - 10, year_ - 1));
    rename(table, "mean_5", fmt::format("mean {}-{}", year_ - 5, year_ - 1));
    rename(table, "last_year", std::to_string(year_));
    if (data_.year_count() > 1)
      rename(table, "year_before", std::to_string(data_.years[data_.year_count() - 2]));
    page_.heading("Counts and harvests");
    page_.table(table);
  }

  void add_projects() {
    const Table& residuals = document_.table("residuals");
    const auto kinds = data_kinds(annual_.fit);
    Plot implied = implied_plot(data_, annual_.fit, kinds);
    implied.wide = true;
    page_.figure({keep("implied_escapement", draw(implied))});
    page_.table(document_.table("scalers"));
    page_.heading("Observed and expected counts");
    page_.paragraph(
        "A count below the diagonal was lower than the model expects from all the data together.");
    std::vector<std::string> charts;
    for (const auto& kind : kinds) {
      for (const auto& series : kind.series) {
        const std::string& name = residuals.text("series", series.rows[0]);
        if (const Series* column = data_.find(name); column == nullptr || !column->is_project())
          continue;
        charts.push_back(
            keep("expected-" + name, draw(expected_plot(data_, residuals, series, kind.colour))));
      }
    }
    page_.figure(charts);
  }

  void add_checks() {
    if (has_part("sensitivity", fmt::format("Sensitivity to the counts of {}", year_))) {
      const Table& cases = document_.table("sensitivity");
      RowChart chart = leave_out_chart(cases, cases.column("label").texts);
      chart.title =
          fmt::format("The {} {}run without some of that year's counts, and its 95% interval",
                      year_, find_fact(document_, "unmonitored") != nullptr ? "main-stem " : "");
      page_.figure({keep("sensitivity", draw(chart))});
    }
    if (has_part("starting_values", "Starting values"))
      page_.table(document_.table("starting_values"));
  }

  void add_brood() {
    const Table& brood = document_.table("brood");
    page_.figure({keep("brood_escapement", draw(brood_escapement_plot(brood))),
                  keep("recruits_per_spawner", draw(recruits_per_spawner_plot(brood)))});
    page_.table(brood_for_page(brood));
  }

  const Dataset& data_;
  const Annual& annual_;
  const Document& document_;
  const Table& runs_;
  int year_;
  Page page_;
  std::vector<std::pair<std::string, std::string>> figures_;
};

}  // namespace

AnnualPage annual_report(const Dataset& data, const Annual& annual, const std::string& command) {
  return AnnualWriter(data, annual).write(command);
}

}  // namespace runrecon::inline pages
