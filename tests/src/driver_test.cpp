#include "src/driver.hpp"

#include <filesystem>

#include "results/store.hpp"
#include "simulation/replicates.hpp"
#include "simulation/scoring/cell_scores.hpp"
#include "simulation/summary.hpp"
#include "src/threads.hpp"
#include "src/workspace.hpp"
#include "support/stop.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

class Driver : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string path(const std::string& name = "out.h5") const { return folder_ + "/" + name; }
  Document summary_of(const std::string& text) const {
    run_study(parse_study({"test.toml", "", text}), {.output = path(), .force = true});
    return ResultReader(path()).summary();
  }

 private:
  std::string folder_ = testing::TempDir() + "runrecon-XXXXXX";
};

TEST_F(Driver, AnEstimatorComparedWithItselfGivesExactlyZero) {
  const Table contrasts =
      summary_of(
          "replicates = 20\nestimators.a.model = 'negbin-2014'\nestimators.b.model = 'negbin-2014'")
          .table("contrasts");
  ASSERT_EQ(contrasts.rows(), 10U);
  for (size_t row = 0; row < contrasts.rows(); ++row) {
    for (const char* column : {"difference", "mcse", "lower95", "upper95"})
      EXPECT_EQ(contrasts.number(column, row), 0);
    EXPECT_EQ(contrasts.text("verdict", row), "equivalent");
  }
}

TEST_F(Driver, StandardErrorsMatchTheSpreadOverRepeatedStudies) {
  constexpr int kStudies = 60;
  std::map<std::string, std::pair<Moments, Moments>> seen;  // estimates, and their squared errors
  const auto add = [&](const std::string& name, double value, double error) {
    seen[name].first.add(value);
    seen[name].second.add(square(error));
  };
  for (int seed = 1; seed <= kStudies; ++seed) {
    const Document summary = summary_of(
        "replicates = 60\ndesigns.a = {}\ndesigns.b.drop = 'w.*'\nseed = " + std::to_string(seed));
    const Table& overall = summary.table("overall");
    for (const std::string name :
         {"nrmse", "nrmse_median", "bias", "last_year_error", "coverage", "wrong_side"}) {
      add(name, overall.number(name, 0), overall.number(name + "_mcse", 0));
    }
    const Table& by_year = summary.table("by_year");
    add("by year", by_year.number("median_abs_error", 10),
        by_year.number("median_abs_error_mcse", 10));
    const Table& contrasts = summary.table("contrasts");
    for (size_t row = 0; row < contrasts.rows(); ++row) {
      if (contrasts.text("measure", row) == "goals_unassessed") continue;  // the design fixes it
      add("paired " + contrasts.text("measure", row), contrasts.number("difference", row),
          contrasts.number("mcse", row));
    }
  }
  // An SD from n values has a relative standard error of 1 / sqrt(2 (n - 1)).
  for (const auto& [name, moments] : seen) {
    EXPECT_NEAR(moments.first.sd() / std::sqrt(moments.second.mean()), 1,
                3 / std::sqrt(2.0 * (kStudies - 1)))
        << name;
  }
}

TEST_F(Driver, AStudyInMemoryHasItsFilesSummary) {
  const std::string text =
      "replicates = 70\nscore_forecasts = true\ndesigns.all = "
      "{}\ndesigns.thin.random.lose_projects = 0.8";
  EXPECT_EQ(to_json(summarise(simulate_study(parse_study({"test.toml", "", text})))),
            to_json(summary_of(text)));
}

TEST_F(Driver, AStoppedRunKeepsItsWorkAndResumes) {
  const Study study = load_study("panel", {"replicates=300"});
  RunOptions options{.output = path()};
  options.on_progress = [](int done, int /*total*/) { stop_requested = done >= 20; };
  EXPECT_THROW(with_threads(1, [&] { run_study(study, options); }), Stopped);
  EXPECT_FALSE(stop_requested);
  EXPECT_FALSE(file_exists(path()));
  const int saved = ResultReader(Workspace(path()).checkpoints().at(0)).replicates();
  EXPECT_GE(saved, 20);

  int first_report = 0;
  options.resume = true;
  options.on_progress = [&](int done, int /*total*/) {
    first_report = first_report == 0 ? done : first_report;
  };
  run_study(study, options);
  EXPECT_GT(first_report, saved);
  run_study(study, {.output = path("whole.h5")});
  EXPECT_EQ(to_json(ResultReader(path()).summary()),
            to_json(ResultReader(path("whole.h5")).summary()));
  EXPECT_FALSE(file_exists(path() + ".parts"));
}

TEST_F(Driver, MediansAreTheSameInLittleMemory) {
  summary_of("replicates = 30");
  const ResultReader file(path());
  const CellScores whole = score_cell(file, {}, 0);
  const CellScores sliced = score_cell(file, {}, 0, 150);
  for (size_t y = 0; y < 42; ++y)
    EXPECT_EQ(sliced.by_year[y].median_absolute.value, whole.by_year[y].median_absolute.value);
}

TEST_F(Driver, TheThreadCountFollowsQuotasAndSlurm) {
  write_file(path("job/cpu.max"), "250000 100000\n");
  write_file(path("job/step/cpu.max"), "max 100000\n");
  EXPECT_EQ(container_quota("0::/job/step\n", path("")), 3);
  EXPECT_EQ(container_quota("0::/other\n", path("")), std::nullopt);
  write_file(path("cpu,cpuacct/cpu.cfs_quota_us"), "50000\n");
  write_file(path("cpu,cpuacct/cpu.cfs_period_us"), "100000\n");
  EXPECT_EQ(container_quota("4:memory:/a\n3:cpu,cpuacct:/docker/a\n", path("")), 1);
  setenv("SLURM_CPUS_PER_TASK", "1", 1);
  EXPECT_EQ(default_threads(), 1);
  unsetenv("SLURM_CPUS_PER_TASK");
}

}  // namespace
}  // namespace runrecon
