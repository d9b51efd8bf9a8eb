#include "forecast/forecast.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "forecast/ages/reading.hpp"
#include "forecast/goals/yield_profile.hpp"
#include "forecast/runs/answer.hpp"
#include "forecast/runs/by_age.hpp"
#include "forecast/runs/method_contest.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

class Forecaster {
 public:
  Forecaster(const AgeTable& table, const ForecastOptions& options)
      : table_(table),
        options_(options),
        step_(table.years_between_runs()),
        year_(options.year.value_or(last_known_year() + step_)) {}

  Document run() {
    if (!table_.ages.empty()) broods_ = observed_broods();
    if (year_ <= table_.first_year || year_ > last_known_year() + step_) {
      throw InputError(table_.source,
                       last_known_year() < table_.first_year
                           ? "found no runs and no ages; give a column `run`, or columns such as "
                             "age_1.3 or age5." +
                                 ask_for_column(table_, "run")
                           : fmt::format("the year to forecast must be from {} to {}, not {}",
                                         table_.first_year + 1, last_known_year() + step_, year_));
    }
    check_cycle();
    add_reader_notes(table_, document_);
    document_.facts = {{"source", table_.source}, {"quantity", options_.quantity}, {"year", year_}};
    document_.tables.push_back(forecasts_table(
        fmt::format("Forecasts of the {} {} from {}.", year_, options_.quantity, table_.source)));
    const auto runs = runs_before(year_);
    add_prior_year(runs);
    add_p_star(runs);
    if (options_.model_forecast) add_model_forecast();
    if (!table_.ages.empty()) add_by_age();
    if (document_.tables[0].rows() == 0) {
      throw InputError(table_.source, "no forecast can be made. " + join(document_.notes, " "));
    }
    judge_against_record();
    add_hindcasts(
        std::max(table_.first_year + 1, year_ - options_.hindcast_years), year_,
        [&](int year) { return actual_run(year); }, [&](int year) { return all_forecasts(year); },
        document_);
    if (!broods_.ages.empty()) add_comparison();
    add_record();
    say_forecast();
    keep_digits_of_few_fish(document_);
    return std::move(document_);
  }

 private:
  /// A stock that returns every other year may have zeros for the years between.
  bool is_known(double fish) const { return step_ == 1 ? present(fish) : fish > 0; }

  void check_cycle() {
    const char* kind = last_known_year() % 2 == 0 ? "even" : "odd";
    if ((year_ - last_known_year()) % step_ != 0) {
      throw InputError(table_.source,
                       fmt::format("there are runs only in {} years, so none in {}", kind, year_));
    }
    if (!has_two_year_lines(table_)) return;
    document_.notes.push_back(
        fmt::format("{}, so the prior-year and P-star forecasts start from the run two years back.",
                    step_ == 2 ? fmt::format("There are runs only in {} years", kind)
                               : "These fish return at the age of 2"));
  }

  int last_known_year() const {
    int last = table_.first_year - 1;
    for (int y = 0; y < table_.years(); ++y) {
      if (is_known(table_.run[y])) last = table_.first_year + y;
    }
    if (last >= table_.first_year) return last;
    // Without runs, it is the last year in which any age came back.
    for (size_t a = 0; a < table_.ages.size(); ++a) {
      const int lag = table_.by_brood_year ? table_.ages[a].total() : 0;
      int age_last = table_.first_year - 1;
      for (int y = 0; y < table_.years(); ++y) {
        if (is_known(table_.fish[a][y])) age_last = table_.first_year + y + lag;
      }
      last = std::max(last, age_last);
    }
    return last;
  }

  std::vector<double> runs_before(int year) const {
    auto runs = known_runs(table_, options_, year);
    if (!has_two_year_lines(table_)) return runs;
    std::vector<double> line{kMissing};
    for (size_t y = runs.size() % 2; y < runs.size(); y += 2) line.push_back(runs[y]);
    return line;
  }

  /// Cells that a brood table would fill are left empty, since the filling uses later years.
  AgeTable observed_broods() const {
    BroodTable brood = make_brood_table(table_);
    for (size_t a = 0; a < brood.filled.size(); ++a) {
      for (size_t y = 0; y < brood.filled[a].size(); ++y) {
        if (!brood.filled[a][y].empty()) brood.table.fish[a][y] = kMissing;
      }
    }
    return brood.table;
  }

  void add_prior_year(const std::vector<double>& runs) {
    const auto prior = prior_year_forecast(runs, options_.window);
    if (!prior) {
      document_.notes.push_back(
          fmt::format("The prior-year range is skipped: it needs a run above zero in "
                      "each of the last {} years.",
                      options_.window + 1));
      return;
    }
    document_.facts.emplace_back("prior_year_error", prior->error);
    document_.tables[0].add_row({"prior-year", year_, prior->run, prior->lower(), prior->upper(),
                                 fmt::format("{:.1f}% either way, its mean error over {} years",
                                             100 * prior->error, options_.window)});
  }

  std::vector<double> smoothed_se(int year) const {
    return options_.smoothed_se ? options_.smoothed_se(year) : std::vector<double>{};
  }

