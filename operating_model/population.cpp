#include "operating_model/population.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "datasets/selection.hpp"
#include "operating_model/productivity.hpp"
#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// A stock that cannot bear the mean harvest is sized as if it just could, and then dwindles.
constexpr double kLeastGrowth = 0.05;
/// The most of the run that stocks at their real sizes can be; more are scaled down together.
constexpr double kMostMonitored = 0.95;

/// Ricker stocks: recruits = α · S · exp(-β S + deviation).
struct Stocks {
  std::vector<double> log_alpha;
  std::vector<double> beta;
  std::vector<double> mean_run;
};

/// What process error takes from a stock's mean growth: half the variance of ln run that is left
/// when a year's run mixes several broods.
double variance_drag(const Scenario& scenario) {
  const auto& maturity = scenario.stocks.maturity;
  double kept = 0;
  for (size_t a = 0; a < maturity.size(); ++a) {
    double correlation = 1;
    for (size_t b = a; b < maturity.size(); ++b) {
      kept += (a == b ? 1 : 2) * maturity[a] * maturity[b] * correlation;
      correlation *= scenario.process.autocorrelation;
    }
  }
  return kept * square(scenario.process.sd) / 2;
}

const std::vector<double>& harvest_rates(const Record& record, const Scenario& scenario) {
  return scenario.harvest.rates.empty() ? record.harvest_rate : scenario.harvest.rates;
}

/// Over at least the record's years, with the last rate repeating.
double mean_harvest_rate(const Record& record, const Scenario& scenario) {
  const auto& rates = harvest_rates(record, scenario);
  const size_t years = std::max(rates.size(), record.data.years.size());
  const double repeated = rates.back() * static_cast<double>(years - rates.size());
  return std::accumulate(rates.begin(), rates.end(), repeated) / static_cast<double>(years);
}

/// What harvest and process error take from ln α.
double growth_loss(const Scenario& scenario, double mean_rate) {
  return variance_drag(scenario) - std::log1p(-mean_rate);
}

/// By stock, the share of the run that its real counts imply; missing where there are none.
std::vector<double> real_shares(const Record& record, const Scenario& scenario) {
  std::vector<double> real(scenario.stocks.count, kMissing);
  size_t stock = 0;
  for (size_t j = 0; j < record.data.series.size(); ++j) {
    const Series& series = record.data.series[j];
    if (series.role != Role::escapement_index) continue;
    real[stock++] = record.counted_share[j] / scenario.counts.detection(series);
  }
  return real;
}

/// Gives monitored stocks the share of the run that their real counts imply; the rest share what
/// is left, in their drawn proportions.
void apply_real_sizes(const Record& record, const Scenario& scenario, std::vector<double>& shares) {
  const auto real = real_shares(record, scenario);
  double monitored = 0;
  double others = 0;
  for (size_t s = 0; s < shares.size(); ++s) {
    present(real[s]) ? monitored += real[s] : others += shares[s];
  }
  const double left = std::max(1 - monitored, 1 - kMostMonitored);
  for (size_t s = 0; s < shares.size(); ++s) {
    shares[s] = present(real[s]) ? real[s] : shares[s] * left / others;
  }
}

Stocks draw_stocks(const Record& record, const Scenario& scenario, double mean_rate,
                   const Random& random) {
  const Scenario::Stocks& settings = scenario.stocks;
  const size_t count = settings.count;
  Stocks stocks{std::vector<double>(count), std::vector<double>(count), std::vector<double>(count)};
  random.normals(Noise::productivity, 0, 0, stocks.log_alpha);
  random.normals(Noise::capacity, 0, 0, stocks.mean_run);
  for (double& capacity : stocks.mean_run) capacity *= settings.capacity_sd;
  vector_exp(stocks.mean_run, stocks.mean_run);

  // At equilibrium under harvest rate u, escapement = growth / β with growth = ln(α (1 - u)).
  const double log_median = std::log(settings.productivity);
  const double loss = growth_loss(scenario, mean_rate);
  std::vector<double> growth(count);
  for (size_t s = 0; s < count; ++s) {
    stocks.log_alpha[s] = log_median + settings.productivity_sd * stocks.log_alpha[s];
    growth[s] = std::max(stocks.log_alpha[s] - loss, kLeastGrowth);
    stocks.mean_run[s] *= growth[s];
  }
  if (settings.real_sizes) apply_real_sizes(record, scenario, stocks.mean_run);
  const double total = std::accumulate(stocks.mean_run.begin(), stocks.mean_run.end(), 0.0);
  for (size_t s = 0; s < count; ++s) {
    stocks.mean_run[s] *= settings.mean_run / total;
    stocks.beta[s] = growth[s] / (stocks.mean_run[s] * (1 - mean_rate));
  }
  return stocks;
}

