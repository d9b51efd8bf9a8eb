#include "simulation/realism.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "estimators/details.hpp"
#include "estimators/method.hpp"
#include "simulation/judging/judged_study.hpp"
#include "simulation/replicate.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/stop.hpp"
#include "support/text.hpp"

namespace runrecon::inline simulation {
namespace {

using Statistics = std::map<std::string, double>;
using ByYear = std::vector<double>;

/// Two projects need this many years in common for their correlation to count.
constexpr int kFewestSharedYears = 8;
constexpr int kMostReplicates = 100'000;
/// With fewer values, a tail of 2.5% holds none.
constexpr int kFewestForRange = 40;

/// The correlation of each value with the next year's, pooled over series.
double lag_one(const std::vector<ByYear>& series) {
  ByYear earlier;
  ByYear later;
  for (const auto& values : series) {
    earlier.insert(earlier.end(), values.begin(), values.end() - 1);
    later.insert(later.end(), values.begin() + 1, values.end());
  }
  return correlation(earlier, later);
}

double mean_correlation(const std::vector<ByYear>& series) {
  Moments mean;
  for (size_t i = 0; i < series.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      int shared = 0;
      for (size_t y = 0; y < series[i].size(); ++y)
        shared += present(series[i][y] + series[j][y]) ? 1 : 0;
      if (shared >= kFewestSharedYears) mean.add(correlation(series[i], series[j]));
    }
  }
  return mean.mean();
}

void add_project_statistics(const Dataset& data, const Table& residuals, Statistics& statistics) {
  std::map<std::string, std::vector<ByYear>> log_counts;  // by kind of project
  std::map<std::string, std::vector<ByYear>> log_residuals;
  for (size_t row = 0; row < residuals.rows(); ++row) {
    if (!present(residuals.number("implied_escapement", row))) continue;
    const std::string& kind = residuals.text("component", row);
    if (row == 0 || residuals.text("series", row) != residuals.text("series", row - 1)) {
      log_counts[kind].emplace_back(data.years.size(), kMissing);
      log_residuals[kind].emplace_back(data.years.size(), kMissing);
    }
    const auto y = static_cast<size_t>(residuals.number("year", row) - data.years[0]);
    log_counts[kind].back()[y] = std::log(residuals.number("observed", row));
    log_residuals[kind].back()[y] = residuals.number("log_residual", row);
  }
  for (const auto& [kind, series] : log_counts) {
    statistics["ln counts: mean correlation, " + kind] = mean_correlation(series);
    statistics["residuals: lag-1 autocorrelation, " + kind] = lag_one(log_residuals[kind]);
  }
}

/// Empty if the fit does not converge.
Statistics statistics_of(const Dataset& data, const Model& model) {
  const Fit result = fit(data, model);
  if (result.status != Status::converged) return {};
  Moments run;
  Moments log_run;
  ByYear logs;
  for (const double value : result.run) {
    run.add(value);
    log_run.add(logs.emplace_back(std::log(value)));
  }
  Statistics statistics{{"run: mean", run.mean()},
                        {"run: SD of ln run", log_run.sd()},
                        {"run: lag-1 autocorrelation of ln run", lag_one({logs})}};
  const Document details = describe_fit(data, model, result);
  const Table& parameters = details.table("parameters");
  for (size_t row = 0; row < parameters.rows(); ++row) {
    const std::string& name = parameters.text("parameter", row);
    if (name.starts_with("log_cv"))
      statistics["fitted " + name.substr(4)] = parameters.number("natural", row);
  }
  add_project_statistics(data, details.table("residuals"), statistics);
  return statistics;
}

/// Where the real value lies against the simulated range.
const char* side_of(double real, double low, double high) {
  return !present(low) ? "unknown" : real < low ? "below" : real > high ? "above" : "within";
}

/// Says how often the real value is within the range, for the least and the most realistic river.
std::string verdict_on(const Table& table, int scenarios) {
  const size_t each = table.rows() / scenarios;
  std::vector<int> within(scenarios);
  for (size_t row = 0; row < table.rows(); ++row)
    within[row / each] += table.text("real_is", row) == "within" ? 1 : 0;
  const auto [fewest, most] = std::ranges::minmax_element(within);
  const auto river = [&](auto at) {
    return quote(table.text("label", (at - within.begin()) * each));
  };
  return fmt::format(
      "The range of 95% of the simulated records holds the real value for {} of {} statistics{}.",
      *most, each,
      *fewest < *most ? fmt::format(" in {}, and for {} in {}", river(most), *fewest, river(fewest))
      : scenarios > 1 ? " in every river"
                      : "");
}

}  // namespace

Document compare_with_record(const Study& study) {
  const Outline& outline = study.outline;
  const Model& model = study.estimators[0];
  if (!offers_of(model).likelihood)
    throw InputError(model.name, "the study's first estimator must be a built-in model");
  if (outline.replicates > kMostReplicates)
    throw InputError("realism takes at most 100,000 replicates");
  const Statistics real = statistics_of(study.record.data, model);
  if (real.empty()) {
    throw std::runtime_error(fmt::format("{} does not converge on {}: {}", model.name,
                                         study.record.data.name,
                                         fit(study.record.data, model).reason));
  }
  Table table{
      "realism",
      "The simulated mean has its Monte Carlo standard error, and the range of 95% of replicates. "
      "`used` counts the fits that converged.",
      {{"scenario", Style::text},
       {"statistic", Style::text},
       {"real", Style::general},
       {"simulated", Style::general},
       {"mcse", Style::general},
       {"q025", Style::general},
       {"q975", Style::general},
       {"used", Style::count},
       {"real_is", Style::text},
       {"label", Style::text}}};
  for (int s = 0; s < outline.count(kScenario); ++s) {
    std::vector<Statistics> simulated(outline.replicates);
    tbb::parallel_for(1, outline.replicates + 1, [&](int replicate) {
      throw_if_stopped();
      CellRoom room;
      simulated[replicate - 1] = statistics_of(
          Replicate(study, s, replicate).cell(monitoring_of(study, 0), 0, room).data, model);
    });
    for (const auto& [name, real_value] : real) {
      Moments moments;
      std::vector<double> values;
      for (const auto& one : simulated) {
        if (one.contains(name) && present(one.at(name)))
          moments.add(values.emplace_back(one.at(name)));
      }
      if (!present(real_value)) continue;
      const Name river = name_of(outline, kScenario, s);
      const double low = quantile(values, 0.025);
      const double high = quantile(values, 0.975);
      table.add_row({river.key, name, real_value, moments.mean(), moments.se(), low, high,
                     moments.count(), side_of(real_value, low, high), river.label});
    }
  }
  Notes notes;
  if (const double used = std::ranges::min(table.column("used").numbers); used < kFewestForRange)
    notes.warn(fmt::format("A range rests on only {} converged fits, so it is too narrow.", used));
  if (outline.has_plausible_rivers()) {
    notes.add(
        {"Plausible rivers are drawn from this record, so their runs are bound to resemble it.",
         "With plausible.past = \"real\", every replicate also repeats the real counts; "
         "plausible.past = \"simulated\" draws them anew."});
  }
  return {
      .lead = {verdict_on(table, outline.count(kScenario)),
               "Even a true model would miss about one in twenty.",
               fmt::format("This sets {} beside {} records of each river, all fitted with {}.",
                           study.record.data.name, with_thousands(outline.replicates), model.name)},
      .tables = {table},
      .notes = notes};
}

}  // namespace runrecon::inline simulation