  void add_p_star(const std::vector<double>& runs) {
    const auto p_star = p_star_forecast(runs, smoothed_se(year_));
    if (!p_star) {
      document_.notes.emplace_back(
          "P-star is skipped: it needs a last run above zero, and three "
          "yearly changes that differ.");
      return;
    }
    document_.facts.emplace_back("p_star_sigma", p_star->sigma);
    if (!options_.runs_known_before) {
      document_.notes.add(
          {"If a model smoothed these runs, as state-space does, P-star's interval "
           "is too narrow.",
           "Forecast from the data set instead."});
    } else if (options_.smoothed_se) {
      document_.notes.emplace_back(
          "These runs are smoothed, so P-star's sigma includes their standard errors.");
    }
    document_.tables[0].add_row(
        {"p-star", year_, p_star->mean, p_star->at_z(-kZ95), p_star->at_z(kZ95),
         fmt::format("95% interval around the mean, sigma {:.3f}", p_star->sigma)});
    Table quantiles{
        "quantiles", "P-star quantiles.", {{"chance_below", Style::percent}, {"run", Style::fish}}};
    for (const double p : {0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975})
      quantiles.add_row({p, p_star->quantile(p)});
    Table chances{"exceedance",
                  "The P-star chance of a larger " + options_.quantity + ".",
                  {{"run", Style::fish}, {"chance_above", Style::percent}}};
    for (const double run : options_.thresholds) chances.add_row({run, p_star->chance_above(run)});
    document_.tables.insert(document_.tables.end(), {quantiles, chances});
  }

  void add_model_forecast() {
    const auto [median, log_sd] = options_.model_forecast(year_);
    if (!present(median)) {
      document_.notes.push_back(fmt::format(
          "The state-space forecast is skipped: it needs a fit that ends in {}.", year_ - 1));
      return;
    }
    document_.tables[0].add_row(
        {"state-space", year_, median, median * std::exp(-kZ95 * log_sd),
         median * std::exp(kZ95 * log_sd),
         fmt::format("95% interval around the median, sigma {:.3f}", log_sd)});
    Table chances{"state_space_exceedance",
                  "The state-space chance of a larger run.",
                  {{"run", Style::fish}, {"chance_above", Style::percent}}};
    for (const double run : options_.thresholds)
      chances.add_row({run, normal_cdf(std::log(median / run) / log_sd)});
    document_.tables.push_back(std::move(chances));
  }

  void add_comparison() {
    std::vector<double> runs(year_ - table_.first_year);
    for (size_t y = 0; y < runs.size(); ++y)
      runs[y] = actual_run(table_.first_year + static_cast<int>(y));
    for (auto& table : compare_methods(broods_, runs, options_.hindcast_years))
      document_.tables.push_back(std::move(table));
  }

  void note_extrapolations(const std::string& name, const AgeForecast& age) {
    constexpr double kFar = 1.5;
    for (int m = 0; m < static_cast<int>(age.methods.size()); ++m) {
      const MethodForecast& one = age.methods[m];
      const std::string start = fmt::format("For age {}, {} is ", name, age_method_names()[m]);
      if (one.passed_over) document_.notes.push_back(start + one.remark + ", far past its data.");
      if (m != age.selected || one.reach < kFar) continue;
      document_.notes.push_back(fmt::format(
          "{}extrapolated: its predictor is {:.1f} times the largest that it was fitted to.", start,
          one.reach));
    }
  }

  void judge_against_record() {
    constexpr double kFar = 1.25;
    double fewest = kInfinity;
    double most = 0;
    for (int year = table_.first_year; year < year_; ++year) {
      if (!(actual_run(year) > 0)) continue;
      fewest = std::min(fewest, actual_run(year));
      most = std::max(most, actual_run(year));
    }
    const Table& forecasts = document_.tables[0];
    for (size_t row = 0; row < forecasts.rows() && most > 0; ++row) {
      const double run = forecasts.number("forecast", row);
      if (run <= kFar * most && run >= fewest / kFar) continue;
      document_.notes.warn(fmt::format("The {} forecast of {} is outside the record of {} to {}.",
                                       forecasts.text("method", row), fish_text(run),
                                       fish_text(fewest), fish_text(most)),
                           "Its hindcasts do not show how well it does there.");
    }
  }

  void add_by_age() {
    const auto ages = forecast_by_age(broods_, year_);
    Table table{"by_age",
                "Forecasts by age. `mape` is the mean error of hindcasts of the last 5 years.",
                {{"age", Style::text},
                 {"method", Style::text},
                 {"forecast", Style::fish},
                 {"p_value", Style::general},
                 {"mape", Style::percent},
                 {"selected", Style::text},
                 {"remark", Style::text}}};
    for (const auto& age : ages) {
      const std::string name = broods_.ages[age.age].name();
      for (int m = 0; m < static_cast<int>(age.methods.size()); ++m) {
        const MethodForecast& one = age.methods[m];
        table.add_row({name, age_method_names()[m], one.forecast, one.p_value, one.mape,
                       m == age.selected ? "yes" : "no", one.remark});
      }
      note_extrapolations(name, age);
      if (age.selected < 0) {
        document_.notes.push_back("The by-age total is skipped: no method can forecast age " +
                                  name + ".");
      }
    }
    if (const double total = total_forecast(ages); present(total)) {
      document_.tables[0].add_row(
          {"by-age", year_, total, kMissing, kMissing, "the sum of the selected methods"});
    }
    document_.tables.push_back(std::move(table));
  }

