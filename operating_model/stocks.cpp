#include "operating_model/stocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "support/vector_math.hpp"

namespace runrecon {
namespace {

/// A stock that cannot bear the mean harvest is sized as if it just could, and then dwindles.
constexpr double kLeastGrowth = 0.05;
/// The most of the run that stocks at their real sizes can be; more are scaled down together.
constexpr double kMostMonitored = 0.95;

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

}  // namespace

const std::vector<double>& harvest_rates(const Record& record, const Scenario& scenario) {
  return scenario.harvest.rates.empty() ? record.harvest_rate : scenario.harvest.rates;
}

double mean_harvest_rate(const Record& record, const Scenario& scenario) {
  const auto& rates = harvest_rates(record, scenario);
  const size_t years = std::max(rates.size(), record.data.years.size());
  const double repeated = rates.back() * static_cast<double>(years - rates.size());
  return std::accumulate(rates.begin(), rates.end(), repeated) / static_cast<double>(years);
}

double equilibrium_density(Recruitment curve, double growth) {
  const double sustained = std::max(growth, kLeastGrowth);
  return curve == Recruitment::ricker ? sustained : std::expm1(sustained);
}

double capacity_keeping_factor(Recruitment curve, double log_alpha, double shift) {
  if (curve == Recruitment::beverton_holt) return std::exp(shift);
  return equilibrium_density(curve, log_alpha + shift) / equilibrium_density(curve, log_alpha);
}

Stocks draw_stocks(const Record& record, const Scenario& scenario, const Random& random) {
  const double mean_rate = mean_harvest_rate(record, scenario);
  const Scenario::Stocks& settings = scenario.stocks;
  const size_t count = settings.count;
  Stocks stocks{std::vector<double>(count), std::vector<double>(count), std::vector<double>(count)};
  random.normals(Noise::productivity, 0, 0, stocks.log_alpha);
  random.normals(Noise::capacity, 0, 0, stocks.mean_run);
  for (double& capacity : stocks.mean_run) capacity *= settings.capacity_sd;
  vector_exp(stocks.mean_run, stocks.mean_run);

  // Under harvest rate u, growth = ln(α (1 - u)), and a Ricker stock settles at growth / β.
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
    stocks.beta[s] = equilibrium_density(settings.recruitment, growth[s]) /
                     (stocks.mean_run[s] * (1 - mean_rate));
  }
  return stocks;
}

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

}  // namespace runrecon
