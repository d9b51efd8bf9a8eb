#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "scenarios/read/level_readers.hpp"
#include "scenarios/read/scenario_presets.hpp"
#include "scenarios/study.hpp"
#include "support/error.hpp"
#include "support/switches.hpp"
#include "support/text.hpp"

namespace runrecon::inline read {
namespace {

constexpr double kLargestSd = 3;
constexpr double kLargestDrift = 0.1;

void read_stocks(SettingsReader& reader, Scenario::Stocks& stocks, int stocks_needed) {
  stocks.count = std::max(stocks.count, stocks_needed);
  reader.integer("count", stocks.count, std::max(stocks_needed, 1), kMaxStocks);
  reader.number("mean_run", stocks.mean_run, 100, 1e9);
  reader.number("productivity", stocks.productivity, 1, 50);
  reader.number("productivity_sd", stocks.productivity_sd, 0, kLargestSd);
  reader.number("capacity_sd", stocks.capacity_sd, 0, kLargestSd);
  reader.boolean("real_sizes", stocks.real_sizes);
  reader.integer("first_age", stocks.first_age, 1, 20);
  reader.numbers("maturity", stocks.maturity, 0, 1);
  const double sum = std::accumulate(stocks.maturity.begin(), stocks.maturity.end(), 0.0);
  if (std::abs(sum - 1) > 1e-6 || stocks.maturity.size() > 20) {
    reader.fail("maturity",
                fmt::format("must be up to 20 shares that sum to 1; these sum to {:g}", sum));
  }
  reader.integer("burn_in", stocks.burn_in, 0, kMaxYears);
  reader.option("recruitment", stocks.recruitment, {"ricker", "beverton-holt"});
}

void read_biology(SettingsReader& reader, Scenario& scenario) {
  reader.section("process", [&](SettingsReader& process) {
    process.number("sd", scenario.process.sd, 0, kLargestSd);
    process.number("autocorrelation", scenario.process.autocorrelation, -0.99, 0.99);
    process.number("correlation", scenario.process.correlation, 0, 1);
  });
  reader.section("regimes", [&](SettingsReader& regimes) {
    regimes.boolean("enabled", scenario.regimes.enabled);
    regimes.number("factor", scenario.regimes.factor, 1, 100);
    regimes.number("mean_length", scenario.regimes.mean_length, 1, 10'000);
    regimes.number("synchrony", scenario.regimes.synchrony, 0, 1);
    regimes.boolean("upward", scenario.regimes.upward);
    regimes.boolean("keep_capacity", scenario.regimes.keep_capacity);
  });
}

void read_harvest(SettingsReader& reader, Scenario::Harvest& harvest,
                  const ScenarioContext& context) {
  reader.numbers("rates", harvest.rates, 0, 0.99);
  reader.number("reported_share", harvest.reported_share, 0.01, 2);
  reader.number("error_sd", harvest.error_sd, 0, 1);
  reader.number("below_sonar_share", harvest.below_sonar_share, 0, 1);
  if (has_key(reader, "fish")) reader.numbers("fish", harvest.fish, 0, 1e9);
  if (has_key(reader, "from"))
    reader.integer("from", harvest.from, context.record.data.years.front(), context.last_year());
  if (has_key(reader, "max_rate")) reader.number("max_rate", harvest.max_rate, 0, 1);
}

Scenario::BadYears read_bad_years(SettingsReader& reader, const std::string& name,
                                  const ScenarioContext& context) {
  Scenario::BadYears bad{name};
  std::vector<std::string> patterns;
  reader.texts("projects", patterns);
  reader.number("chance", bad.chance, 0, 1);
  reader.number("lose", bad.lose, 0, 1);
  reader.number("detection", bad.detection, 0.001, 10);
  if (patterns.empty() || !reader.has("chance"))
    reader.fail("projects", R"(bad years need `projects`, such as ["type=weir"], and a `chance`)");
  if (bad.lose == 1 && bad.detection != 1)
    reader.fail("detection", "does nothing while every count is lost; set `lose` below 1");
  for (const auto& text : patterns) {
    const Selection& picked =
        bad.projects.emplace_back(parse_selection(text, reader.place("projects")));
    check_pattern(picked.pattern, context.monitored, picked.place);
  }
  return bad;
}

void read_management(SettingsReader& reader, Scenario::Management& rule,
                     const ScenarioContext& context) {
  if (context.record.years_between_runs > 1)
    reader.fail("from",
                "simulated management (a closed loop) needs a run every year, and the template has "
                "one every other year");
  if (!reader.has("from")) reader.fail("from", "give the first managed year");
  reader.integer("from", rule.from, context.record.data.years.front() + 1, 9999);
  if (rule.from > context.last_year())
    reader.fail("from", fmt::format("the study ends in {}; see `last_year`", context.last_year()));
  if (!reader.has("target_escapement") && !context.outline.goal)
    reader.fail("target_escapement", "give the escapement to aim for, since the study has no goal");
  if (context.outline.goal)
    rule.target_escapement = (context.outline.goal->lower + context.outline.goal->upper) / 2;
  if (has_key(reader, "rule")) rule.rule = read_rule(reader);
  // Beside a rule, the target only stands in for a goal that the study lacks.
  if (reader.has("rule") && context.outline.goal) {
    rule.target_escapement = kMissing;
    if (has_key(reader, "target_escapement"))
      context.note(
          "management.rule sets the harvest, so management.target_escapement is not used.");
  } else {
    reader.number("target_escapement", rule.target_escapement, 0, 1e9);
  }
  reader.option("forecast", rule.forecast, {"prior-year", "perfect", "true-prior-year", "model"});
  reader.number("implementation_sd", rule.implementation_sd, 0, kLargestSd);
  reader.number("max_rate", rule.max_rate, 0, 1);
  reader.integer("goal_every", rule.goal_every, 0, kMaxYears);
  if (reader.has("rule") && rule.goal_every > 0)
    reader.fail("goal_every", "sets new targets, which management.rule does not use");
  reader.option("fallback", rule.fallback, {"last-forecast", "closed"});
  if (has_key(reader, "inseason_sd")) reader.number("inseason_sd", rule.inseason_sd, 0, kLargestSd);
  if (!has_key(reader, "subsistence_need")) return;
  std::vector<double> need;
  reader.numbers("subsistence_need", need, 0, 1e9);
  if (need.empty() || need.size() > 2 || need.front() > need.back())
    reader.fail("subsistence_need", "must be a number of fish, or [least, most]");
  rule.least_needed = need.front();
  rule.most_needed = need.back();
}

void read_shift(SettingsReader& reader, Scenario::Shift& shift, const Record& record,
                int last_year) {
  reader.integer("from", shift.from, 0, 9999);
  reader.texts("projects", shift.projects);
  reader.boolean("all_stocks", shift.all_stocks);
  if (shift.all_stocks) shift.harvest_factor = 1;  // sparing every stock would close the fishery
  reader.number("harvest_factor", shift.harvest_factor, 0, 1);
  reader.number("run_factor", shift.run_factor, 0.01, 100);
  if (shift.from == 0) return;
  // The year after the last is simulated too, for scoring forecasts.
  if (shift.from > last_year + 1)
    reader.fail("from", fmt::format("the study ends in {}; see `last_year`", last_year));
  if (shift.all_stocks) return;
  if (shift.projects.empty()) reader.fail("projects", "is empty, so no stock would shift");
  Dataset projects{.name = "the study's escapement projects"};
  for (const Series* project : record.projects_by_stock()) projects.series.push_back(*project);
  for (const auto& pattern : shift.projects)
    check_pattern(pattern, projects, reader.place("projects"));
}

void read_observation(SettingsReader& reader, const ScenarioContext& context, Scenario& scenario) {
  reader.section("counts", [&](SettingsReader& counts) {
    counts.number("weir_sd", scenario.counts.weir_sd, 0, kLargestSd);
    counts.number("aerial_sd", scenario.counts.aerial_sd, 0, kLargestSd);
    counts.number("aerial_detection", scenario.counts.aerial_detection, 0.001, 1);
    counts.number("aerial_drift", scenario.counts.aerial_drift, -kLargestDrift, kLargestDrift);
    counts.boolean("real_errors", scenario.counts.real_errors);
    counts.number("stock_sd", scenario.counts.stock_sd, 0, kLargestSd);
    counts.number("aerial_year_sd", scenario.counts.aerial_year_sd, 0, kLargestSd);
    counts.number("degrees_of_freedom", scenario.counts.degrees_of_freedom, 0, 1000);
    counts.number("weir_miss_chance", scenario.counts.weir_miss_chance, 0, 1);
    counts.number("weir_miss_share", scenario.counts.weir_miss_share, 0, 1);
    read_delivery(counts, context, false, scenario);
    if (scenario.counts.degrees_of_freedom > 0 && scenario.counts.degrees_of_freedom <= 2) {
      counts.fail(
          "degrees_of_freedom",
          "must be above 2, or the Student-t errors have no finite SD; 0 gives normal errors");
    }
  });
  reader.section("fishery", [&](SettingsReader& fishery) {
    fishery.numbers("catchability", scenario.fishery.catchability, 0, 1);
    if (scenario.fishery.catchability.size() != 3) {
      fishery.fail("catchability", "must be three numbers, for gear classes 1, 2 and 3");
    }
    fishery.number("year_sd", scenario.fishery.year_sd, 0, kLargestSd);
    fishery.number("week_sd", scenario.fishery.week_sd, 0, kLargestSd);
    fishery.number("drift", scenario.fishery.drift, -kLargestDrift, kLargestDrift);
  });
}

}  // namespace

void read_fishing(SettingsReader& reader, const ScenarioContext& context, Scenario& scenario) {
  reader.section("harvest", [&](SettingsReader& harvest) {
    read_harvest(harvest, scenario.harvest, context);
  });
  if (has_key(reader, "management")) {
    reader.section("management", [&](SettingsReader& rule) {
      read_management(rule, scenario.management, context);
    });
  }
}

void read_instruments(SettingsReader& reader, const ScenarioContext& context, Scenario& scenario) {
  reader.section("sonar", [&](SettingsReader& sonar) {
    sonar.number("detection", scenario.sonar.detection, 0.001, 10);
    sonar.number("sd", scenario.sonar.sd, 0, kLargestSd);
  });
  reader.section("run_estimates", [&](SettingsReader& estimates) {
    estimates.number("bias", scenario.run_estimate_bias, -0.9, 10);
  });
  reader.section("bad_years", [&](SettingsReader& kinds) {
    for (const auto& name : kinds.table_names()) {
      kinds.section(name, [&](SettingsReader& bad) {
        scenario.bad_years.push_back(read_bad_years(bad, name, context));
      });
    }
  });
}

std::shared_ptr<const RiverModel> read_scenario(SettingsReader& reader,
                                                const ScenarioContext& context,
                                                Scenario& scenario) {
  if (has_key(reader, "truth_from")) return read_truth_from(reader, context, scenario);
  reader.take("preset");
  if (is_on(reader.take("plausible"))) return read_plausible(reader, context, scenario);
  const Record& record = context.record;
  // Three digits, so that the resolved study does not hang on the last bits of a fit.
  const double unit = std::pow(10, std::floor(std::log10(record.mean_run)) - 2);
  scenario.stocks.mean_run = std::round(record.mean_run / unit) * unit;
  if (record.years_between_runs == 2) {
    scenario.stocks.first_age = 2;
    scenario.stocks.maturity = {1};
  }
  reader.section("stocks", [&](SettingsReader& stocks) {
    read_stocks(stocks, scenario.stocks, static_cast<int>(record.projects_by_stock().size()));
  });
  read_biology(reader, scenario);
  reader.section("shift", [&](SettingsReader& shift) {
    read_shift(shift, scenario.shift, record, context.last_year());
  });
  read_observation(reader, context, scenario);
  read_fishing(reader, context, scenario);
  read_instruments(reader, context, scenario);
  return nullptr;
}

void check_scenario_switches(const Setting* shared, const std::vector<Setting>& scenarios) {
  const std::vector<Switch> switches{{"regimes", "regimes.enabled"},
                                     {"shift", "shift.from"},
                                     {"plausible", "plausible.enabled"},
                                     {"counts.stock_sd", "counts.real_errors"},
                                     {"counts.weir_miss_share", "counts.weir_miss_chance"},
                                     {"harvest.from", "harvest.fish"},
                                     {"harvest.max_rate", "harvest.fish"}};
  std::vector<Setting> complete;
  complete.reserve(scenarios.size());
  std::vector<const Setting*> all;
  all.reserve(scenarios.size());
  for (const auto& scenario : scenarios)
    all.push_back(&complete.emplace_back(complete_scenario(scenario, shared)));
  if (shared != nullptr) check_switches(switches, *shared, all);
  for (size_t s = 0; s < scenarios.size(); ++s) check_switches(switches, scenarios[s], {all[s]});
}

}  // namespace runrecon::inline read
