// Runs a review's study, and gathers every contrast of the new model with the old in one table.

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

#include "estimators/method.hpp"
#include "simulation/replicate.hpp"
#include "simulation/review/checks.hpp"
#include "simulation/scoring/contrast.hpp"
#include "simulation/summary.hpp"

namespace runrecon::inline review {
namespace {

using BySide = std::array<std::vector<double>, 2>;

Table simulated_columns() {
  constexpr Style kShare = Style::percent;
  return {"simulated",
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
}

const char* scored_as(bool first_published) {
  return first_published ? "first-published" : "final";
}

void add_contrasts(Table& table, const Document& summary, bool first_published) {
  constexpr double kFewestMissed = 50;
  const Table& all = summary.table("contrasts");
  const Table& overall = summary.table("overall");
  const auto has_few_missed = [&](size_t row) {
    for (size_t cell = 0; cell < overall.rows(); ++cell) {
      if (overall.text("scenario", cell) == all.text("scenario", row) &&
          overall.text("design", cell) == all.text("design", row) &&
          overall.number("missed_years", cell) < kFewestMissed)
        return true;
    }
    return false;
  };
  for (const char* measure :
       {"mean_error", "nrmse", "bias", "coverage", "met_if_missed", "met_as_missed"}) {
    for (size_t row = 0; row < all.rows(); ++row) {
      if (all.text("compared", row) != "estimator" || all.text("measure", row) != measure) continue;
      std::vector<Cell> cells{measure, scored_as(first_published), all.text("scenario", row),
                              all.text("design", row)};
      for (const char* name : {"baseline_mean", "mean", "difference", "mcse", "lower95", "upper95"})
        cells.emplace_back(all.number(name, row));
      const bool is_thin = all.text("measure", row) == "met_if_missed" && has_few_missed(row);
      // The years that only one model estimates are a measure of their own here.
      cells.insert(cells.end(), {is_thin ? kTooFewMissed : all.text("shared_verdict", row),
                                 all.number("rivers_worse", row)});
      table.add_row(cells);
    }
  }
}

/// Adds a share that should be zero, from its value in each replicate.
void add_share(Table& table, const Outline& outline, const char* measure, bool first_published,
               int scenario, int design, const BySide& values) {
  const Contrast one = contrast(values[kNew], values[kOld], info_of(kWrongSide), outline.scoring,
                                true, outline.rivers_of(scenario));
  const auto [difference, mcse] = one.difference;
  table.add_row({measure, scored_as(first_published), outline.levels[kScenario][scenario].name,
                 outline.levels[kDesign][design].name, one.baseline, one.alternative, difference,
                 mcse, difference - one.half_width, difference + one.half_width,
                 name_of(one.verdict), kMissing});
}

/// The share of fits that fail or collapse, and of the years that the others leave without a run.
void add_failures(Table& table, const ResultSource& results, bool first_published, int scenario,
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
  add_share(table, outline, "failed", first_published, scenario, design, failed);
  add_share(table, outline, "blank_years", first_published, scenario, design, blank);
}

/// 1 if another start finds a better optimum than the model's own, with other runs. A collapse is
/// no such optimum: the likelihood has no upper limit there.
double is_beaten(const Dataset& data, const Model& model, const StartsOptions& options) {
  constexpr double kLeastGain = 0.01;
  const Fit own = fit(data, model);
  if (!is_scored(own.status)) return kMissing;
  const Document starts = diagnose_starts(data, model, options);
  const Table& solutions = starts.table("solutions");
  for (size_t s = 0; s < solutions.rows(); ++s) {
    if (solutions.text("status", s) == status_name(Status::collapsed)) continue;
    if (!(solutions.number("nll", s) < own.nll - kLeastGain)) break;
    for (size_t y = 0; y < own.run.size(); ++y) {
      const double run = starts.table("runs").number("run", s * own.run.size() + y);
      if (std::abs(run / own.run[y] - 1) > options.tolerance) return 1;
    }
  }
  return 0;
}

void add_starts(Review& review, Table& table, const Study& study,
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
  tbb::parallel_for(0, outline.replicates, [&](int r) {
    CellRoom room;
    for (int scenario = 0; scenario < outline.count(kScenario); ++scenario) {
      const Replicate replicate(study, scenario, r + 1);
      for (int design = 0; design < designs; ++design) {
        const Dataset& data = replicate.cell(monitoring_of(study, design), kOld, room).data;
        for (const Side side : kSides)
          beaten[scenario * designs + design][side][r] =
              is_beaten(data, study.estimators[side], options);
      }
    }
    advance(1);
  });
  std::array<bool, 2> has_example{};
  for (int cell = 0; cell < std::ssize(beaten); ++cell) {
    add_share(table, outline, "beaten", false, cell / designs, cell % designs, beaten[cell]);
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

void simulate(Review& review, const Study& study, const std::function<void(int)>& advance) {
  const Outline& outline = study.outline;
  const ResultsInMemory results = simulate_study(study, advance);
  Table table = simulated_columns();
  for (const bool first_published : {false, true}) {
    const Document summary = summarise(results, first_published ? outline.scoring : Scoring{});
    add_contrasts(table, summary, first_published);
    for (int scenario = 0; scenario < outline.count(kScenario); ++scenario) {
      for (int design = 0; design < outline.count(kDesign); ++design)
        add_failures(table, results, first_published, scenario, design);
    }
    if (first_published) continue;
    review.add_rows(summary.table("by_year"));
    review.add_rows(summary.table("failures"));
  }
  review.add_command("rivers", {"run", "review.toml", "--out", "review.h5", "--full"});
  review.add_command("rivers", {"summary", "review.h5", "--score-as", "final", "--years",
                                fmt::format("{}-", outline.years[0]), "--full"});
  add_starts(review, table, study, advance);
  review.add_rows(std::move(table));
}

}  // namespace runrecon::inline review
