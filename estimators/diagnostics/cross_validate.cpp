#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "estimators/cautions.hpp"
#include "estimators/chosen_estimates.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "support/error.hpp"
#include "support/statistics.hpp"
#include "support/text.hpp"

namespace runrecon {
namespace {

/// An observation, and what the fit without it predicts.
struct LeftOut {
  size_t column = 0;
  int year = 0;
  double predicted = kMissing;
  /// The log error over its standard deviation, for a run or passage estimate.
  double standardised = kMissing;
  Status status = Status::converged;
};

/// Each run estimate is left out alone. Neighbouring years and projects go to different folds.
std::vector<std::vector<LeftOut>> make_folds(const Dataset& data, int count) {
  std::vector<std::vector<LeftOut>> folds(count);
  int project = 0;
  for (size_t column = 0; column < data.series.size(); ++column) {
    const Series& series = data.series[column];
    if (!series.is_observation()) continue;
    for (int y = 0; y < data.year_count(); ++y) {
      if (!(series.value[y] > 0)) continue;
      (series.is_project() ? folds[(project + y) % count] : folds.emplace_back())
          .push_back({column, y});
    }
    project += series.is_project() ? 1 : 0;
  }
  std::erase_if(folds, [](const auto& fold) { return fold.empty(); });
  return folds;
}

void predict_fold(const Dataset& data, const Model& model, std::vector<LeftOut>& fold) {
  Dataset reduced = data;
  for (const LeftOut& one : fold) {
    Series& series = reduced.series[one.column];
    series.value[one.year] = kMissing;
    if (!series.sd.empty()) series.sd[one.year] = kMissing;
  }
  const Fit result = fit(reduced, model);
  const auto below = data.harvest_below_sonar();
  for (LeftOut& one : fold) {
    one.status = result.status;
    if (!is_scored(result.status)) continue;
    const Series& series = reduced.series[one.column];
    const auto fish = [&](int y) {
      if (series.measures(Measured::run)) return result.run[y];
      return series.measures(Measured::passage) ? result.run[y] - below[y] : result.escapement[y];
    };
    if (!(fish(one.year) > 0)) continue;
    if (!series.traits().sets_scale) {
      Moments log_share;
      for (int y = 0; y < data.year_count(); ++y) {
        if (series.value[y] > 0 && fish(y) > 0) log_share.add(std::log(series.value[y] / fish(y)));
      }
      one.predicted = fish(one.year) * std::exp(log_share.mean());
    } else {
      const Series& whole = data.series[one.column];
      const double observed = whole.value[one.year];
      one.predicted = fish(one.year);
      const double se = result.log_run_se[one.year] * result.run[one.year] / one.predicted;
      one.standardised = std::log(one.predicted / observed) /
                         std::sqrt(square(se) + log_variance(whole.sd[one.year] / observed));
    }
  }
}

std::string kind_of(const Series& series) {
  if (series.is_estimate()) return series.traits().plural;
  return series.kind.empty() ? series.traits().key : series.kind;
}

Table scores_table(const Table& predictions) {
  Table scores{
      "scores",
      "Errors of prediction on the log scale. `missed` counts the values without a prediction.",
      {{"kind", Style::text},
       {"predicted", Style::count},
       {"missed", Style::count},
       {"rms_log_error"},
       {"rms_se"},
       {"mean_log_error"},
       {"coverage", Style::percent}}};
  const auto& kinds = predictions.column("kind").texts;
  const auto& errors = predictions.column("log_error").numbers;
  const auto& standardised = predictions.column("standardised").numbers;
  for (size_t first = 0, end = 0; first < kinds.size(); first = end) {
    Moments error;
    Moments squared;
    Moments covered;
    for (; end < kinds.size() && kinds[end] == kinds[first]; ++end) {
      error.add(errors[end]);
      squared.add(square(errors[end]));
      if (present(standardised[end])) covered.add(std::abs(standardised[end]) <= kZ95 ? 1 : 0);
    }
    const double rms = std::sqrt(squared.mean());
    scores.add_row({kinds[first], error.count(), end - first - error.count(), rms,
                    squared.se() / (2 * rms), error.mean(), covered.mean()});
  }
  return scores;
}

}  // namespace

Document diagnose_cross_validate(const Dataset& all_data, const Model& model, int folds) {
  if (folds < 2) throw InputError("cross-validation needs at least 2 folds");
  const Dataset data = with_chosen_estimates(all_data, model);
  const Fit reference = reference_fit(data, model);
  auto parts = make_folds(data, folds);
  tbb::parallel_for(size_t{0}, parts.size(),
                    [&](size_t i) { predict_fold(data, model, parts[i]); });

  std::vector<LeftOut> all;
  for (const auto& part : parts) all.insert(all.end(), part.begin(), part.end());
  const auto order = [&](const LeftOut& one) {
    const Series& series = data.series[one.column];
    return std::tuple(series.is_project(), kind_of(series), one.column, one.year);
  };
  std::sort(all.begin(), all.end(),
            [&](const auto& a, const auto& b) { return order(a) < order(b); });
  Table predictions{"predictions",
                    "Each observation beside its prediction from a fit without it.",
                    {{"kind", Style::text},
                     {"series", Style::text},
                     {"label", Style::text},
                     {"year", Style::year},
                     {"observed", Style::general},
                     {"predicted", Style::general},
                     {"log_error"},
                     {"standardised"},
                     {"status", Style::text}}};
  for (const LeftOut& one : all) {
    const Series& series = data.series[one.column];
    const double observed = series.value[one.year];
    predictions.add_row({kind_of(series), series.name, series.label, data.years[one.year], observed,
                         one.predicted, std::log(one.predicted / observed), one.standardised,
                         status_name(one.status)});
  }
  Document document = diagnostic_document("Cross-validation", data, model);
  document.tables = {scores_table(predictions), predictions};
  const Table& scores = document.tables[0];
  std::vector<std::string> errors;
  for (size_t row = 0; row < scores.rows(); ++row) {
    if (const double rms = scores.number("rms_log_error", row); present(rms))
      errors.push_back(fmt::format("{:.2f} for {}", rms, scores.text("kind", row)));
  }
  document.lead.push_back(
      errors.empty()
          ? "No value that was left out could be predicted."
          : "Values that were left out are predicted with a root mean square log error of " +
                join(errors) + ".");
  document.lead.emplace_back(
      "Only run estimates test the size of the runs; counts test how they move.");
  document.notes.append(fit_warnings(data, reference));
  document.notes.add(
      {fmt::format("Each run estimate is left out alone, and the counts in {} folds.", folds),
       "A gap between two models that is small beside rms_se is weak evidence, and neither should "
       "have missed more values than the other."});
  return document;
}

}  // namespace runrecon
