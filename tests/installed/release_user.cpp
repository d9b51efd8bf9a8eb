// Uses the eleven headers of runrecon 1.0, as a program written then would. It must keep building
// as it is.

#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "datasets/io.hpp"
#include "datasets/selection.hpp"
#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "estimators/fit.hpp"
#include "forecast/forecast.hpp"
#include "results/report/report.hpp"
#include "results/store.hpp"
#include "scenarios/study.hpp"
#include "src/driver.hpp"
#include "src/threads.hpp"

namespace {

using namespace runrecon;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::printf("wrong: %s\n", what);
  std::exit(1);
}

void use_fits() {
  const Dataset whole = load_dataset("kuskokwim-2017", ReadOptions{"", std::nullopt});
  Dataset data = parse_dataset(to_csv(whole), "copy");
  const Model model = load_model("lognormal-2018");
  const Fit result = fit(data, model, FitOptions{200'000.0});
  expect(is_scored(result.status) && std::abs(result.run.back() / 133'267 - 1) < 0.001, "fit");
  expect(runs_table(data, result).rows() == 42, "runs_table");
  expect(!fit_report(data, describe_fit(data, model, result), "").empty(), "fit_report");
  expect(!diagnostic_report("retro", diagnose_retro(data, model, 1), "").empty(), "retro");
  expect(!diagnose_starts(data, model, StartsOptions{2, 1e5, 4e5, 0.02}).tables.empty(), "starts");
  expect(!diagnose_leave_out(data, model, LeaveOutOptions{true, 0}).tables.empty(), "leave-out");
  drop(data, parse_selection("a.*", "here"));
  expect(fit(data, model).run != result.run, "drop");
  expect(describe_years({1, 2, 3}) == "1-3" && parse_years("2001-", "").contains(2020), "years");
}

void use_forecasts() {
  const Source ages = load_source("ages", "kuskokwim-run-by-age-2011");
  const AgeTable table = read_age_table(parse_sheet(ages.text, ages.name, {"year"}));
  expect(!describe_brood(make_brood_table(table)).tables.empty(), "brood");
  expect(!forecast(table, ForecastOptions{std::nullopt, 7, {1e5}, 3}).tables.empty(), "forecast");
}

void use_studies() {
  const Study study = load_study("panel", {"replicates=4"});
  const Truth truth = study.truth(0, 1);
  expect(study.data(0, 0, truth, 1).years == study.outline.years, "data");
  int reported = 0;
  const RunOptions options{
      "a.h5", false, true, Shard{1, 1}, 5, "a test", [&](int done, int) {
                             reported = done; }};
  with_threads(default_threads(), [&] { run_study(study, options); });
  const ResultReader file("a.h5");
  Results results(file.outline());
  file.read(0, file.replicates(), results);
  expect(reported == 4 && results.truth[0].run[0] == truth.run[0], "run_study");
  expect(file.header().command == "a test" && file.summary().has_table("overall"), "summary");
  expect(!study_report(file).empty(), "study_report");
}

}  // namespace

int main() {
  use_fits();
  use_forecasts();
  use_studies();
  std::puts("all is well");
}
