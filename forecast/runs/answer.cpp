#include "forecast/runs/answer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "support/statistics.hpp"

namespace runrecon::inline runs {

bool has_two_year_lines(const AgeTable& table) {
  const auto main = main_ages(table);
  return table.years_between_runs() == 2 || (main.size() == 1 && table.ages[main[0]].total() == 2);
}

std::vector<double> known_runs(const AgeTable& table, const ForecastOptions& options, int year) {
  auto runs = options.runs_known_before ? options.runs_known_before(year) : table.run;
  runs.resize(year - table.first_year, kMissing);
  return runs;
}

Table forecasts_table(std::string title) {
  return {"forecasts",
          std::move(title),
          {{"method", Style::text},
           {"year", Style::year},
           {"forecast", Style::fish},
           {"lower", Style::fish},
           {"upper", Style::fish},
           {"range", Style::text}}};
}

void say_chance(const Table& chances, Document& document) {
  if (chances.rows() == 0) return;
  const double chance = chances.number("chance_above", 0);
  document.lead.push_back(fmt::format("The chance of more than {} is {}.",
                                      fish_text(chances.number("run", 0)),
                                      chance < 0.01   ? "under 1%"
                                      : chance > 0.99 ? "over 99%"
                                                      : fmt::format("{:.0f}%", 100 * chance)));
}

void add_hindcasts(int first, int end, const std::function<double(int year)>& actual_of,
                   const std::function<YearsForecasts(int year)>& forecasts_of,
                   Document& document) {
  struct Score {
    std::string method;
    Moments error;
    Moments size;
  };
  Table each{"hindcast_years",
             "Each hindcast.",
             {{"year", Style::year},
              {"method", Style::text},
              {"forecast", Style::fish},
              {"actual", Style::fish},
              {"error", Style::percent}}};
  std::vector<Score> scores;
  for (int year = first; year < end; ++year) {
    const double actual = actual_of(year);
    if (!(actual > 0)) continue;
    const auto forecasts = forecasts_of(year);
    scores.resize(forecasts.size());
    for (size_t m = 0; m < forecasts.size(); ++m) {
      const double error = forecasts[m].second / actual - 1;
      scores[m].method = forecasts[m].first;
      scores[m].error.add(error);
      scores[m].size.add(std::abs(error));
      if (present(error))
        each.add_row({year, forecasts[m].first, forecasts[m].second, actual, error});
    }
  }
  Table summary{"hindcast",
                "Hindcasts from earlier years only. `mape` is the mean absolute percent error.",
                {{"method", Style::text},
                 {"years", Style::count},
                 {"mape", Style::percent},
                 {"mean_error", Style::percent}}};
  for (const auto& score : scores) {
    if (score.size.count() == 0) continue;
    summary.add_row({score.method, score.size.count(), score.size.mean(), score.error.mean()});
  }
  document.tables.insert(document.tables.end(), {summary, each});
}

Document of_runs_or_escapements(AgeTable table, ForecastOptions options,
                                const Forecasting& answer) {
  if (table.is_escapement) options.quantity = "escapement";
  if (table.is_escapement && !table.by_brood_year) table.run = table.escapement;
  return answer(table, options);
}

int row_of_method(const Table& table, std::string_view method) {
  const auto& methods = table.column("method").texts;
  const auto found = std::ranges::find(methods, method);
  return found == methods.end() ? -1 : static_cast<int>(found - methods.begin());
}

}  // namespace runrecon::inline runs