  /// The run of a past year, or else the sum of its ages.
  double actual_run(int year) const {
    const int y = year - table_.first_year;
    if (y < table_.years() && present(table_.run[y])) return table_.run[y];
    double total = broods_.ages.empty() ? kMissing : 0;
    for (size_t a = 0; a < broods_.ages.size(); ++a) {
      const int brood = y - broods_.ages[a].total();
      total += brood >= 0 && brood < broods_.years() ? broods_.fish[a][brood] : kMissing;
    }
    return total;
  }

  YearsForecasts all_forecasts(int year) const {
    const auto runs = runs_before(year);
    const auto p_star = p_star_forecast(runs, smoothed_se(year));
    YearsForecasts forecasts{{"prior-year", runs.back() > 0 ? runs.back() : kMissing},
                             {"p-star median", p_star ? p_star->at_z(0) : kMissing}};
    if (options_.model_forecast)
      forecasts.emplace_back("state-space", options_.model_forecast(year).median);
    if (broods_.ages.empty()) return forecasts;
    const auto ages = forecast_by_age(broods_, year);
    forecasts.emplace_back("by-age selected", total_forecast(ages));
    for (int m = 0; m < static_cast<int>(age_method_names().size()); ++m) {
      forecasts.emplace_back("by-age " + age_method_names()[m], total_forecast(ages, m));
    }
    return forecasts;
  }

  void add_record() {
    Table record{"runs", "The earlier years.", {{"year", Style::year}, {"run", Style::fish}}};
    for (int year = table_.first_year; year < year_; ++year)
      record.add_row({year, actual_run(year)});
    document_.tables.push_back(std::move(record));
  }

  /// Answers with the first method that has a forecast: those with a 95% interval come first.
  void say_forecast() {
    struct Spoken {
      const char* method;
      const char* hindcast;
      const char* label;
      const char* chances;  ///< the table of them, for a method with a 95% interval
    };
    const Table& forecasts = document_.tables[0];
    const Table& hindcasts = document_.table("hindcast");
    std::vector<Spoken> made{
        {"state-space", "state-space", "the state-space model", "state_space_exceedance"},
        {"p-star", "p-star median", "P-star", "exceedance"},
        {"by-age", "by-age selected", "the by-age method", nullptr},
        {"prior-year", "prior-year", "the prior-year method", nullptr}};
    std::erase_if(made,
                  [&](const Spoken& one) { return row_of_method(forecasts, one.method) < 0; });
    const auto fish = [&](const Spoken& one, const char* column) {
      return fish_text(forecasts.number(column, row_of_method(forecasts, one.method)));
    };
    const Spoken& main = made[0];
    const bool has_second = main.chances != nullptr && row_of_method(forecasts, "by-age") >= 0;
    const Spoken& by_age = has_second ? *std::ranges::find(made, nullptr, &Spoken::chances) : main;
    document_.lead.push_back(fmt::format(
        "The {} {} is forecast at {} by {}{}{}.", year_, options_.quantity, fish(main, "forecast"),
        main.label,
        main.chances == nullptr
            ? ""
            : fmt::format(" (95% interval {} to {})", fish(main, "lower"), fish(main, "upper")),
        has_second ? fmt::format(", and at {} by {}", fish(by_age, "forecast"), by_age.label)
                   : ""));
    if (main.chances != nullptr) {
      say_chance(document_.table(main.chances), document_);
    } else if (!options_.thresholds.empty()) {
      document_.notes.add({"No chance is given, since that needs P-star.", "", "--exceed"});
    }
    const int row = row_of_method(hindcasts, main.hindcast);
    if (row < 0) return;
    const int second = has_second ? row_of_method(hindcasts, by_age.hindcast) : -1;
    const double years = hindcasts.number("years", row);
    document_.lead.push_back(
        fmt::format("Tried on {} earlier year{}, {} missed by {:.0f}% on average{}.", years,
                    years == 1 ? "" : "s",
                    main.method == std::string_view("p-star") ? "P-star's median" : main.label,
                    100 * hindcasts.number("mape", row),
                    second < 0 || hindcasts.number("years", second) != years
                        ? ""
                        : fmt::format(", and {} by {:.0f}%", by_age.label,
                                      100 * hindcasts.number("mape", second))));
  }

  const AgeTable& table_;
  const ForecastOptions& options_;
  int step_;  ///< the years between runs
  int year_;
  AgeTable broods_;
  Document document_;
};

}  // namespace

Document forecast(const AgeTable& table, const ForecastOptions& options) {
  return of_runs_or_escapements(table, options, [](const auto& fish, const auto& asked) {
    return Forecaster(fish, asked).run();
  });
}

}  // namespace runrecon
