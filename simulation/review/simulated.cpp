// Runs a review's study, and gathers every contrast of the new model with the old in one table.

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

#include "estimators/method.hpp"
#include "simulation/judging/judged_study.hpp"
#include "simulation/phrases.hpp"
#include "simulation/replicate.hpp"
#include "simulation/review/checks.hpp"
#include "simulation/scoring/contrast.hpp"
#include "simulation/summary.hpp"

namespace runrecon::inline review {
namespace {

using BySide = std::array<std::vector<double>, 2>;

const char* scored_as(bool is_final) { return is_final ? "final" : "first-published"; }

/// A measure has some 20 tests, and at three standard errors chance seldom passes any of them.
constexpr double kSureAt = 3;

Table simulated_table(const Review& review) {
  constexpr Style kShare = Style::percent;
  Table table{
      "simulated",
      "The new model against the old on the same simulated data, with 95% Monte Carlo limits "
      "of the difference.",
      {{"measure", Style::text},
       {"scored_as", Style::text},
       {"river", Style::text},
       {"programme", Style::text},
       {"old", kShare},
       {"new", kShare},
       {"difference", kShare},
       {"mcse", kShare},
       {"lower95", kShare},
       {"upper95", kShare},
       {"verdict", Style::text},
       {"rivers_worse", kShare}}};
  for (const Measure measure : reviewed_measures()) {
    for (size_t i = 0; i < review.tests.size(); ++i) {
      const Test& test = review.tests[i];
      const Finding* one = review.card.cases[i].find(measure);
      if (one == nullptr) continue;
      const auto [difference, mcse] = one->change;
      table.add_row({info_of(measure).name, scored_as(test.is_final),
                     review.rivers[test.scenario].name.key, review.programmes[test.design].name.key,
                     one->before, one->after, difference, mcse, difference - one->half_width,
                     difference + one->half_width,
                     one->has_too_few_cases ? "too few missed years" : name_of(one->verdict),
                     one->rivers_worse});
    }
  }
  return table;
}

/// Adds a share that should be zero, from its value in each replicate.
void add_share(Case& to, const Outline& outline, std::string_view measure, int scenario,
               const BySide& values) {
  to.findings.push_back(finding_of(
      measure_named(measure), contrast(values[kNew], values[kOld], info_of(measure_named(measure)),
                                       outline.scoring, true, outline.rivers_of(scenario))));
  to.findings.back().least_z = kSureAt;
}

/// The share of fits that fail or collapse, and of the years that the others leave without a run.
void add_failures(Case& to, const ResultSource& results, bool first_published, int scenario,
                  int design) {
  const Outline& outline = results.outline();
  const size_t years = outline.years.size();
  BySide failed;
  BySide blank;
  for (const Side side : kSides) {
    const FitResults fits =
        results.read_cell(outline.index_of({scenario, design, side}), 0, results.replicates()).fits;
    for (size_t r = 0; r < fits.status.size(); ++r) {
      Moments fails;
      Moments lacks;
      for (size_t at = r * years; at < (r + 1) * years; ++at) {
        const double code = first_published ? fits.first_status[at] : fits.status[r];
        if (code < 0) continue;
        const auto status = static_cast<Status>(code);
        fails.add(!is_scored(status) || status == Status::collapsed ? 1 : 0);
        if (is_scored(status))
          lacks.add(present((first_published ? fits.first_run : fits.run)[at]) ? 0 : 1);
      }
      failed[side].push_back(fails.mean());
      blank[side].push_back(lacks.mean());
    }
  }
  add_share(to, outline, "failed", scenario, failed);
  add_share(to, outline, "blank_years", scenario, blank);
}

/// A test for each programme and river.
void add_tests(Review& review, const ResultSource& results, const Document& summary,
               bool is_final) {
  const Outline& outline = results.outline();
  JudgedStudy judged = judge_study(outline, summary, kMeanError);
  std::erase_if(judged.pairs, [](const CellPair& pair) { return pair.axis != kEstimator; });
  std::ranges::stable_sort(judged.pairs, {},
                           [](const CellPair& pair) { return pair.cell[kDesign]; });
  for (const CellPair& pair : judged.pairs) {
    const Condition& river = review.rivers[pair.cell[kScenario]];
    const Condition& programme = review.programmes[pair.cell[kDesign]];
    const bool is_full = pair.cell[kDesign] == 0;
    const std::string when = is_final ? "" : ", as first published";
    review.tests.push_back({pair.cell[kScenario], pair.cell[kDesign],
                            river.phrase + (is_full ? "" : ", " + programme.phrase), is_final,
                            is_full, river.is_as_recorded});
    Case& one = review.card.cases.emplace_back(
        Case{.choice = {"new", "the new model"},
             .baseline = {"old", "the old"},
             .setting = {river.name},
             .is_always_shown = is_full && is_final,
             .group = {programme.name.key + " / " + scored_as(is_final),
                       "with " + programme.name.label + when}});
    for (const Measure measure : reviewed_measures()) {
      if (std::ranges::count(pair.findings, measure, &Finding::measure) == 0) continue;
      // The years that only one model estimates are a measure of their own here.
      Finding& finding = one.findings.emplace_back(pair[measure]);
      finding.verdict = finding.on_shared_years;
      finding.least_z = kSureAt;
    }
    add_failures(one, results, !is_final, pair.cell[kScenario], pair.cell[kDesign]);
    for (const Side side : kSides) {
      const CellTotals& cell =
          judged.cells[outline.index_of({pair.cell[kScenario], pair.cell[kDesign], side})];
      review.gives_intervals[side] =
          review.gives_intervals[side] || present(cell.mean[kCoverage].value);
    }
  }
}

/// 1 if another start finds a better optimum than the model's own, with other runs. A collapse is
/// no such optimum: the likelihood has no upper limit there.
double is_beaten(const Dataset& data, Fitter& fitter, const FitResults& own, size_t replicate,
                 const StartsOptions& options) {
  constexpr double kLeastGain = 0.01;
  if (!is_scored(static_cast<Status>(own.status[replicate]))) return kMissing;
  const auto run = std::span(own.run).subspan(replicate * data.years.size(), data.years.size());
  for (int i = 0; i < options.count; ++i) {
    const Fit other =
        fitter.fit(data, {options.from + (options.to - options.from) * i / (options.count - 1)});
    if (!is_scored(other.status) || other.status == Status::collapsed ||
        !(other.nll < own.nll[replicate] - kLeastGain))
      continue;
    for (size_t y = 0; y < run.size(); ++y) {
      if (std::abs(other.run[y] / run[y] - 1) > options.tolerance) return 1;
    }
  }
  return 0;
}

void add_starts(Review& review, const Study& study, const ResultSource& results,
                const std::function<void(int)>& advance) {
  constexpr int kStarts = 4;
  const Outline& outline = study.outline;
  if (!offers_of(review.models[kOld]).likelihood || !offers_of(review.models[kNew]).likelihood) {
    review.skip("Starting values on simulated data", "an external estimator takes none");
    return advance(outline.replicates);
  }
  const StartsOptions options = starts_around({study.record.mean_run}, kStarts);
  const int designs = outline.count(kDesign);
  const std::vector<double> none(outline.replicates);
  std::vector<BySide> beaten(static_cast<size_t>(outline.count(kScenario)) * designs, {none, none});
  std::vector<FitResults> own(outline.cells());
  for (int cell = 0; cell < outline.cells(); ++cell)
    own[cell] = results.read_cell(cell, 0, outline.replicates).fits;
  tbb::parallel_for(0, outline.replicates, [&](int r) {
    CellRoom room;
    std::array fitters{Fitter(study.estimators[kOld]), Fitter(study.estimators[kNew])};
    for (int scenario = 0; scenario < outline.count(kScenario); ++scenario) {
      const Replicate replicate(study, scenario, r + 1);
      for (int design = 0; design < designs; ++design) {
        const Dataset& data = replicate.cell(monitoring_of(study, design), kOld, room).data;
        for (const Side side : kSides)
          beaten[scenario * designs + design][side][r] = is_beaten(
              data, fitters[side], own[outline.index_of({scenario, design, side})], r, options);
      }
    }
    advance(1);
  });
  std::array<bool, 2> has_example{};
  for (int cell = 0; cell < std::ssize(beaten); ++cell) {
    const auto test = std::ranges::find_if(
        review.tests, [&](const Test& one) { return one.scenario * designs + one.design == cell; });
    add_share(review.card.cases[test - review.tests.begin()], outline, "beaten", test->scenario,
              beaten[cell]);
    for (const Side side : kSides) {
      const auto& values = beaten[cell][side];
      const auto first = std::find(values.begin(), values.end(), 1);
      if (first == values.end() || std::exchange(has_example[side], true)) continue;
      const std::string number = std::to_string(first - values.begin() + 1);
      const std::string folder = fmt::format("beaten-{}", kSideNames[side]);
      const std::string file =
          fmt::format("{}/{}/{}.csv", folder, outline.levels[kScenario][cell / designs].name,
                      outline.levels[kDesign][cell % designs].name);
      review.add_command("beaten",
                         {"simulate", "review.toml", "--replicate", number, "--out", folder});
      review.add_command("beaten", {"fit", file, "--model", review.request.models[side]});
      review.add_command(
          "beaten", {"diagnose", "starts", file, "--model", review.request.models[side], "--count",
                     std::to_string(kStarts), "--from", fmt::format("{}", options.from), "--to",
                     fmt::format("{}", options.to)});
    }
  }
}

}  // namespace

std::vector<Measure> reviewed_measures() {
  return {kMeanError,
          kNrmse,
          kBias,
          kCoverage,
          kMetIfMissed,
          kMetAsMissed,
          measure_named("failed"),
          measure_named("blank_years"),
          measure_named("beaten")};
}

void simulate(Review& review, const Study& study, const std::function<void(int)>& advance) {
  const Outline& outline = study.outline;
  const ResultsInMemory results = simulate_study(study, advance);
  review.card = {"estimator", {"scenario"}, {}, {kBias, kCoverage}};
  if (outline.goal) review.card.always_shown.push_back(kMetIfMissed);
  for (const bool is_final : {true, false}) {
    const Document summary = summarise(results, is_final ? Scoring{} : outline.scoring);
    add_tests(review, results, summary, is_final);
    if (!is_final) continue;
    review.add_rows(summary.table("by_year"));
    review.add_rows(summary.table("failures"));
  }
  review.add_command("rivers", {"run", "review.toml", "--out", "review.h5", "--full"});
  review.add_command("rivers", {"summary", "review.h5", "--score-as", "final", "--years",
                                fmt::format("{}-", outline.years[0]), "--full"});
  add_starts(review, study, results, advance);
  review.add_rows(simulated_table(review));
}

}  // namespace runrecon::inline review
