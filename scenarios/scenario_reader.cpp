#include <fmt/core.h>

#include <numeric>

#include "scenarios/level_readers.hpp"
#include "scenarios/study.hpp"

namespace runrecon {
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
}

void read_biology(SettingsReader& reader, Scenario& scenario, const Record& record) {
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
  });
  reader.section("harvest", [&](SettingsReader& harvest) {
    harvest.numbers("rates", scenario.harvest.rates, 0, 0.99);
    harvest.number("reported_share", scenario.harvest.reported_share, 0.01, 2);
    harvest.number("error_sd", scenario.harvest.error_sd, 0, 1);
    harvest.number("below_sonar_share", scenario.harvest.below_sonar_share, 0, 1);
  });
  reader.section("shift", [&](SettingsReader& table) {
    Scenario::Shift& shift = scenario.shift;
    table.integer("from", shift.from, 0, 9999);
    table.texts("projects", shift.projects);
    table.number("harvest_factor", shift.harvest_factor, 0, 1);
    table.number("run_factor", shift.run_factor, 0.01, 100);
    if (shift.from == 0) return;
    for (const auto& pattern : shift.projects)
      check_pattern(pattern, record.data, table.place("projects"));
  });
}

void read_observation(SettingsReader& reader, Scenario& scenario) {
  reader.section("counts", [&](SettingsReader& counts) {
    counts.number("weir_sd", scenario.counts.weir_sd, 0, kLargestSd);
    counts.number("aerial_sd", scenario.counts.aerial_sd, 0, kLargestSd);
    counts.number("aerial_detection", scenario.counts.aerial_detection, 0.001, 1);
    counts.number("aerial_drift", scenario.counts.aerial_drift, -kLargestDrift, kLargestDrift);
    counts.boolean("real_errors", scenario.counts.real_errors);
    counts.number("stock_sd", scenario.counts.stock_sd, 0, kLargestSd);
  });
  reader.section("sonar", [&](SettingsReader& sonar) {
    sonar.number("detection", scenario.sonar.detection, 0.001, 10);
    sonar.number("sd", scenario.sonar.sd, 0, kLargestSd);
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
  reader.section("run_estimates", [&](SettingsReader& estimates) {
    estimates.number("bias", scenario.run_estimate_bias, -0.9, 10);
  });
}

}  // namespace

Scenario read_scenario(SettingsReader& reader, const Record& record, int stocks_needed) {
  Scenario scenario;
  // Three digits, so that the resolved study does not hang on the last bits of a fit.
  const double unit = std::pow(10, std::floor(std::log10(record.mean_run)) - 2);
  scenario.stocks.mean_run = std::round(record.mean_run / unit) * unit;
  reader.section("stocks", [&](SettingsReader& stocks) {
    read_stocks(stocks, scenario.stocks, stocks_needed);
  });
  read_biology(reader, scenario, record);
  read_observation(reader, scenario);
  return scenario;
}

}  // namespace runrecon