std::vector<size_t> shifted_stocks(const Record& record, const Scenario::Shift& shift) {
  std::vector<size_t> stocks;
  if (shift.from == 0) return stocks;
  const auto projects = record.projects_by_stock();
  for (size_t stock = 0; stock < projects.size(); ++stock) {
    if (selects_any(shift.projects, *projects[stock])) stocks.push_back(stock);
  }
  return stocks;
}

double whole_fish(const std::vector<double>& by_stock) {
  return std::max(1.0, std::round(std::reduce(by_stock.begin(), by_stock.end())));
}

}  // namespace

std::vector<std::string> unmet_sizes(const Record& record, const Scenario& scenario) {
  std::vector<std::string> notes;
  const double rate = mean_harvest_rate(record, scenario);
  if (std::log(scenario.stocks.productivity) - growth_loss(scenario, rate) < kLeastGrowth) {
    notes.push_back(
        fmt::format("most stocks cannot bear the mean harvest rate of {:.2f}, so runs will dwindle "
                    "below stocks.mean_run",
                    rate));
  }
  double monitored = 0;
  for (const double share : real_shares(record, scenario)) monitored += or_zero(share);
  if (scenario.stocks.real_sizes && monitored > kMostMonitored) {
    notes.push_back(
        fmt::format("the real counts and counts.aerial_detection imply monitored stocks of {:.0f}% "
                    "of the run, so they are scaled down to leave room for the others",
                    100 * monitored));
  }
  return notes;
}

Truth simulate_truth(const Record& record, const Scenario& scenario, int last_year,
                     const Random& random) {
  const auto& rates = harvest_rates(record, scenario);
  const double mean_rate = mean_harvest_rate(record, scenario);
  const Stocks stocks = draw_stocks(record, scenario, mean_rate, random);
  const size_t count = stocks.beta.size();
  Truth truth{.first_year = record.data.years.front(), .stocks = scenario.stocks.count};
  const int burn_in = scenario.stocks.burn_in;
  const Broods broods{truth.first_year - burn_in, burn_in + last_year - truth.first_year + 1,
                      truth.stocks};

  // Each row holds a brood's deviations until its recruits replace them.
  std::vector<double> recruits = draw_deviations(scenario.process, broods, random);
  if (scenario.regimes.enabled) {
    const auto shifts = draw_regimes(scenario.regimes, broods, random);
    for (size_t i = 0; i < shifts.size(); ++i) recruits[i] += shifts[i];
  }
  const auto shifted = shifted_stocks(record, scenario.shift);
  const auto& maturity = scenario.stocks.maturity;
  std::vector<double> run(count);
  std::vector<double> spawners(count);
  truth.stock_escapement.reserve((broods.years - burn_in) * count);
  for (int t = 0; t <= broods.years; ++t) {
    std::fill(run.begin(), run.end(), 0.0);
    for (size_t a = 0; a < maturity.size(); ++a) {
      const int brood = t - scenario.stocks.first_age - static_cast<int>(a);
      const double* returning = brood < 0 ? stocks.mean_run.data() : &recruits[brood * count];
      const double share = maturity[a];
#pragma omp simd
      for (size_t s = 0; s < count; ++s) run[s] += share * returning[s];
    }
    const double rate =
        t < burn_in ? mean_rate : rates[std::min<size_t>(t - burn_in, rates.size() - 1)];
    for (size_t s = 0; s < count; ++s) spawners[s] = run[s] * (1 - rate);
    for (const size_t s : shifted) {
      if (broods.first_year + t < scenario.shift.from) break;
      run[s] *= scenario.shift.run_factor;
      spawners[s] = run[s] * (1 - rate * scenario.shift.harvest_factor);
    }
    if (t == broods.years) break;
    if (t >= burn_in) {
      truth.run.push_back(whole_fish(run));
      truth.escapement.push_back(whole_fish(spawners));
      truth.harvest.push_back(truth.run.back() - truth.escapement.back());
      truth.stock_escapement.insert(truth.stock_escapement.end(), spawners.begin(), spawners.end());
    }
    const std::span<double> brood(&recruits[t * count], count);
#pragma omp simd
    for (size_t s = 0; s < count; ++s)
      brood[s] += stocks.log_alpha[s] - stocks.beta[s] * spawners[s];
    vector_exp(brood, brood);
    for (size_t s = 0; s < count; ++s) brood[s] *= spawners[s];
  }
  truth.next_run = whole_fish(run);
  return truth;
}

}  // namespace runrecon
