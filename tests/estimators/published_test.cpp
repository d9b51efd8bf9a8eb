// The figures of ADF&G's reports and the expert panel's memo; docs/reference/validation.md gives
// the sources.

#include "estimators/details.hpp"
#include "estimators/diagnostics/diagnostics.hpp"
#include "support/statistics.hpp"
#include "tests/helpers.hpp"

namespace runrecon {
namespace {

Fit converged(const Dataset& data, const std::string& model) {
  Fit result = fit(data, load_model(model));
  EXPECT_EQ(result.status, Status::converged) << result.reason;
  return result;
}

double parameter(const Table& table, const std::string& name, const char* column = "estimate") {
  for (size_t row = 0; row < table.rows(); ++row) {
    if (table.text("parameter", row) == name) return table.number(column, row);
  }
  return kMissing;
}

/// The memo gives 2010-2017 in thousands.
void expect_memo(const std::vector<double>& runs, const std::string& column) {
  const auto memo = column_of(published("panel-memo-runs"), column);
  for (size_t i = 0; i < 8; ++i)
    EXPECT_NEAR(runs[34 + i] / 1000, memo[i], 0.1) << column << " " << 2010 + i;
}

std::vector<double> runs_of_case(const Document& leave_out, const std::string& name) {
  const Table& table = leave_out.table("runs");
  std::vector<double> runs;
  for (size_t row = 0; row < table.rows(); ++row) {
    if (table.text("case", row) == name) runs.push_back(table.number("run", row));
  }
  return runs;
}

TEST(Published, Lognormal2017) {
  const Dataset data = load_dataset("kuskokwim-2017");
  const Fit result = converged(data, "lognormal-2018");
  const Sheet table = published("kuskokwim-2017-runs");
  for (size_t y = 0; y < 42; ++y) {
    EXPECT_NEAR(result.run[y] / column_of(table, "run")[y], 1, 3e-4);
    EXPECT_NEAR(result.log_run_se[y], column_of(table, "cv")[y], 0.005);
  }
  EXPECT_NEAR(result.nll, -94.6607, 5e-5);
  const Table parameters = describe_fit(data, Model(), result).table("parameters");
  EXPECT_NEAR(parameter(parameters, "log_cv[weir]", "natural"), 0.3438, 5e-5);
  EXPECT_NEAR(parameter(parameters, "log_cv[aerial]", "natural"), 0.6400, 5e-5);
  EXPECT_NEAR(parameter(parameters, "log_cv[cpue]", "natural"), 0.4148, 5e-5);
  EXPECT_NEAR(parameter(parameters, "log_q[gear1]"), -9.5317, 5e-5);
  EXPECT_NEAR(parameter(parameters, "log_q[gear3]"), -10.0343, 5e-5);
}

TEST(Published, Lognormal2020NeedsTheShiftedTakotnaCounts) {
  const Sheet table = published("kuskokwim-2020-runs");
  const auto runs = column_of(table, "run");
  const Fit shifted = converged(shifted_2020(), "lognormal-2018");
  for (size_t y = 0; y < 45; ++y) {
    EXPECT_NEAR(shifted.run[y] / runs[y], 1, 5e-4);
    EXPECT_NEAR(shifted.lower95(y) / column_of(table, "lower95")[y], 1, 5e-4);
    EXPECT_NEAR(shifted.upper95(y) / column_of(table, "upper95")[y], 1, 5e-4);
  }
  const Fit printed = converged(load_dataset("kuskokwim-2020"), "lognormal-2018");
  EXPECT_NEAR(printed.run[1998 - 1976] / runs[1998 - 1976] - 1, -0.25, 0.005);
  EXPECT_NEAR(printed.run[1997 - 1976] / runs[1997 - 1976] - 1, 0.13, 0.005);
  EXPECT_NEAR(printed.run.back() / runs.back() - 1, -0.002, 0.0005);
}

TEST(Published, LeaveOutOf2020) {
  const Document cases = diagnose_leave_out(shifted_2020(), Model(), {.last_year_only = true});
  EXPECT_NEAR(runs_of_case(cases, "aerial").back(), 128'000, 500);
  EXPECT_NEAR(runs_of_case(cases, "weir").back(), 122'000, 500);
  EXPECT_NEAR(runs_of_case(cases, "headwaters").back(), 113'000, 500);
}

TEST(Published, TheMemosMarkRecaptureTable) {
  Dataset data = load_dataset("kuskokwim-2017");
  data.find("In.river")->value[2005 - 1976] = 311'516;
  data.find("In.river")->sd[2005 - 1976] = 21'428;
  const Document cases = diagnose_leave_out(data, load_model("lognormal-2018-draft"));
  const std::vector<std::pair<const char*, const char*>> columns{
      {"none", "revised_none"},
      {"only 2017", "revised_2017"},
      {"only 2016-2017", "revised_2016_2017"},
      {"only 2015-2017", "revised_2015_2017"},
      {"all data", "revised_2014_2017"},
      {"only 2014-2016", "revised_2014_2016"},
      {"only 2014-2015", "revised_2014_2015"},
      {"only 2014", "revised_2014"}};
  for (const auto& [name, column] : columns) expect_memo(runs_of_case(cases, name), column);
}

TEST(Published, Negbin2014) {
  expect_memo(converged(load_dataset("kuskokwim-2017"), "negbin-2014").run, "old_2014_2017");
}

TEST(Published, Negbin2012) {
  const Fit result = converged(load_dataset("kuskokwim-2011"), "negbin-2012");
  const auto runs = column_of(published("kuskokwim-2011-runs"), "run");
  const auto difference = [&](size_t y) { return std::abs(result.run[y] / runs[y] - 1); };
  Moments mean;
  for (size_t y = 0; y < runs.size(); ++y) {
    mean.add(difference(y));
    EXPECT_LE(difference(y), difference(1987 - 1976));
  }
  EXPECT_NEAR(mean.mean(), 0.013, 0.0005);
  EXPECT_NEAR(difference(1987 - 1976), 0.053, 0.0005);
}

TEST(Published, OnlyTheAgencysVersionIsUnstable) {
  const Dataset data = load_dataset("kuskokwim-2017");
  const Table exact = diagnose_starts(data, load_model("negbin-2014")).table("solutions");
  ASSERT_EQ(exact.rows(), 1U);
  EXPECT_EQ(exact.number("starts", 0), 25);

  const Model as_run = load_model("negbin-2014-as-run");
  const Table runs = diagnose_starts(data, as_run, {.count = 9}).table("runs");
  EXPECT_GE(runs.rows(), 2U * 42);
  EXPECT_NEAR(runs.number("run", 1988 - 1976), 195'000, 1000);
  EXPECT_NEAR(converged(data, "negbin-2014").run[1988 - 1976], 251'000, 1000);
  EXPECT_GE(diagnose_starts(without(data, {"In.river:2014-2017"}), as_run, {.count = 9})
                .table("solutions")
                .rows(),
            2U);
}

TEST(Published, Nushagak) {
  const Dataset data = load_dataset("nushagak-2020");
  const Fit result = converged(data, "nushagak-2020");
  EXPECT_EQ(result.estimated_parameters, 177);
  const Sheet table = published("nushagak-2020-runs");
  ASSERT_EQ(table.rows.size(), 53U);
  for (size_t y = 0; y < table.rows.size(); ++y)
    EXPECT_NEAR(result.run[y] / column_of(table, "run")[y], 1, 0.0006) << data.years[y];
}

}  // namespace
}  // namespace runrecon
